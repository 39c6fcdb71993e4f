# Every route counts as accepted. This is read where leaving a route unlit could get round a rule.
# Read after master.mod and routing.mod.

subject to RouteAllLit {(s,d) in SD}:
    y[s,d] - route_placed[s,d] - route_loan[s,d] - sum {r in ROUTES_OF[s,d]} route_flow[r] >= 0;
