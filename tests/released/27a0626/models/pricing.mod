# Pricing problem: the configuration with the largest reduced cost. Luong and Do (2020), (6)-(12).
#
# Routes are flows on the expanded graph. Its vertices are the ports, and its arcs are the fibres
# and the nodes' internal connections.

set NODES;
set SD within NODES cross NODES;            # pairs (source, destination) with traffic
param T {SD} integer >= 0;                  # lightpaths requested
param W integer >= 0;                       # wavelengths on each fibre

set FIBRES;
param tail {FIBRES} symbolic in NODES;      # the node that a fibre leaves
param head {FIBRES} symbolic in NODES;      # the node that it enters
param link {FIBRES} symbolic;               # the id of its link
param km {FIBRES} >= 0;                     # its length, where the instance gives one

set CONNECTIONS;
param fibre_in {CONNECTIONS} symbolic in FIBRES;    # a connection takes light from this fibre
param fibre_out {CONNECTIONS} symbolic in FIBRES;   # ... to this one

set ARCS := FIBRES union CONNECTIONS;
set AFTER {FIBRES} within CONNECTIONS default {};   # the connections that a fibre feeds
set BEFORE {FIBRES} within CONNECTIONS default {};  # the connections that feed it

# The arcs open to a pair: all of them in exact pricing, a few in restricted pricing.
set USABLE {SD} within ARCS default ARCS;
set USERS {l in ARCS} := {(s,d) in SD: l in USABLE[s,d]};

param u2;                                   # dual of (2): the price of one wavelength
param u3 {SD} default 0;                    # dual of (3): the worth of a route from s to d

var alpha {(s,d) in SD, l in USABLE[s,d]} binary;   # (12) a route from s to d takes arc l
var a {SD} integer >= 0;                    # routes from s to d in this configuration
var lit {ARCS} >= 0;                        # routes on an arc, whatever their pair
var toll >= 0;                              # the price of its connections; see oas_pricing.mod

# (6) A configuration improves the master when this is positive.
maximize ReducedCost: sum {(s,d) in SD} u3[s,d] * a[s,d] - u2 - toll;

subject to Routes {(s,d) in SD}:
    a[s,d] = sum {l in USABLE[s,d] inter FIBRES: tail[l] = s} alpha[s,d,l];
subject to Lit {l in ARCS}: lit[l] = sum {(s,d) in USERS[l]} alpha[s,d,l];

# (7) An arc carries at most one route. The paper omits the right-hand side.
subject to Disjoint {l in ARCS}: lit[l] <= 1;

# (8) Flow is conserved at each port. Light that arrives short of d takes a connection, and
# light that leaves any node but s came from one. A connection leads from a fibre straight to a
# fibre, so a crossing uses exactly one of them, which is (11).
subject to Arrive {(s,d) in SD, l in USABLE[s,d] inter FIBRES}:
    sum {k in AFTER[l]: k in USABLE[s,d]} alpha[s,d,k] = (if head[l] <> d then alpha[s,d,l]);
subject to Depart {(s,d) in SD, l in USABLE[s,d] inter FIBRES}:
    sum {k in BEFORE[l]: k in USABLE[s,d]} alpha[s,d,k] = (if tail[l] <> s then alpha[s,d,l]);

# (9) No more routes leave s than were requested.
subject to Demand {(s,d) in SD}: a[s,d] <= T[s,d];

# (10) No route comes back to s. The paper writes (9) and (10) for every node, and means s.
subject to NoReturn {(s,d) in SD}:
    sum {l in USABLE[s,d] inter FIBRES: head[l] = s} alpha[s,d,l] = 0;
