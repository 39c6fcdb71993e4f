# (13) for each pair: a pair has at most T lightpaths, so T can take the place of W. The LP is tighter.
param g {CONFIGS, CANDIDATES, SD} default 0;    # 1 where a route from s to d takes connection l

subject to PairInstalled {l in CANDIDATES, (s,d) in SD}:
    sum {c in CONFIGS} g[c,l,s,d] * z[c] <= T[s,d] * x[l];
