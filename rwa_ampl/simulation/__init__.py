"""Dynamic traffic: calls arrive at random, hold a lightpath, and leave. How many are blocked?

simulating.py has `simulate`. It takes each switching from switchings.py, and finds its routes in
loss_network.py, which runs the event loop of events.py. estimates.py turns the counts into
estimates, and outputs.py writes them.
"""
