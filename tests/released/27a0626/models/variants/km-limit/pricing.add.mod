# No single lightpath is longer than a limit, in kilometres. A fibre carries one route in a
# configuration, so one label per fibre can hold how far that route has come at the fibre's end.

param limit >= 0;
param span {l in FIBRES} := km[l];

var come {FIBRES} >= 0, <= limit;

subject to FirstSpan {l in FIBRES}: come[l] >= span[l] * lit[l];
subject to NextSpan {k in CONNECTIONS}:
    come[fibre_out[k]] >= come[fibre_in[k]] + span[fibre_out[k]] * lit[k] - limit * (1 - lit[k]);

# The labels alone are exact but make a weak LP. This follows from them, and proves bounds faster.
subject to AverageLength {(s,d) in SD}:
    sum {l in USABLE[s,d] inter FIBRES} span[l] * alpha[s,d,l] <= limit * a[s,d];
