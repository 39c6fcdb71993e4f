"""Dynamic traffic: calls arrive at random, hold a lightpath, and leave. How many are blocked?

simulating.py has `simulate`, which takes each switching from switchings.py. experiment.py chooses
the loads, and offers each to a loss_network.py, whose event loop is in events.py. estimates.py
turns the counts into estimates, and outputs.py writes them.
"""
