# The load as a sum of flows. Read after master.mod, oas.mod, fibres.mod and oas_flow.mod.

subject to FlowLoad {l in FLOW_FIBRES}:
    load[l] = sum {s in FLOW_SOURCES}
        ((if flow_tail[l] = s then flow_add[s,l]) + sum {k in FLOW_BEFORE[l]} flow_cross[s,k]);
