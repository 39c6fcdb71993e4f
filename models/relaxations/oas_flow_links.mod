# Occupied spectrum and duplex for the flows. Read after master.mod, oas.mod and oas_flow.mod.
#
# Some wavelengths of a fibre may be unavailable. Under duplex, a lightpath holds both fibres of
# each link, and needs both ways of each connection, so the flows in the two directions share them.

param flow_usable {FLOW_FIBRES} >= 0;       # wavelengths that are neither unavailable nor lit
set FLOW_SHARING {FLOW_FIBRES} within FLOW_FIBRES;      # the fibres whose lightpaths hold this one
set FLOW_NEEDING {CANDIDATES} within FLOW_CONNECTIONS;  # those whose lightpaths need this one

subject to FlowUsable {m in FLOW_FIBRES}:
    sum {l in FLOW_SHARING[m], s in FLOW_SOURCES}
        ((if flow_tail[l] = s then flow_add[s,l]) + sum {k in FLOW_BEFORE[l]} flow_cross[s,k])
    <= flow_usable[m];

subject to FlowNeeded {l in CANDIDATES}:
    sum {k in FLOW_NEEDING[l], s in FLOW_SOURCES} flow_cross[s,k] <= W * x[l];
