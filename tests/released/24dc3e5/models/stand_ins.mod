# Phase 1 where rules other than (3) need configurations. Read after master.mod and feasibility.mod.
#
# A stand-in is a made-up column that supplies much of one thing, such as load on one fibre.

set STAND_INS within CONFIGS;
param stand_in_size > 0;                    # how much

minimize MissingAnything:
    sum {(s,d) in SD} missing_routes[s,d] + stand_in_size * sum {c in STAND_INS} z[c];
