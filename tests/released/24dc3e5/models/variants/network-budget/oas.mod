# One budget for the whole network: the stock oas.mod, with a new (14). The nodes' budgets are
# pooled, so the plan may exceed one of them, and lists "budgets" as waived.

set BUDGETED within NODES;
param S {BUDGETED} integer >= 0;            # one-way connections allowed at a node

set CANDIDATES;                             # the connections to choose from
set AT {BUDGETED} within CANDIDATES default {};     # those of a node
param port_in {CANDIDATES} symbolic;        # a connection takes light from this link
param port_out {CANDIDATES} symbolic;       # ... to this one
set PORTS_IN {v in BUDGETED} := setof {l in AT[v]} port_in[l];
set PORTS_OUT {v in BUDGETED} := setof {l in AT[v]} port_out[l];
param cover_ports binary;                   # 0 under --no-cover-ports

param b {CONFIGS, CANDIDATES} binary default 0;     # 1 where a configuration uses a connection
set USING {CANDIDATES} within CONFIGS default {};   # the configurations with b[c,l] = 1

var x {CANDIDATES} binary;                  # 1 where a connection is installed

# (13) Only installed connections carry light. Its dual, u13[l], is the toll for using one.
subject to Installed {l in CANDIDATES}: sum {c in USING[l]} b[c,l] * z[c] - W * x[l] <= 0;

# In place of (14). This is the only change.
subject to NetworkBudget: sum {l in CANDIDATES} x[l] <= sum {v in BUDGETED} S[v];

# (15) Every port has a connection leaving it and one entering it, where it can have one at all.
subject to CoverIn {v in BUDGETED, p in PORTS_IN[v]}:
    sum {l in AT[v]: port_in[l] = p} x[l] >= cover_ports;
subject to CoverOut {v in BUDGETED, p in PORTS_OUT[v]}:
    sum {l in AT[v]: port_out[l] = p} x[l] >= cover_ports;
