# The reach and the route rules, for all the routes of a configuration at once. Read after
# pricing.mod and outward.mod.
#
# The data comes from the rows of route.add.mod and reach.mod. A fibre carries one route, so the
# variable used[r,l] can hold how much of limit r that route has used by the end of fibre l, as in
# the Miller-Tucker-Zemlin constraints.

set BANNED {SD} within ARCS default {};     # the arcs that break a limit by themselves

set LIMITS;
set LIMITED {LIMITS} within SD;             # the pairs that could exceed a limit
param allowed {r in LIMITS, (s,d) in LIMITED[r]} >= 0;
param utmost {LIMITS} >= 0;                 # no route of any pair uses more
param uses {LIMITS, ARCS} >= 0 default 0;

var used {r in LIMITS, l in FIBRES} >= 0, <= utmost[r];

subject to KeepOff {(s,d) in SD, l in BANNED[s,d] inter USABLE[s,d]}:
    alpha[s,d,l] + (if (s,d) in PROTECTED then backup[s,d,l]) = 0;

subject to UsedFirst {r in LIMITS, l in FIBRES}: used[r,l] >= uses[r,l] * outward[l];
subject to UsedNext {r in LIMITS, k in CONNECTIONS}:
    used[r,fibre_out[k]] >= used[r,fibre_in[k]]
        + (uses[r,k] + uses[r,fibre_out[k]]) * outward[k] - utmost[r] * (1 - outward[k]);
subject to UsedLast {r in LIMITS, l in FIBRES}:
    used[r,l] <= utmost[r] - sum {(s,d) in LIMITED[r]: d = head[l] and l in USABLE[s,d]}
        (utmost[r] - allowed[r,s,d]) * (alpha[s,d,l] + (if (s,d) in PROTECTED then backup[s,d,l]));

# The rows above are exact but make a weak LP. These follow from them, and prove bounds faster.
subject to UsedByRoutes {r in LIMITS, (s,d) in LIMITED[r]}:
    sum {l in USABLE[s,d]} uses[r,l] * alpha[s,d,l] <= allowed[r,s,d] * a[s,d];
subject to UsedByBackups {r in LIMITS, (s,d) in LIMITED[r] inter PROTECTED}:
    sum {l in USABLE[s,d]} uses[r,l] * backup[s,d,l]
        <= allowed[r,s,d] * sum {l in USABLE[s,d] inter FIBRES: tail[l] = s} backup[s,d,l];
