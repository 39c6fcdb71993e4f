# Master problem: how many wavelengths carry each configuration. Luong and Do (2020), (1)-(5).
#
# A configuration is a set of fibre-disjoint routes that share one wavelength. There are far too
# many to list, so CONFIGS holds only those that pricing.mod has produced so far.

set NODES;
set SD within NODES cross NODES;            # pairs (source, destination) with traffic
param T {SD} integer >= 0;                  # lightpaths requested
param W integer >= 0;                       # wavelengths on each fibre

set CONFIGS;
param a {CONFIGS, SD} integer >= 0 default 0;   # routes from s to d in a configuration
set SERVING {SD} within CONFIGS default {};     # the configurations with a[c,s,d] > 0

var z {CONFIGS} integer >= 0;               # (5) wavelengths given to a configuration
var y {SD} integer >= 0;                    # lightpaths accepted

# (1) Grade of service.
maximize GoS: sum {(s,d) in SD} y[s,d];

# (2) Its dual, u2, is the price of one wavelength.
subject to Wavelengths: sum {c in CONFIGS} z[c] <= W;

# (3) Its dual, u3[s,d], is the worth of one more route from s to d.
subject to Support {(s,d) in SD}: y[s,d] - sum {c in SERVING[s,d]} a[c,s,d] * z[c] <= 0;

# (4) No pair gets more than it asked for.
subject to Demand {(s,d) in SD}: y[s,d] <= T[s,d];
