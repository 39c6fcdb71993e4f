# A lightpath earns 1, and each regenerator costs 0.4. So no chain of three regenerators pays.
maximize Profit: sum {(s,d) in SD} y[s,d] - 0.4 * sum {v in NODES} regenerated[v];
