# The load on each fibre, for a variant that uses it. Read after master.mod and fibres.mod.
#
# Backups count, and so does the way back of a two-way circuit.

param holds {CONFIGS, FIBRES} >= 0 default 0;       # 1 where a configuration lights a fibre
set HOLDING {FIBRES} within CONFIGS default {};     # the configurations with holds[c,l] = 1

# Its dual reaches pricing as a price on the fibre; see charges.mod.
subject to Load {l in FIBRES}: load[l] - sum {c in HOLDING[l]} holds[c,l] * z[c] = 0;
