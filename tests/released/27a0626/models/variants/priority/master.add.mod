# Priority weights: a lightpath counts by the weight of its pair. The objective declared last is
# the one that counts. Pricing needs no change, because the weights reach it through the duals.

set WEIGHTED dimen 2;                       # pairs that count for more, or less, than 1
param weight {WEIGHTED} >= 0;

maximize WeightedGoS:
    sum {(s,d) in SD} (if (s,d) in WEIGHTED then weight[s,d] else 1) * y[s,d];
