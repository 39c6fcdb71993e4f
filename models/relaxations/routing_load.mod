# The load as a sum over routes. Read after master.mod, fibres.mod and routing.mod.

set ROUTES_HOLDING {FIBRES} within ROUTES default {};

var route_placed_load {FIBRES} >= 0;        # of the lightpaths that have a wavelength; fixed
var route_loan_load {FIBRES} >= 0;          # of the artificial routes, route_loan

# In place of Load. Its dual is a further price on the fibre.
subject to RouteLoad {l in FIBRES}:
    sum {r in ROUTES_HOLDING[l]} route_flow[r] + route_placed_load[l] + route_loan_load[l]
    - load[l] = 0;

var route_loans;
subject to RouteLoans: route_loans = sum {(s,d) in SD} route_loan[s,d];
subject to RouteLoanLoad {l in FIBRES}: route_loan_load[l] <= route_loans;
