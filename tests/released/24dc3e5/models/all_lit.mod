# Every route of a chosen configuration is lit. Read after master.mod.
#
# (3) lets a plan leave routes dark. That is harmless in the paper, but what stays lit may break a
# variant's rule on one wavelength, and it changes the loads. So the gate adds this.

param a_lit {CONFIGS, SD} integer >= 0 default 0;   # as a, less the routes that are only spare
set LIGHTING {SD} within CONFIGS default {};

subject to AllLit {(s,d) in SD}: y[s,d] - sum {c in LIGHTING[s,d]} a_lit[c,s,d] * z[c] = 0;
