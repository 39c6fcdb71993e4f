"""Lower the bound of `oas` by RouteCut in oas_routing.mod, which states (13) for single pairs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rwa_ampl import tuning
from rwa_ampl.dive.routing import Routing
from rwa_ampl.instance import Pair
from rwa_ampl.network import Network, Route
from rwa_ampl.record import Record
from rwa_ampl.routes import RouteFinder
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.setting import Setting


def holds(setting: Setting) -> bool:
    """The cuts rest on y <= T, and on x being 0 or 1."""
    lost = setting.library.lost(setting.master)
    return setting.edits.routing_relaxes and not lost & {"T", "Demand", "x"}


def prove(prices: Sequence[float], setting: Setting, record: Record) -> None:
    """Take the LP's bound with a cut for each promising route, and again for the routes that adds.

    The fibres' `prices` are those of the LP without cuts.
    """
    net, most = setting.net, tuning.PAIR_CUTS * math.sqrt(record.effort)
    if len(net.services) > most / tuning.PAIR_ROUTES:
        return
    finder = RouteFinder(net, [price + tuning.ANNEAL_HOP for price in prices])
    routes = [
        route
        for service in net.services
        for _, route in finder.in_order(
            service, tuning.PAIR_ROUTES, min(finder.cheapest(service)[0], 1) + tuning.PAIR_DETOUR
        )
    ]
    if not 0 < len(_cuts(net, routes)) <= most:
        return
    lp = _PairRouting(setting, routes)
    with lp.model:
        for _ in range(tuning.PAIR_ROUNDS):
            lp.model.set_data({"ROUTE_CUTS": _cuts(net, lp.routes), "route_hop_cost": 0})
            least = record.attainable(lp.solve())  # no further cut can prove less than this
            if math.isfinite(least) and least < record.bound:
                record.prove(lp.proven(lp.generate()))
            if not -math.inf < least < record.bound - TOLERANCE:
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


class _PairRouting(Routing):
    """A cut's dual is a toll for its own pair alone, so such a pair has a search of its own."""

    def __init__(self, setting: Setting, routes: Iterable[Route]) -> None:
        super().__init__(setting, routes)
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
