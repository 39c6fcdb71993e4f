# Connections that lit or kept lightpaths use stay installed. Read after master.mod and oas.mod.

set PINNED within CANDIDATES;

subject to Pinned {l in PINNED}: x[l] = 1;
