# No single lightpath is longer than a limit, in kilometres.

subject to Kilometres: sum {l in FIBRES} km[l] * takes[l] <= limit;
