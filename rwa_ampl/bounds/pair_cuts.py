"""Tighten the upper bound of `oas` by stating (13) for single pairs: RouteCut in oas_routing.mod.

(13) is the big-M row: a connection's load is at most W * x. But one pair has at most T lightpaths,
so its own flow through a connection is at most T * x, which says far more where T is below W.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.routing_model import HOP_COST
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext

PAIR_ROUTES, PAIR_CUTS = 5, 12_000
"""The routes for each service that the LP starts with, and the most cuts that they may need. With
more cuts, each round takes a minute."""


def are_valid(context: RunContext) -> bool:
    """The cuts need x to be 0 or 1, and a pair to have at most T lightpaths."""
    edits, whole = context.edits, context.net.chain_arcs.is_complete
    return edits.has_flow_bound and edits.master_keeps("T", "Demand", "x") and whole


def prove(context: RunContext, incumbent: Incumbent, prices: Sequence[float]) -> None:
    """Solve the routing LP with the cuts of its routes, and again with those of the routes it adds.

    The fibres' `prices`, from the LP without cuts, choose the first routes.
    """
    net, most = context.net, PAIR_CUTS * math.sqrt(incumbent.effort)
    if incumbent.done or not are_valid(context) or len(net.services) * PAIR_ROUTES > most:
        return
    if any(limit.is_guess for limit in net.limits):  # a route beyond a guessed limit may be valid
        return
    finder, routes = RouteFinder(net, [price + HOP_COST for price in prices]), list[Route]()
    for service in net.services:
        incumbent.phase("bounding the switching", "cuts for single pairs")
        limit = min(finder.cheapest(service)[0], 1) + 1  # dearer ones lose over a whole lightpath
        routes += (route for _, route in finder.in_order(service, PAIR_ROUTES, limit))
    if not 0 < len(_cuts(net, routes)) <= most:
        return
    lp = _PairRouting(context, routes)
    lp.hop_cost = 0.0
    with lp.model:
        for _ in range(PAIR_ROUTES):  # a round adds about one route to a pair
            lp.model.set_data({"ROUTE_CUTS": _cuts(net, lp.routes), "route_hop_cost": 0})
            # These routes have all their cuts, so no later round can prove less than this.
            least = incumbent.attainable(lp.solve())
            if -math.inf < least < incumbent.bound:
                incumbent.prove(lp.proven(lp.generate()))
            if not -math.inf < least < incumbent.bound - TOLERANCE:
                break


def _cuts(net: Network, routes: Iterable[Route]) -> list[tuple[str, str, str]]:
    """Returns the connection and the pair of each cut on these routes that says more than (13)."""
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

    def pair_tolls(self) -> dict[Pair, dict[int, float]]:
        tolls: dict[Pair, dict[int, float]] = defaultdict(self.duals.tolls.copy)
        for (label, source, target), toll in self.model.duals("RouteCut").items():
            own, connection = tolls[source, target], self._net.connection_number[label]
            own[connection] = own.get(connection, 0.0) + max(toll, 0.0)
        return tolls
