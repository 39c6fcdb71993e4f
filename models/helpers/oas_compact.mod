# (13) for the compact models. Read after master.mod, oas.mod and compact_flow.mod, or with
# compact_routes.mod in place of the last.

subject to InstalledOnWave {l in CANDIDATES, w in WAVES}: lit[l,w] <= x[l];
