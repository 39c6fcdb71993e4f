# 1+1 protection: a route and a backup on one wavelength. Read after pricing.mod and outward.mod.
#
# One flow per pair cannot say which backup belongs to which route. So each protected lightpath that
# a pair might have on this wavelength gets a number k, and a flow for each of its two legs.

param T_protected {PROTECTED} integer >= 0; # those of the T requests that need a backup
param room {PROTECTED} integer >= 0;        # no more of them fit on one wavelength
set NUMBERED := {(s,d) in PROTECTED, k in 1..room[s,d]};
set LEGS := 1..2;                           # the working route, and the backup

set FAILURES;                               # the risks, and the links that are in none
set CUT_BY {FAILURES} within FIBRES;
param leg_span {FIBRES} >= 0;               # km where all links have it, and otherwise 1

var protects {NUMBERED} binary;             # 1 where the configuration has this lightpath
var leg {(s,d,k) in NUMBERED, m in LEGS, l in USABLE[s,d]} binary;
var exposed {NUMBERED, FAILURES} >= 0;      # 1 where a failure may cut the working route
var a_protected {SD} >= 0;                  # the protected ones among a[s,d]

# This takes the place of Lit.
subject to LitWithBackups {l in ARCS}: lit[l] = outward[l];

subject to Protected {(s,d) in SD}:
    a_protected[s,d] = (if (s,d) in PROTECTED then sum {k in 1..room[s,d]} protects[s,d,k]);
subject to Unprotected {(s,d) in PROTECTED}:
    a[s,d] - a_protected[s,d] <= T[s,d] - T_protected[s,d];

# The working routes are among the pair's routes, and the backups come on top.
subject to Working {(s,d) in PROTECTED, l in USABLE[s,d]}:
    sum {k in 1..room[s,d]} leg[s,d,k,1,l] <= alpha[s,d,l];
subject to Backups {(s,d) in PROTECTED, l in USABLE[s,d]}:
    backup[s,d,l] = sum {k in 1..room[s,d]} leg[s,d,k,2,l];

# Each leg is one unit of flow, conserved as in (8).
subject to LegStarts {(s,d,k) in NUMBERED, m in LEGS}:
    sum {l in USABLE[s,d] inter FIBRES: tail[l] = s} leg[s,d,k,m,l] = protects[s,d,k];
subject to LegArrives {(s,d,k) in NUMBERED, m in LEGS, l in USABLE[s,d] inter FIBRES}:
    sum {c in AFTER[l]: c in USABLE[s,d]} leg[s,d,k,m,c] = (if head[l] <> d then leg[s,d,k,m,l]);
subject to LegDeparts {(s,d,k) in NUMBERED, m in LEGS, l in USABLE[s,d] inter FIBRES}:
    sum {c in BEFORE[l]: c in USABLE[s,d]} leg[s,d,k,m,c] = (if tail[l] <> s then leg[s,d,k,m,l]);

# No failure cuts both legs.
subject to WorkingCut {(s,d,k) in NUMBERED, g in FAILURES, l in CUT_BY[g] inter USABLE[s,d]}:
    leg[s,d,k,1,l] <= exposed[s,d,k,g];
subject to BackupSafe {(s,d,k) in NUMBERED, g in FAILURES, l in CUT_BY[g] inter USABLE[s,d]}:
    leg[s,d,k,2,l] <= protects[s,d,k] - exposed[s,d,k,g];

# These two rows break symmetry: the shorter leg is the working route, and the numbers k are used
# in order.
subject to ShorterWorks {(s,d,k) in NUMBERED}:
    sum {l in USABLE[s,d] inter FIBRES} leg_span[l] * (leg[s,d,k,1,l] - leg[s,d,k,2,l]) <= 0;
subject to InOrder {(s,d,k) in NUMBERED: k > 1}: protects[s,d,k] <= protects[s,d,k-1];
