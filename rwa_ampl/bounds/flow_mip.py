"""A bound that respects integrality: branch and bound on the flow model, oas_flow.mod.

The routing LP knows only the routes generated so far, so branching on it would prove nothing. The
flow model has one flow for each source and needs no list of routes. It keeps the master's integer
variables: the connections x in `oas`, and whatever a variant declares.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rwa_ampl.bounds import pair_cuts
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Values
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext

LARGEST = 12_000
"""Beyond this `size`, the root node alone takes minutes."""


class Outcome(NamedTuple):
    x: Switching | None
    """The switching of the best flow that was found, if any was."""
    is_best: bool
    """Whether it is proven that the routing LP is worth no more under any other switching."""


def size(net: Network) -> int:
    """Returns about the number of flow variables: sources times connections."""
    return max(len({source for source, _ in net.demands}) * len(net.ends), 1)


def branch(
    context: RunContext, incumbent: Incumbent, nodes: int, switching: Switching | None = None
) -> Outcome:
    """Search so many branch-and-bound nodes, and give the incumbent the bound that they prove.

    Given a `switching`, the search starts from it and y is continuous, so that all the branching
    goes to x. Otherwise y stays integer, and the search starts from the incumbent's plan.
    """
    net, edits, names = context.net, context.edits, _models(context)
    relaxes = edits.has_flow_bound and edits.objective not in edits.columns.edited
    proves = relaxes and not context.library.edited(names)
    # With regenerators, the master may lack some chains, which flows cannot generate.
    if not net.chain_arcs.is_complete or (switching is None and not proves):
        return Outcome(None, False)
    with _open(context, names, integer_y=switching is None) as model:
        start, value = dict[str, Values](), -math.inf
        if switching is not None:
            start["x"] = {net.connection_labels[c]: float(c in switching) for c in net.choices}
            model.fix("x", start["x"])
            value = model.solve(relax=True).objective
            model.unfix("x", start["x"])
        elif incumbent.best:
            start["y"] = model_data.by_pair(incumbent.best.y)
        while True:
            result = model.solve(
                nodes=nodes,
                gap=incumbent.gap,
                absolute_gap=_pruning_gap(incumbent, value),
                start=start,
                purpose="bound",
            )
            incumbent.prove(result.bound if proves else math.inf)
            if switching is None or not result.solved:
                return Outcome(None, False)
            start["x"] = {label: 1 for label, x in model.values("x").items() if x > 0.5}
            # The pruning gap was chosen for the start. A better switching may need a narrower one.
            finished = result.status == "optimal"
            loose = incumbent.attainable(result.bound) > incumbent.attainable(result.objective)
            if not (finished and loose and incumbent.integral and result.objective > value):
                found = frozenset(net.connection_number[label] for label in start["x"])
                return Outcome(found, finished and _equals_routing_lp(context))
            value = result.objective


def _pruning_gap(incumbent: Incumbent, value: float) -> float:
    """If plans have whole values, a node must reach the whole number above `value` to matter."""
    if not (incumbent.integral and math.isfinite(value)):
        return INTEGRALITY / 100
    return max(incumbent.attainable(value) + 1 - value - 10 * INTEGRALITY, INTEGRALITY / 100)


def _equals_routing_lp(context: RunContext) -> bool:
    """Whether the flows obey every rule that the routing LP obeys."""
    net, edits = context.net, context.edits
    unseen = net.limits or net.protected or net.kept or (edits.on_load and net.duplex)
    return edits.stock_pricing and not (unseen or edits.columns.edited)


def _models(context: RunContext) -> list[str]:
    """Returns the flow model and the layers that this run needs."""
    net = context.net
    needed = {
        "oas_flow": True,
        "oas_flow_links": net.duplex or net.occupied,
        # Backups and the way back of a circuit add to a load, and the flows have neither.
        "flow_load": context.edits.on_load and not (net.protected or net.duplex),
        "oas_flow_cuts": net.choices and pair_cuts.are_valid(context),
    }
    return [name for name, is_needed in needed.items() if is_needed]


def _open(context: RunContext, names: list[str], integer_y: bool) -> Model:
    """Open the master without its constraints on configurations, followed by the flow models."""
    net, without = context.net, list(context.edits.columns.rules)
    for statement in context.library.statements(names):
        needs_x = "CANDIDATES" in statement.tokens and net.problem != "oas"
        if needs_x or (statement.name == "FlowNoReturn" and context.edits.on_load):
            without.append(statement)
    source = Source(context.library, [*context.master, *names], without, [] if integer_y else ["y"])
    data = {**model_data.columns(net, {}), **model_data.flow_graph(net), **_links(net)}
    return context.engine.open(source, context.data(data))


def _links(net: Network) -> Data:
    """Returns the data of oas_flow_links.mod."""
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
