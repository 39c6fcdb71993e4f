"""Branch on x in oas_flow.mod, for a bound below the LP's and perhaps a better switching."""

from __future__ import annotations

from rwa_ampl import model_data
from rwa_ampl.modelling.source import Source
from rwa_ampl.solving.search import Search, Switching


def size(search: Search) -> int:
    """The model's flow variables."""
    return max(len({source for source, _ in search.net.demands}) * len(search.net.ends), 1)


def branch(search: Search, start: Switching, nodes: int) -> tuple[Switching | None, bool]:
    """Prove what so many nodes can. Returns the best switching, and whether none is better."""
    net, edits = search.net, search.edits
    search.phase("bounding the switching", f"up to {nodes} nodes")
    # With y continuous, all the branching goes to x, where it pays.
    source = Source(search.library, [*edits.master, "oas_flow"], edits.column_rules, ["y"])
    data = {**search.traffic, **model_data.columns(net, {}), **model_data.flow_graph(net)}
    known = {"x": {net.connection_labels[c]: 1 for c in start}}
    with search.engine.open(source, data) as model:
        result = model.solve(nodes=nodes, gap=search.gap, start=known, purpose="bound")
        x = model.values("x") if result.solved else None
    if edits.routing_relaxes and not search.library.edited(["oas_flow"]):
        search.prove(result.bound)
    found = None if x is None else frozenset(net.connection_number[c] for c in x if x[c] > 0.5)
    return found, result.status == "optimal"
