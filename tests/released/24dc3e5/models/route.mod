# Rules on one lightpath's route. Read after pricing.mod, for its sets and parameters alone.
#
# A constraint in route.add.mod holds for every route, and for every backup. It must be a limit:
# nonnegative uses along the route, at most a number that may depend on the pair. For example,
#
#     subject to Hops: sum {l in FIBRES} takes[l] <= 3;
#
# This model is translated and never solved. The route search obeys its rows, and limits.mod states
# them for the pricing problem.

var takes {ARCS} binary;                    # 1 on the route's fibres and connections
var serves {SD} binary;                     # 1 for its pair
