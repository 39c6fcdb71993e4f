# The paper's pricing problem with one flow for each source, where (8) has one for each pair.
# Read after pricing.mod, whose statements on alpha are left out. It is used only where the pricing
# models are unedited.
#
# An arc carries at most one route, so the lit arcs alone tell a source's routes apart. The optimum
# is the same, and on a network of n nodes there are about n times fewer variables.

set SOURCES := setof {(s,d) in SD} s;

var carries {SOURCES, ARCS} binary;         # a route from s takes arc l

subject to SourceLit {l in ARCS}: lit[l] = sum {s in SOURCES} carries[s,l];

# Light that leaves any node but s came from a connection.
subject to SourceDeparts {s in SOURCES, l in FIBRES}:
    sum {k in BEFORE[l]} carries[s,k] = (if tail[l] <> s then carries[s,l]);

# Light that arrives takes a connection, or ends there.
subject to SourceArrives {s in SOURCES, l in FIBRES}:
    sum {k in AFTER[l]} carries[s,k] <= carries[s,l];

# The light that ends at d makes the routes from s to d.
subject to SourceRoutes {s in SOURCES, d in NODES}:
    sum {l in FIBRES: head[l] = d} (carries[s,l] - sum {k in AFTER[l]} carries[s,k])
    = (if (s,d) in SD then a[s,d]);
