"""Branch on x in oas_flow.mod, for a bound below the LP's and perhaps a better switching."""

from __future__ import annotations

import math
from typing import NamedTuple

from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext


class Branched(NamedTuple):
    x: Switching | None
    """The best switching that was met."""
    settled: bool
    """Whether the routing LP is worth no more under any other."""


def size(net: Network) -> int:
    """The model's flow variables."""
    return max(len({source for source, _ in net.demands}) * len(net.ends), 1)


def _is_exact(context: RunContext) -> bool:
    """Whether flows see all that the routing LP does."""
    net, edits = context.net, context.edits
    unseen = net.limits or net.protected or net.kept or (edits.on_load and net.duplex)
    return edits.stock_pricing and not (unseen or edits.column_edits)


def branch(start: Switching, nodes: int, context: RunContext, incumbent: Incumbent) -> Branched:
    """Prove what so many nodes can."""
    net, edits = context.net, context.edits
    names, data = ["oas_flow"], {**model_data.columns(net, {}), **model_data.flow_graph(net)}
    if net.duplex or net.occupied:
        names, data = [*names, "oas_flow_links"], {**data, **_links(net)}
    if edits.on_load and not (net.protected or net.duplex):  # else a load is more than the flow
        names.append("flow_load")
    proves = edits.flows_relax and not context.library.edited(names)
    # With y continuous, all the branching goes to x, where it pays.
    source = Source(context.library, [*context.master, *names], edits.column_rules, ["y"])
    x = {net.connection_labels[c]: int(c in start) for c in sorted(net.choices)}
    with context.engine.open(source, context.data(data)) as model:
        model.fix("x", x)
        value = model.solve(relax=True).objective
        model.unfix("x", x)
        while True:
            # A node that cannot reach the next whole number is of no interest.
            whole = incumbent.integral and math.isfinite(value)
            spare = incumbent.attainable(value) + 1 - value - 10 * INTEGRALITY if whole else 0
            result = model.solve(
                nodes=nodes,
                gap=incumbent.gap,
                absolute_gap=max(spare, INTEGRALITY / 100),
                start={"x": x},
                purpose="bound",
            )
            incumbent.prove(result.bound if proves else math.inf)
            if not result.solved:
                return Branched(None, False)
            x = {label: 1 for label, installed in model.values("x").items() if installed > 0.5}
            # That margin was made for the start. A better switching may need a narrower one.
            loose = incumbent.attainable(result.bound) > incumbent.attainable(result.objective)
            if not (loose and whole and result.status == "optimal" and result.objective > value):
                found = frozenset(net.connection_number[c] for c in x)
                return Branched(found, result.status == "optimal" and _is_exact(context))
            value = result.objective


def _links(net: Network) -> Data:
    """For oas_flow_links.mod."""
    fibre, connection, every = net.fibre_labels, net.connection_labels, (1 << net.wavelengths) - 1

    def with_twin(one: int, twins: list[int]) -> list[int]:
        return [one, twins[one]] if net.duplex and twins[one] >= 0 else [one]

    return {
        "flow_usable": {
            label: (every & ~unavailable).bit_count()
            for label, unavailable in zip(fibre, net.unavailable, strict=True)
        },
        "FLOW_SHARING": {
            label: [fibre[g] for g in with_twin(f, net.opposite)] for f, label in enumerate(fibre)
        },
        "FLOW_NEEDING": {
            connection[c]: [connection[k] for k in with_twin(c, net.reverse)]
            for c in sorted(net.choices)
        },
    }
