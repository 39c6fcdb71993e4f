# A pair that asks for one lightpath keeps off the fibres of over 1,000 km.
subject to Short {l in FIBRES: km[l] > 1000}:
    takes[l] + sum {(s,d) in SD: T[s,d] = 1} serves[s,d] <= 1;
