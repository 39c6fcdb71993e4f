# Phase 1 where rules other than (3) need configurations. Read after master.mod and feasibility.mod.
#
# STAND_INS are artificial columns. Each has one large coefficient, such as the load on a fibre, and
# phase 1 minimises their use.

set STAND_INS within CONFIGS;
param stand_in_size > 0;                    # the size of that coefficient

minimize MissingAnything:
    sum {(s,d) in SD} missing_routes[s,d] + stand_in_size * sum {c in STAND_INS} z[c];
