# Phase 1, for an edited master that the configurations at hand cannot satisfy, such as one with
# a guaranteed share per pair. Read after master.mod, whose (1) and (3) are left out.
#
# Column generation on this model looks for configurations until no route is missing.

var missing_routes {SD} >= 0;

minimize MissingRoutes: sum {(s,d) in SD} missing_routes[s,d];

subject to SupportOrMiss {(s,d) in SD}:
    y[s,d] - missing_routes[s,d] - sum {c in SERVING[s,d]} a[c,s,d] * z[c] <= 0;
