# Only plans that beat the best one so far. Read after master.mod and routing.mod,
# or after oas_flow.mod.
#
# The driver fixes both variables. From the cutoff it works out how many lightpaths such a plan must
# give each pair, and rounds that up. This is what an LP cannot do by itself for a share of T.

var better_than;
var better_y {SD} >= 0;

subject to Better: master_value >= better_than;
subject to BetterFloor {(s,d) in SD}: y[s,d] >= better_y[s,d];
