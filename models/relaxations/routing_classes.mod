# Occupied spectrum in the routing LP. Read after master.mod and routing.mod.
#
# The wavelength classes are put into groups, and a member of ROUTES is a route on one group. One
# group for all is quick. One for each class is tighter, as a route must then find the same
# wavelength free from end to end.

set ROUTE_SLOTS dimen 2;                    # (group, fibre)
set ROUTES_IN_SLOT {ROUTE_SLOTS} within ROUTES default {};

var route_free {ROUTE_SLOTS} >= 0;          # the group's wavelengths still free on the fibre; fixed

subject to RouteBand {(k,l) in ROUTE_SLOTS}:
    sum {r in ROUTES_IN_SLOT[k,l]} route_flow[r] - route_free[k,l] <= 0;
