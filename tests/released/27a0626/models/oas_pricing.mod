# Pricing problem of RWA_OAS. Luong and Do (2020), (16)-(18). Read after pricing.mod.

set BUDGETED within NODES;
param S {BUDGETED} integer >= 0;            # one-way connections allowed at a node
set CANDIDATES within CONNECTIONS;          # the connections to choose from
set AT {BUDGETED} within CANDIDATES default {};     # those of a node

param u13 {CANDIDATES} default 0;           # dual of (13): the toll for using a connection

# The paper calls this x, but it is the configuration's own column in (13), not the master's x.
var b {CANDIDATES} binary;                  # 1 where the configuration uses a connection

# (16) is (6) less these tolls. The paper prints +u2 there for -u2.
subject to Tolls: toll = sum {l in CANDIDATES} u13[l] * b[l];

# (17) A route takes a connection only where the configuration selects it.
subject to Selected {l in CANDIDATES}: lit[l] = b[l];

# (18) One configuration alone keeps to the budgets.
subject to Budget {v in BUDGETED}: sum {l in AT[v]} b[l] <= S[v];
