# The route x wavelength model: a binary variable for each listed route and each wavelength. Read
# after master.mod, whose constraints on configurations are left out. `compare --compact` solves
# its LP.
#
# With every route listed, its LP has the value of the compact flow model's. With only the shortest
# few, it is smaller, and its value is no bound.

set WAVES := 1..W;
set FIBRES;
set CONNECTIONS;
set ARCS := FIBRES union CONNECTIONS;

set ROUTES;
set ROUTES_OF {SD} within ROUTES default {};    # a pair's routes
set ROUTES_ON {ARCS} within ROUTES default {};  # the routes on an arc

var uses {ROUTES, WAVES} binary;            # a lightpath takes route r on wavelength w
var lit {ARCS, WAVES} >= 0, <= 1;           # a wavelength of an arc carries at most one lightpath

subject to Lit {l in ARCS, w in WAVES}: lit[l,w] = sum {r in ROUTES_ON[l]} uses[r,w];

# In place of (3).
subject to Served {(s,d) in SD}: y[s,d] <= sum {r in ROUTES_OF[s,d], w in WAVES} uses[r,w];
