# Protected requests are not regenerated. Read after master.mod, regenerators.mod,
# master_protection.mod and chains.mod.

subject to ProtectedDirect {(s,d) in PROTECTED}:
    y_protected[s,d] - kept_protected[s,d] <= direct[s,d];

subject to UnprotectedRequests {(s,d) in PROTECTED}:
    y_requests[s,d] - y_protected[s,d] <= T_requests[s,d] - T_protected[s,d];
