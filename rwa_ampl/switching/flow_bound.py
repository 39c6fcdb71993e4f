"""Branch on x in oas_flow.mod, for a bound below the LP's and perhaps a better switching."""

from __future__ import annotations

from rwa_ampl import model_data
from rwa_ampl.configuration import (
    Switching,
)
from rwa_ampl.modelling.source import Source
from rwa_ampl.record import Record
from rwa_ampl.variants.setting import Setting


def size(setting: Setting) -> int:
    """The model's flow variables."""
    return max(len({source for source, _ in setting.net.demands}) * len(setting.net.ends), 1)


def branch(
    setting: Setting, record: Record, start: Switching, nodes: int
) -> tuple[Switching | None, bool]:
    """Prove what so many nodes can. Returns the best switching, and whether none is better."""
    net, edits = setting.net, setting.edits
    record.phase("bounding the switching", f"up to {nodes} nodes")
    # With y continuous, all the branching goes to x, where it pays.
    source = Source(setting.library, [*edits.master, "oas_flow"], edits.column_rules, ["y"])
    data = setting.data({**model_data.columns(net, {}), **model_data.flow_graph(net)})
    known = {"x": {net.connection_labels[c]: 1 for c in start}}
    with setting.engine.open(source, data) as model:
        result = model.solve(nodes=nodes, gap=record.gap, start=known, purpose="bound")
        x = model.values("x") if result.solved else None
    if edits.routing_relaxes and not setting.library.edited(["oas_flow"]):
        record.prove(result.bound)
    found = None if x is None else frozenset(net.connection_number[c] for c in x if x[c] > 0.5)
    return found, result.status == "optimal"
