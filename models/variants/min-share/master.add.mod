# A guaranteed share: every pair gets at least this part of what it asked for, rounded down.
# The network may be unable to give it, and the run then ends with "infeasible".

param share >= 0, <= 1;

subject to MinimumShare {(s,d) in SD}: y[s,d] >= floor(share * T[s,d] + 1e-9);
