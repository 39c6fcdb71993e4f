# A variant's rules on wavelengths, in the routing LP. Read after master.mod and routing.mod.
#
# Every lit wavelength keeps each linear row of the pricing model. So the sum of that row over the
# wavelengths holds too, and it needs only totals: lightpaths by route, and the sums of the
# variant's own variables. The driver copies the rows' coefficients from the translated model.

set ROUTE_RULES;                            # the rows, each written as <=
param route_rule_limit {ROUTE_RULES};
set ROUTES_UNDER {ROUTE_RULES} within ROUTES default {};
param route_rule_use {ROUTE_RULES, ROUTES} default 0;       # what one lightpath adds to a row
set ROUTE_OWN;                              # the variant's variables in the pricing model
set ROUTE_OWN_UNDER {ROUTE_RULES} within ROUTE_OWN default {};
param route_rule_own {ROUTE_RULES, ROUTE_OWN} default 0;

var route_lit integer >= 0;                 # how many of the free wavelengths are lit
var route_own {ROUTE_OWN};                  # summed over them
var route_rule_kept {ROUTE_RULES};          # what their kept lightpaths add to a row; fixed

subject to RouteRule {g in ROUTE_RULES}:
    sum {r in ROUTES_UNDER[g]} route_rule_use[g,r] * route_flow[r] + route_rule_kept[g]
    + sum {v in ROUTE_OWN_UNDER[g]} route_rule_own[g,v] * route_own[v]
    - route_rule_limit[g] * route_lit <= 0;

subject to RouteLit {l in ROUTE_FIBRES}: sum {r in ROUTES_ON[l]} route_flow[r] - route_lit <= 0;
subject to RouteLitFree: route_lit <= route_wavelengths;

# The master's rules on sums over z stay as well. CONFIGS holds an empty column, and a unit column
# for each entry of the variant's own. Their z, which may be negative here, are the totals.

set ROUTE_ENTRIES within CONFIGS;
param route_entry {ROUTE_ENTRIES} in ROUTE_OWN;     # the variable that fills the entry

var route_placed_wavelengths >= 0;          # those already handed out; fixed
var route_placed_entry {ROUTE_ENTRIES};     # their entries; fixed

subject to RouteCount: route_placed_wavelengths + route_lit - sum {c in CONFIGS} z[c] <= 0;
subject to RouteEntry {c in ROUTE_ENTRIES}:
    z[c] - route_placed_entry[c] - route_own[route_entry[c]] = 0;
