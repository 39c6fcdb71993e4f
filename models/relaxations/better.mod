# Lower limits on the master's value and on y. Read after master.mod and routing.mod.
#
# Where a rule gives each pair a share of its requests, the driver rounds that share up to whole
# lightpaths and fixes better_y there. An LP cannot do that by itself. A variable that the driver
# leaves free sets no limit.

var better_than;
var better_y {SD} >= 0;

subject to Better: master_value >= better_than;
subject to BetterFloor {(s,d) in SD}: y[s,d] >= better_y[s,d];
