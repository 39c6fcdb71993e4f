# Kept lightpaths stay protected or unprotected, as they were. Read after pricing.mod, outward.mod,
# protection.mod and wavelength_class.mod.

set KEPT_LEG {NUMBERED, LEGS} within ARCS default {};   # kept ones have a pair's first numbers

subject to KeptLeg {(s,d,k) in NUMBERED, m in LEGS: card(KEPT_LEG[s,d,k,m]) > 0}:
    sum {l in KEPT_LEG[s,d,k,m] inter USABLE[s,d]} leg[s,d,k,m,l] = card(KEPT_LEG[s,d,k,m]);

# A kept route does not become the working leg of a new lightpath.
subject to KeptApart {(s,d,k) in NUMBERED: card(KEPT_LEG[s,d,k,1]) = 0}:
    sum {l in KEPT[s,d] inter USABLE[s,d]} leg[s,d,k,1,l] = 0;
