"""The search for a switching in `oas`, by simulated annealing. Start reading at search.py.

goal.py reads the objective and rules from the master, and pool.py lists the routes. kernel.py makes
the moves, annealing.py runs one anneal, and population.py keeps and improves the best few results.
"""
