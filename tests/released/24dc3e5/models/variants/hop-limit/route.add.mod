# No single lightpath is longer than a limit, in hops.

subject to Hops: sum {l in FIBRES} takes[l] <= limit;
