# The optical reach, where the instance gives one. Read after pricing.mod and route.mod.
#
# A variant may add to this rule. It cannot loosen it, because every plan keeps to its instance.

param reach_km >= 0;

subject to Reach: sum {l in FIBRES} km[l] * takes[l] <= reach_km;
