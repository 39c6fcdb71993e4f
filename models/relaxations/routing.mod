# Routing LP: the master without wavelength continuity. A fibre just carries up to W lightpaths.
#
# Read after master.mod, whose constraints on configurations are left out. Its objective and its
# constraints on y stay, edits included, so this model relaxes whichever master is in use.
# ROUTES grows by shortest paths under the duals; once no route has a positive reduced cost, the
# LP value is a bound.

set ROUTE_FIBRES;
set ROUTES;
set ROUTES_OF {SD} within ROUTES default {};            # a pair's routes
set ROUTES_ON {ROUTE_FIBRES} within ROUTES default {};  # the routes on a fibre
param route_hops {ROUTES} integer > 0;

set ROUTE_TRIPLES;                                      # some sets of three fibres, see below
set ROUTES_AMONG {ROUTE_TRIPLES} within ROUTES default {};  # the routes on two or more of them

param route_hop_cost >= 0;                  # keeps routes short; 0 when a bound is taken
param route_loan_cost > 0;                  # the big-M penalty on the artificial route_loan
param route_wavelength_cost >= 0;           # 0, except when `dimension` seeks the fewest

var master_value;                           # equals the master's objective, as a maximum
var route_flow {ROUTES} integer >= 0;       # lightpaths on a route
var route_loan {SD} >= 0;                   # artificial: a costly route that needs no fibres

# The default method fixes these two, and changes them as it assigns wavelengths.
var route_placed {SD} >= 0;                 # lightpaths that already have a wavelength
var route_wavelengths >= 0;                 # wavelengths still free

maximize RouteValue:
    master_value
    - route_hop_cost * sum {r in ROUTES} route_hops[r] * route_flow[r]
    - route_wavelength_cost * route_wavelengths
    - route_loan_cost * sum {(s,d) in SD} route_loan[s,d];

# In place of (3). Its dual is the worth of a route from s to d.
subject to RouteSupport {(s,d) in SD}:
    y[s,d] - route_placed[s,d] - route_loan[s,d] - sum {r in ROUTES_OF[s,d]} route_flow[r] <= 0;

# In place of (2). Its dual is the price of a fibre.
subject to RouteCapacity {l in ROUTE_FIBRES}:
    sum {r in ROUTES_ON[l]} route_flow[r] - route_wavelengths <= 0;

# Clique cuts. Any two routes that each use two of the same three fibres must have a fibre in
# common, so they need different wavelengths. A triple is added when the LP violates its row.
subject to RouteTriple {g in ROUTE_TRIPLES}:
    sum {r in ROUTES_AMONG[g]} route_flow[r] - route_wavelengths <= 0;
