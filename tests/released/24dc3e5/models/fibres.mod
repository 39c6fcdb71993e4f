# The fibres, for a variant of the master that uses one of these names without declaring it.
# It is read after master.mod, but its declarations are moved to the front, to serve any statement.

set FIBRES;
param tail {FIBRES} symbolic;               # the node that a fibre leaves
param head {FIBRES} symbolic;               # the node that it enters
param link {FIBRES} symbolic;               # the id of its link
param km {FIBRES} >= 0;                     # its length, where the instance gives one

var load {FIBRES};                          # lightpaths on a fibre; load.mod counts them
