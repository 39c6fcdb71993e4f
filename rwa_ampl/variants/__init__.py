"""Run the models as the user has edited them. context.py starts a run, in these steps:

route_rules.py      turn route.add.mod into limits for the route search
restating.py        read the stock text in place of edits that say the same
scaling.py          bring the objective to an ordinary size
edits.py            say what the remaining edits mean for the search and for the bounds

During the search, master.py and pricing.py open the driver's models with the edits, and
feasibility_check.py and incumbent_check.py hold every result to them.
"""
