# Among equally good solutions of the routing LP, prefer those with fewer regenerators. Read after
# master.mod, regenerators.mod and routing.mod.
#
# One regenerator costs as much as five hops. Like them, it costs nothing when a bound is taken.

maximize RouteValueRegenerated:
    master_value
    - route_hop_cost * sum {r in ROUTES} route_hops[r] * route_flow[r]
    - 5 * route_hop_cost * sum {v in NODES} regenerated[v]
    - route_wavelength_cost * route_wavelengths
    - route_loan_cost * sum {(s,d) in SD} route_loan[s,d];
