"""The routes that the annealing chooses among, and the arrays that its kernel reads."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rwa_ampl.bounds.tuning import ANNEAL_HOP
from rwa_ampl.heuristic.switching import kernel
from rwa_ampl.heuristic.switching.kernel import Floats
from rwa_ampl.heuristic.switching.tuning import FINES
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder

POOL_ROUTES, POOL_DETOUR = 32, 1.0
"""Routes per service at the start, and what one may lose under the prices with every x free."""
POOL_SIZE = 60_000
"""Routes in all at the start. Beyond it, listing them takes longer than annealing over them."""
POOL_HOP = 0.02
"""Added to each fibre's price while listing, so that free fibres do not fill the pool."""

Screen = Callable[[Iterable[Route]], list[Route]]
"""Picks out the routes that the pricing model refuses."""


class Demand(NamedTuple):
    """Requests of one service that are worth the same."""

    service: Service
    requests: float
    worth: float


class Resource(NamedTuple):
    """A cap on what the lightpaths use together, by the fibres that they hold and by their pair."""

    limit: float
    fibres: dict[int, int]
    pairs: dict[Pair, int]


class Traffic(NamedTuple):
    demands: list[Demand]
    rents: list[float]
    """What a lightpath pays for each fibre that it holds."""
    resources: list[Resource]


class RoutePool:
    """Routes keep their numbers as the pool grows. `order` lists them as `arrays` has them."""

    def __init__(
        self, net: Network, traffic: Traffic, screen: Screen | None, check: Callable[[], None]
    ) -> None:
        self._net, self._traffic, self._screen, self._check = net, traffic, screen, check
        demands = self._demands = traffic.demands
        self._drawing: dict[int | Pair, dict[int, int]] = {}
        for item, resource in enumerate(traffic.resources, len(net.fibres)):
            for uses in (resource.fibres, resource.pairs):
                for user, use in uses.items():
                    self._drawing.setdefault(user, {})[item] = use
        every = (1 << net.wavelengths) - 1
        room: list[float] = [(every & ~taken).bit_count() for taken in net.taken]
        room += (resource.limit for resource in traffic.resources)
        for item in (item for route, _ in net.kept for item in self._resources(route)):
            room[item] = max(room[item] - 1, 0)
        self._capacity = np.array(room, float) / net.wavelengths
        self.candidates = sorted(net.choices)
        self._item = {c: len(room) + i for i, c in enumerate(self.candidates)}
        self._routes: list[Route] = [()] * len(demands)
        self._owners = list(range(len(demands)))
        self._base = [demand.worth for demand in demands]
        self._lengths, self._hops = [0] * len(demands), [0] * len(demands)
        self._items: list[int] = []
        self._known: set[tuple[int, Route]] = set()
        self._arrange()

    def refusing_all(self) -> Floats:
        """The flow that accepts nothing."""
        flow = np.zeros(len(self._routes))
        flow[self.arrays.first[:-1]] = [d.requests / self._net.wavelengths for d in self._demands]
        return flow

    def fill(self, prices: Sequence[float]) -> None:
        """Add the routes that lose little under some prices on the fibres."""
        finder = RouteFinder(self._net, [price + POOL_HOP for price in prices])
        wanted = {}
        for number, (service, _, worth) in enumerate(self._demands):
            self._check()
            cost, route = finder.cheapest(service)
            if route and cost - POOL_HOP * len(route) < worth + POOL_DETOUR:
                wanted[number] = min(cost, worth + POOL_HOP * len(route))
        count = min(POOL_ROUTES, 1 + POOL_SIZE // max(len(wanted), 1))
        self._add(
            (number, route)
            for number, cost in wanted.items()
            for _, route in finder.in_order(
                self._demands[number].service, count, cost + POOL_DETOUR
            )
        )

    def extend(self, prices: Floats, closed: Collection[int]) -> None:
        """Add the routes that pay under a switching, as they are and with a little trespassing."""
        net = self._net

        def charge(user: int | Pair) -> float:
            return sum(prices[item] * use for item, use in self._drawing.get(user, {}).items())

        costs = (prices[: len(net.fibres)] + ANNEAL_HOP).tolist()
        for fibre, rent in enumerate(self._traffic.rents):
            costs[net.edge[fibre]] += rent + charge(fibre)
        worths = [worth - charge(service.pair) for service, _, worth in self._demands]
        finders = (
            RouteFinder(self._net, costs, closed=closed),
            RouteFinder(self._net, costs, dict.fromkeys(closed, FINES[0])),
        )
        self._add(
            (number, found[1])
            for finder in finders
            for number, worth in enumerate(worths)
            if (found := finder.cheapest(self._demands[number].service, worth))[0] < worth
        )

    def carried_over(self, flow: Floats, order: kernel.Indices) -> Floats:
        """A flow from when the pool had an earlier order."""
        by_number = np.zeros(len(self._routes))
        by_number[order] = flow
        return by_number[self.order]

    def lightpaths(self, flow: Floats) -> dict[Route, float]:
        """On each route that has any to speak of."""
        found: dict[Route, float] = {}
        for place in np.flatnonzero(flow * self._net.wavelengths > 0.01):
            if route := self._routes[self.order[place]]:
                found[route] = found.get(route, 0.0) + flow[place] * self._net.wavelengths
        return found

    def _add(self, found: Iterable[tuple[int, Route]]) -> None:
        net = self._net
        for owner, route in found:
            self._check()
            if (owner, route) not in self._known and not (self._screen and self._screen([route])):
                self._known.add((owner, route))
                capped = [*net.edges(route), *self._resources(route)]
                items = [*(self._item[c] for c in net.chosen([route])), *capped]
                rent = sum([self._traffic.rents[fibre] for fibre in net.held(route)])
                self._routes.append(route)
                self._owners.append(owner)
                self._base.append(rent + ANNEAL_HOP * len(capped))
                self._hops.append(len(capped))
                self._lengths.append(len(items))
                self._items += items
        self._arrange()

    def _resources(self, route: Route) -> list[int]:
        """Their items, each as often as the route uses it."""
        if not self._drawing:
            return []
        uses = Counter(self._drawing.get(self._net.pair(route), {}))
        for fibre in self._net.held(route):
            uses.update(self._drawing.get(fibre, {}))
        return list(uses.elements())

    def _arrange(self) -> None:
        owners, lengths = np.array(self._owners, int), np.array(self._lengths, int)
        self.order = np.argsort(owners, kind="stable").astype(np.uint32)
        items = np.argsort(np.repeat(np.argsort(self.order), lengths), kind="stable")
        self.arrays = kernel.Pool(
            self._capacity,
            starts(np.bincount(owners)),
            starts(lengths[self.order]),
            np.array(self._items, np.uint32)[items],
            np.array(self._hops, np.uint32)[self.order],
            np.array(self._base, float)[self.order],
        )


def starts(lengths: Iterable[int]) -> kernel.Indices:
    """Where each of some lists begins when they are joined, and where the last one ends."""
    return np.array([0, *itertools.accumulate(lengths)], np.uint32)
