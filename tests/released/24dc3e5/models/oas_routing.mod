# Routing LP of RWA_OAS. Read after master.mod, oas.mod and routing.mod.
#
# While it searches for a better switching, the driver lets light trespass on connections that are
# not installed, for a fine. It raises a fine by freeing a dearer grade, and fixing the others at 0.
# Otherwise there are no grades.

set ROUTES_VIA {CANDIDATES} within ROUTES default {};   # the routes through a connection
set ROUTE_GRADES;
param route_fine {CANDIDATES, ROUTE_GRADES} > 0;

var route_trespass {CANDIDATES, ROUTE_GRADES} >= 0;

maximize RouteValueLessFines:
    master_value
    - route_hop_cost * sum {r in ROUTES} route_hops[r] * route_flow[r]
    - route_wavelength_cost * route_wavelengths
    - route_loan_cost * sum {(s,d) in SD} route_loan[s,d]
    - sum {l in CANDIDATES, g in ROUTE_GRADES} route_fine[l,g] * route_trespass[l,g];

# In place of (13). Its dual is the toll for using a connection.
subject to RouteInstalled {l in CANDIDATES}:
    sum {r in ROUTES_VIA[l]} route_flow[r] - sum {g in ROUTE_GRADES} route_trespass[l,g]
    - W * x[l] <= 0;

# A pair has at most T lightpaths, so (13) holds for each pair alone, with T in place of W. That is
# far tighter where x is fractional. The driver adds these only to prove a bound.
set ROUTE_CUTS dimen 3;
subject to RouteCut {(l,s,d) in ROUTE_CUTS}:
    sum {r in ROUTES_OF[s,d]: r in ROUTES_VIA[l]} route_flow[r] - T[s,d] * x[l] <= 0;
