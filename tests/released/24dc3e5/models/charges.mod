# Prices that (6) knows nothing of. Read after pricing.mod, where the master has rows for them.

param fibre_charge {FIBRES} default 0;      # from the dual of Load in load.mod
set BACKED dimen 2;                         # the pairs with protected requests
param backup_worth {BACKED} default 0;      # what a protected lightpath is worth beyond u3

var backed {BACKED};                        # protected lightpaths; see protection_charges.mod
var pricing_value;                          # equals the objective before this file, as a maximum

maximize ChargedCost:
    pricing_value
    - sum {l in FIBRES} fibre_charge[l] * lit[l]
    + sum {(s,d) in BACKED} backup_worth[s,d] * backed[s,d];
