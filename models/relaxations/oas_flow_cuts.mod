# Rows that make branching on x shorter. Read after master.mod, oas.mod and oas_flow.mod.

# Take the lightpaths that start on fibre l and go through connection k onto fibre m. At most T of
# them end there, and none if k is not installed. This is (13) for a pair two hops apart, with T in
# place of W. Under heavy load most lightpaths are short, so these few rows do most of what such
# rows for all pairs would.
subject to FlowTwoHops {l in FLOW_FIBRES, k in FLOW_AFTER[l] inter CANDIDATES, m in FLOW_FIBRES:
        k in FLOW_BEFORE[m] and (flow_tail[l], flow_head[m]) in SD}:
    flow_cross[flow_tail[l], k] - sum {g in FLOW_AFTER[m]} flow_cross[flow_tail[l], g]
    <= T[flow_tail[l], flow_head[m]] * x[k];

# A route that returns to its source could have started there. This is left out if the master
# mentions load, since a rule may then ask for such a detour.
subject to FlowNoReturn {l in FLOW_FIBRES: flow_head[l] in FLOW_SOURCES}:
    sum {k in FLOW_BEFORE[l]} flow_cross[flow_head[l], k] = 0;
