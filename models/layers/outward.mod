# The total flow on each arc, from sources towards destinations. Read after pricing.mod.
#
# alpha holds one route for each lightpath. A protected lightpath has a backup as well. The layers
# for protection, duplex and limits build on the two together.

set PROTECTED within SD;                    # the pairs with protected requests

var backup {(s,d) in PROTECTED, l in USABLE[s,d]} >= 0;     # as alpha; see protection.mod
var outward {ARCS} >= 0;                    # routes and backups on an arc, whatever their pair

subject to Outward {l in ARCS}:
    outward[l] = sum {(s,d) in USERS[l]} alpha[s,d,l]
        + sum {(s,d) in PROTECTED: l in USABLE[s,d]} backup[s,d,l];
