"""Relaxations of the master, and the upper bounds that they prove.

routing_lp.py       the flow bound: the master without wavelength continuity, solved as an LP
routing_model.py    that LP over the routes generated so far, and what is fixed in it
routing_layers.py   its further rows, for protection, occupied spectrum and a variant's rules
route_prices.py     its duals, as the costs of a shortest path search
triple_cuts.py      cuts that bring some continuity back into that LP
lagrangian.py       nearly the same bound without an LP solver, for large networks
flow_mip.py         the same relaxation with the master's integers kept, by branch and bound
pair_cuts.py        cuts for `oas` that tighten (13), the rule that routes use installed connections
share_scan.py       a tighter bound for an objective such as max-min fairness
chain_pricing.py    the columns that regenerators add to the routing LP
shortfall.py        a proof that an edited master is infeasible
counting.py         a lower bound on the wavelengths that all traffic needs

A new family of cuts gets its rows in a model under models/relaxations, and a module like
triple_cuts.py that finds the violated ones and says what their duals cost a route.
"""
