# No lightpath has more than three hops.
subject to Hops: sum {l in FIBRES} takes[l] <= 3;
