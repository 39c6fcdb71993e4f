# The compact flow model: one flow for each source and wavelength. Read after master.mod, whose
# constraints on configurations are left out. `compare --compact` solves its LP.
#
# It needs no column generation, but it is W times the size of pricing, and any renumbering of the
# wavelengths is another solution. Its LP is weaker than the master's: half a lightpath may take
# one wavelength, and the other half another.

set WAVES := 1..W;
set FIBRES;
param tail {FIBRES} symbolic in NODES;
param head {FIBRES} symbolic in NODES;
set CONNECTIONS;
set ARCS := FIBRES union CONNECTIONS;
set AFTER {FIBRES} within CONNECTIONS default {};   # the connections that a fibre feeds
set BEFORE {FIBRES} within CONNECTIONS default {};  # the connections that feed it
set SOURCES := setof {(s,d) in SD} s;

var carries {SOURCES, ARCS, WAVES} binary;  # a lightpath from s takes arc l on wavelength w
var lit {ARCS, WAVES} >= 0, <= 1;           # a wavelength of an arc carries at most one lightpath

subject to Lit {l in ARCS, w in WAVES}: lit[l,w] = sum {s in SOURCES} carries[s,l,w];

# Light that leaves any node but s came from a connection, on the same wavelength.
subject to Depart {s in SOURCES, l in FIBRES, w in WAVES}:
    sum {k in BEFORE[l]} carries[s,k,w] = (if tail[l] <> s then carries[s,l,w]);

# Light that arrives takes a connection, or ends there.
subject to Arrive {s in SOURCES, l in FIBRES, w in WAVES}:
    sum {k in AFTER[l]} carries[s,k,w] <= carries[s,l,w];

# In place of (3).
subject to Ends {(s,d) in SD}:
    y[s,d] <= sum {l in FIBRES, w in WAVES: head[l] = d}
        (carries[s,l,w] - sum {k in AFTER[l]} carries[s,k,w]);
