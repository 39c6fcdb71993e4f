# The tolls of (16), for a variant that changes (17). Read after pricing.mod and oas_pricing.mod,
# whose constraint Tolls is left out.
#
# The master's b[c,l] is 1 exactly where a route uses connection l. Once (17) is changed, the b of
# pricing may be larger. Charging lit instead keeps the objective equal to the reduced cost.

subject to TollsOnLit: toll = sum {l in CANDIDATES} u13[l] * lit[l];
