# A tighter bound for RWA_OAS: flows in place of configurations, with x kept binary.
#
# In the master LP, (13) lets x be as small as load / W, so its bound is almost that of full
# switching. This model is small enough to branch on x. Like routing.mod, it is read after
# master.mod and oas.mod without their constraints on configurations, and relaxes them.

set FLOW_FIBRES;
param flow_tail {FLOW_FIBRES} symbolic in NODES;
param flow_head {FLOW_FIBRES} symbolic in NODES;
set FLOW_CONNECTIONS;
set FLOW_AFTER {FLOW_FIBRES} within FLOW_CONNECTIONS default {};    # those that a fibre feeds
set FLOW_BEFORE {FLOW_FIBRES} within FLOW_CONNECTIONS default {};   # those that feed it
set FLOW_SOURCES := setof {(s,d) in SD} s;

var master_value;                           # equals the master's objective, as a maximum

# Lightpaths from s, whatever their destination, that ...
var flow_add {s in FLOW_SOURCES, l in FLOW_FIBRES: flow_tail[l] = s} >= 0;      # start on a fibre,
var flow_cross {FLOW_SOURCES, FLOW_CONNECTIONS} >= 0;                           # take a connection,
var flow_drop {s in FLOW_SOURCES, l in FLOW_FIBRES: (s, flow_head[l]) in SD} >= 0;  # end on a fibre.

maximize FlowValue: master_value;

subject to FlowConserved {s in FLOW_SOURCES, l in FLOW_FIBRES}:
    (if flow_tail[l] = s then flow_add[s,l]) + sum {k in FLOW_BEFORE[l]} flow_cross[s,k]
    = (if (s, flow_head[l]) in SD then flow_drop[s,l]) + sum {k in FLOW_AFTER[l]} flow_cross[s,k];

# In place of (2).
subject to FlowCapacity {l in FLOW_FIBRES}:
    sum {s in FLOW_SOURCES}
        ((if flow_tail[l] = s then flow_add[s,l]) + sum {k in FLOW_BEFORE[l]} flow_cross[s,k]) <= W;

# In place of (3).
subject to FlowSupport {(s,d) in SD}:
    y[s,d] <= sum {l in FLOW_FIBRES: flow_head[l] = d} flow_drop[s,l];

# In place of (13).
subject to FlowInstalled {k in CANDIDATES}: sum {s in FLOW_SOURCES} flow_cross[s,k] <= W * x[k];
