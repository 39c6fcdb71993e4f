"""The two compact formulations, whose LPs `compare --compact` sets beside the paper's master.

A compact model names every wavelength, and so needs no column generation.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.errors import InputError
from rwa_ampl.modelling import flows, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.planning.display import Size, size
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.pricing import LARGEST_PRICING

ROUTES_PER_PAIR = 5
"""The usual choice for the route x wavelength model. All routes would be far too many."""


@dataclass(frozen=True)
class CompactLP:
    """The LP relaxation of one compact model."""

    name: str
    status: str
    """One of "converged", "unproven" if routes are missing, "stopped" and "too large"."""
    value: float | None = None
    size: Size = (None, None)
    seconds: float | None = None


def compact_lps(context: RunContext) -> Iterator[CompactLP]:
    """Solve the LPs of compact_flow.mod and compact_routes.mod."""
    net = context.net
    if flows.layers(net) or net.regenerators:
        raise InputError(
            "--compact: the compact models know no duplex, protection, reach, regenerators or "
            "occupied spectrum. Take those out of the instance."
        )
    arcs, graph = len(net.fibres) + len(net.ends), model_data.expanded_graph(net)
    routes, is_complete = _routes(net)
    for name, data, is_bound, variables in (
        ("compact_flow", graph, True, len(net.nodes) * arcs),
        ("compact_routes", {**graph, **routes}, is_complete, len(routes["ROUTES"]) + arcs),
    ):
        if variables * net.wavelengths > LARGEST_PRICING // 2:
            yield CompactLP(name, "too large")
            continue
        started, names = time.monotonic(), [name, *["oas_compact"] * bool(net.choices)]
        try:
            with context.open_relaxation(names, data) as model:
                value = round(model.solve(relax=True).objective, 6)
            seconds = round(time.monotonic() - started, 3)
            shape = size(context, model.source, {**model_data.columns(net, {}), **data})
        except OutOfTimeError:
            yield CompactLP(name, "stopped")
        else:
            yield CompactLP(name, "converged" if is_bound else "unproven", value, shape, seconds)


def _routes(net: Network) -> tuple[Data, bool]:
    """Return the data of each pair's shortest routes, and whether there are no others."""
    finder, is_complete = RouteFinder(net), True
    of, on, count = defaultdict(list), defaultdict(list), 0
    for pair in net.demands:
        found = [route for _, route in finder.in_order(pair, ROUTES_PER_PAIR + 1)]
        is_complete &= len(found) <= ROUTES_PER_PAIR and not finder.cut_short
        for route in found[:ROUTES_PER_PAIR]:
            count += 1
            of[pair].append(count)
            for arc in flows.arc_labels(net, route):
                on[arc].append(count)
    # Under oas, a longer way round may avoid a connection that a shorter route needs.
    data = {"ROUTES": list(range(1, count + 1)), "ROUTES_OF": of, "ROUTES_ON": on}
    return data, is_complete and not net.choices
