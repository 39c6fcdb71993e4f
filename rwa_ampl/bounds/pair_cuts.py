"""Lower the bound of `oas` by RouteCut in oas_routing.mod, which states (13) for single pairs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.tuning import ANNEAL_HOP
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext

PAIR_ROUNDS, PAIR_CUTS = 5, 12_000
"""For the cuts on single pairs. With more cuts than this, each round takes a minute."""
PAIR_ROUTES, PAIR_DETOUR = 5, 1.0
"""Routes per service to start that LP with, and the lightpaths that such a route may lose."""


def holds(context: RunContext) -> bool:
    """The cuts rest on y <= T, and on x being 0 or 1."""
    lost = context.library.lost(context.master)
    return context.edits.routing_relaxes and not lost & {"T", "Demand", "x"}


def prove(prices: Sequence[float], context: RunContext, incumbent: Incumbent) -> None:
    """Take the LP's bound with a cut for each promising route, and again for the routes that adds.

    The fibres' `prices` are those of the LP without cuts.
    """
    net, most = context.net, PAIR_CUTS * math.sqrt(incumbent.effort)
    if len(net.services) > most / PAIR_ROUTES:
        return
    finder = RouteFinder(net, [price + ANNEAL_HOP for price in prices])
    routes = [
        route
        for service in net.services
        for _, route in finder.in_order(
            service, PAIR_ROUTES, min(finder.cheapest(service)[0], 1) + PAIR_DETOUR
        )
    ]
    if not 0 < len(_cuts(net, routes)) <= most:
        return
    lp = _PairRouting(context, routes)
    with lp.model:
        for _ in range(PAIR_ROUNDS):
            lp.model.set_data({"ROUTE_CUTS": _cuts(net, lp.routes), "route_hop_cost": 0})
            least = incumbent.attainable(lp.solve())  # no further cut can prove less than this
            if math.isfinite(least) and least < incumbent.bound:
                incumbent.prove(lp.proven(lp.generate()))
            if not -math.inf < least < incumbent.bound - TOLERANCE:
                break


def _cuts(net: Network, routes: Iterable[Route]) -> list[tuple[str, str, str]]:
    """Those that say more than (13) does."""
    return sorted(
        {
            (net.connection_labels[connection], *net.pair(route))
            for route in routes
            if net.demands[net.pair(route)] < net.wavelengths
            for connection in net.chosen([route])
        }
    )


class _PairRouting(RoutingLP):
    """A cut's dual is a toll for its own pair alone, so such a pair has a search of its own."""

    def __init__(self, context: RunContext, routes: Iterable[Route]) -> None:
        super().__init__(context, routes)
        self.hop_cost = 0.0

    def _paying(self) -> Iterator[Route]:
        tolls: dict[Pair, dict[int, float]] = defaultdict(self.duals.tolls.copy)
        for (label, source, target), toll in self.model.duals("RouteCut").items():
            own, connection = tolls[source, target], self._net.connection_number[label]
            own[connection] = own.get(connection, 0.0) + max(toll, 0.0)
        common = self.finder()
        for service, worth in self.duals.worth.items():
            finder = self.finder(tolls[service.pair]) if service.pair in tolls else common
            route, missed = self._paying_route(finder, service, worth, 0)
            self.excess += self._net.services[service] * missed
            if route:
                yield route
