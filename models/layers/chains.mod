# Requests served by chains of segments. Read after master.mod and regenerators.mod.
#
# The chains from one source are an integer flow. Its arcs are the pairs that one segment can join,
# and it passes only through nodes with regenerators, each time taking one of them.

set CHAIN_SOURCES := setof {(s,d) in REQUESTS} s;
set CHAIN_ARCS;                             # each is a source, with a pair that its chains may use
set ARCS_OVER {SD} within CHAIN_ARCS default {};                    # by that pair
set ARCS_INTO {CHAIN_SOURCES, NODES} within CHAIN_ARCS default {};  # by source and the pair's end
set ARCS_FROM {CHAIN_SOURCES, NODES} within CHAIN_ARCS default {};  # by source and the pair's start

# What is lit already, or kept from an earlier plan, stays as it is.
param kept_requests {REQUESTS} integer >= 0 default 0;
param kept_segments {SD} integer >= 0 default 0;
param kept_regenerators {NODES} integer >= 0 default 0;

var direct {REQUESTS} integer >= 0;         # new lightpaths of a single segment
var chain_flow {CHAIN_ARCS} integer >= 0;   # new chains on an arc
var chain_ends {REQUESTS} >= 0;             # new chains that serve a request

# Its dual is the worth of one more chain from s to d.
subject to Served {(s,d) in REQUESTS}:
    y_requests[s,d] - direct[s,d] - chain_ends[s,d] = kept_requests[s,d];

# A chain that arrives at v ends there, or is regenerated and goes on.
subject to ChainConserved {s in CHAIN_SOURCES, v in NODES: v <> s}:
    sum {k in ARCS_INTO[s,v]} chain_flow[k]
    = (if (s,v) in REQUESTS then chain_ends[s,v]) + sum {k in ARCS_FROM[s,v]} chain_flow[k];

# Its dual is the price of a regenerator at v.
subject to Regenerated {v in NODES}:
    sum {s in CHAIN_SOURCES, k in ARCS_FROM[s,v]: s <> v} chain_flow[k] - regenerated[v]
    = -kept_regenerators[v];

# These are the lightpaths that (3) must support. Its dual is the price of a segment.
subject to Segments {(s,d) in SD}:
    (if (s,d) in REQUESTS then direct[s,d]) + sum {k in ARCS_OVER[s,d]} chain_flow[k] - y[s,d]
    = -kept_segments[s,d];

# T is the most segments that any plan could use. This keeps it so if a variant changes (4).
subject to SegmentLimit {(s,d) in SD}: y[s,d] <= T[s,d];
