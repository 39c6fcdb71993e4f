# Routing LP of RWA_OAS. Read after master.mod, oas.mod and routing.mod.

set ROUTES_VIA {CANDIDATES} within ROUTES default {};   # the routes through a connection

# In place of (13). Its dual is the toll for using a connection.
subject to RouteInstalled {l in CANDIDATES}: sum {r in ROUTES_VIA[l]} route_flow[r] - W * x[l] <= 0;
