# Phase 1 of the routing LP. Read after master.mod and routing.mod.
#
# If some artificial variable stays positive over all routes, then no plan keeps the master's rules.

minimize RouteShortfall: sum {(s,d) in SD} route_loan[s,d];
