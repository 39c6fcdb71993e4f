# Two-way connections only: where port p reaches port q, q reaches p. It counts twice in the budget.
# A connection with no opposite, because of a one-way link, is left free.

subject to TwoWay {v in BUDGETED, l in AT[v], m in AT[v]:
        port_in[l] = port_out[m] and port_out[l] = port_in[m] and port_in[l] < port_in[m]}:
    x[l] = x[m];
