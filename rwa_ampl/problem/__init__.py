"""The problem as data, and the searches for routes.

Read instance.py (the input), network.py (its numbered form), configuration.py (the master's columns
and solutions), incumbent.py (the best found so far) and plan.py (the output), in that order.
A number in brackets, such as (13), is an equation of the paper; see docs/equations.md.
"""
