# The stock oas_pricing.mod, with (18) pooled as (14) is in this folder's oas.mod.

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

# In place of (18). This is the only change.
subject to NetworkBudget: sum {l in CANDIDATES} b[l] <= sum {v in BUDGETED} S[v];
