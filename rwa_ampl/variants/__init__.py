"""Run the models as the user has edited them. context.py starts a run, in these steps:

route_rules.py      turn route.add.mod into limits for the route search
restating.py        read the stock text in place of edits that say the same
scaling.py          bring the objective to an ordinary size
edits.py            say what the remaining edits mean for the search and for the bounds

During the search, master.py and pricing.py open the driver's models with the edits, and
feasibility_check.py and incumbent_check.py check every result against them.

The package uses these terms:

stock           As shipped. A *variant* is a folder of edits to the stock models.
entry           A column coefficient that a variant adds beside a and b.
reading         A configuration with one choice of values for its entries.
spare route     A route that counts in a and b, but stays unlit: it serves no accepted request.
affine          Said of an edit under which a column is linear in a, b and its entries.
steering        Said of a pricing statement that mentions a dual. It guides the search only.
"""
