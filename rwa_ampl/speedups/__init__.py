"""Speed-ups for the paper's column generation. None changes the value of its LP.

generation.py           the driver's loop with these speed-ups, a limit on effort, and the trace
heuristic_pricing.py    columns from a few routes for each pair
packing.py              the best configuration among such routes
relaxed_pricing.py      the LP relaxation of pricing, for a Lagrangian bound in every iteration
integer_master.py       the driver's integer master, and one over all configurations
price_and_branch.py     all of these, as the last stage of the default method
events.py               what the trace records
"""
