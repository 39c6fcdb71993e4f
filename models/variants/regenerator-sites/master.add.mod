# Where to put regenerators: of the nodes that the instance gives any, only so many may use them.
param most_sites integer >= 0;
var is_site {NODES} binary;

subject to AtSitesOnly {v in NODES}: regenerated[v] <= regenerators[v] * is_site[v];
subject to FewSites: sum {v in NODES} is_site[v] <= most_sites;
