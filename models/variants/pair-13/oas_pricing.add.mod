# The variable g fills the master's parameter g, and u_PairInstalled receives that constraint's duals.
var g {CANDIDATES, SD} >= 0;
param u_PairInstalled {CANDIDATES, SD} default 0;

subject to Takes {l in CANDIDATES, (s,d) in SD}: g[l,s,d] = (if l in USABLE[s,d] then alpha[s,d,l]);

# (16), less the tolls of single pairs.
maximize PairReducedCost:
    sum {(s,d) in SD} u3[s,d] * a[s,d] - u2 - toll
    - sum {l in CANDIDATES, (s,d) in SD} u_PairInstalled[l,s,d] * g[l,s,d];
