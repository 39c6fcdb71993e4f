# A pair that asks for one lightpath is a low-latency service, and gets the shorter limit.
subject to Latency:
    sum {l in FIBRES} km[l] * takes[l]
    <= sum {(s,d) in SD} (if T[s,d] = 1 then 2000 else 4000) * serves[s,d];
