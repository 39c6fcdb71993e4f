# Protected requests. Read after master.mod, whose T, y and a count them with the others.
#
# Here (3) and (4) are stated for each kind, since neither kind of lightpath serves the other.

set PROTECTED within SD;                    # the pairs with protected requests
param T_protected {PROTECTED} integer >= 0;
param kept_protected {PROTECTED} integer >= 0 default 0;    # served by an earlier plan
param kept_unprotected {PROTECTED} integer >= 0 default 0;
param a_protected {CONFIGS, PROTECTED} integer >= 0 default 0;

var y_protected {(s,d) in PROTECTED} integer >= kept_protected[s,d], <= T_protected[s,d];

subject to UnprotectedDemand {(s,d) in PROTECTED}:
    kept_unprotected[s,d] <= y[s,d] - y_protected[s,d] <= T[s,d] - T_protected[s,d];

subject to ProtectedSupport {(s,d) in PROTECTED}:
    y_protected[s,d] - sum {c in SERVING[s,d]} a_protected[c,s,d] * z[c] <= 0;
subject to UnprotectedSupport {(s,d) in PROTECTED}:
    y[s,d] - y_protected[s,d] - sum {c in SERVING[s,d]} (a[c,s,d] - a_protected[c,s,d]) * z[c] <= 0;
