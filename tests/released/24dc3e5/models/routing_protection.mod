# Protected requests in the routing LP. Read after master.mod, master_protection.mod and routing.mod.
#
# A member of ROUTES is here a whole lightpath, and may be a route together with its backup.

set ROUTES_BACKED {PROTECTED} within ROUTES default {};     # a pair's routes with a backup
set ROUTES_BARE {PROTECTED} within ROUTES default {};       # ... and without one

var route_placed_protected {PROTECTED} >= 0;    # the protected part of route_placed; fixed
var route_loan_protected {PROTECTED} >= 0;      # ... and of route_loan

subject to RouteProtected {(s,d) in PROTECTED}:
    y_protected[s,d] - route_placed_protected[s,d] - route_loan_protected[s,d]
    - sum {r in ROUTES_BACKED[s,d]} route_flow[r] <= 0;
subject to RouteUnprotected {(s,d) in PROTECTED}:
    (y[s,d] - y_protected[s,d]) - (route_placed[s,d] - route_placed_protected[s,d])
    - (route_loan[s,d] - route_loan_protected[s,d])
    - sum {r in ROUTES_BARE[s,d]} route_flow[r] <= 0;
subject to RouteLoanProtected {(s,d) in PROTECTED}: route_loan_protected[s,d] <= route_loan[s,d];
