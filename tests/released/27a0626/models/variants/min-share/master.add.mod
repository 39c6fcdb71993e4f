# A guaranteed share: a pair gets at least this part of what it asked for, rounded down.
# The network may be unable to give it, and the run then ends with "infeasible".

set ROUTABLE within SD;                     # the driver fills it: the pairs that have a route
param share >= 0, <= 1;

subject to MinimumShare {(s,d) in ROUTABLE}: y[s,d] >= floor(share * T[s,d] + 1e-9);
