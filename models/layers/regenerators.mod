# The names that regenerators add to the master. It is read after master.mod, but its declarations
# are moved to the front, so that a variant can use them. chains.mod gives them their meaning.
#
# A regenerated lightpath is a chain of segments. For everything below the master, a segment is an
# ordinary lightpath. So with regenerators, the stock models' SD, T and y are about segments. In (1)
# and in a variant's own statements, the driver reads those three names as the three below, so that
# there they go on being about requests.

set REQUESTS dimen 2;                       # pairs (source, destination) with traffic
param T_requests {REQUESTS} integer >= 0;   # lightpaths requested
var y_requests {(s,d) in REQUESTS} integer >= 0, <= T_requests[s,d];    # lightpaths accepted

set ALL_NODES;                              # the same as NODES, which is declared later
param regenerators {ALL_NODES} integer >= 0 default 0;      # how many a node has
var regenerated {v in ALL_NODES} >= 0, <= regenerators[v];  # how many are in use, lit ones too
