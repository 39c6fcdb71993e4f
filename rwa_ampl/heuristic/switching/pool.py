"""The pool of routes that the annealing chooses among, and the arrays that its kernel reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence

import numpy as np

from rwa_ampl.bounds.routing_model import HOP_COST
from rwa_ampl.heuristic.switching import kernel
from rwa_ampl.heuristic.switching.goal import Goal, starts
from rwa_ampl.heuristic.switching.kernel import Floats
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import RouteFinder

POOL_ROUTES, POOL_SIZE = 32, 60_000
"""The most routes to start with, for one demand and in all. Listing more would take longer than
annealing over them."""
LISTING_HOP = 0.02
"""Added to each fibre's price while listing, so that detours on free fibres do not fill a pool."""


class RoutePool:
    """The routes of each of a goal's demands. Routes are added, and never removed."""

    def __init__(
        self, net: Network, goal: Goal, prices: Sequence[float], check: Callable[[], None]
    ) -> None:
        """Start with the routes that lose at most a typical lightpath's worth at these prices."""
        self._net, self._goal, self._check = net, goal, check
        self._uses: dict[int | Pair, dict[int, int]] = {}
        """For a fibre or a pair, how much its lightpaths add to each capped sum, by item."""
        for item, cap in enumerate(goal.caps, len(net.fibres)):
            for user, use in cap.uses.items():
                self._uses.setdefault(user, {})[item] = use
        every = (1 << net.wavelengths) - 1
        capacity: list[float] = [(every & ~taken).bit_count() for taken in net.taken]
        capacity += (cap.limit for cap in goal.caps)
        for item in (item for route, _ in net.kept for item in self._capped(route)):
            capacity[item] = max(capacity[item] - 1, 0)
        self._capacity = np.array(capacity, float) / net.wavelengths
        self._item = {c: item for item, c in enumerate(sorted(net.choices), len(capacity))}
        self._routes: list[dict[Route, tuple[list[int], int, float]]] = [
            {(): ([], 0, demand.worth)} for demand in goal.demands
        ]
        """By demand, each route's items, hops and base cost. Refusal costs the demand's worth."""

        finder = RouteFinder(net, [price + LISTING_HOP for price in prices])
        limits = {}
        for number, (service, _, worth) in enumerate(goal.demands):
            check()
            cost, route = finder.cheapest(service)
            if route and cost < (break_even := worth + LISTING_HOP * len(route)) + 1:
                limits[number] = min(cost, break_even) + 1
        count = min(POOL_ROUTES, 1 + POOL_SIZE // max(len(limits), 1))
        for number, limit in limits.items():
            for _, route in finder.in_order(goal.demands[number].service, count, limit):
                self._add(number, route)
        self.arrays = self._as_arrays()

    def extend(self, prices: Floats, closed: Collection[int], penalty: float) -> list[int]:
        """Add each demand's cheapest route without the closed connections, and with a penalty.

        Returns the places at which a flow over the old routes needs zeros for the new ones.
        """
        net, goal, old = self._net, self._goal, self.arrays.first

        def charge(user: int | Pair) -> float:
            return sum(prices[item] * use for item, use in self._uses.get(user, {}).items())

        costs = (prices[: len(net.fibres)] + HOP_COST).tolist()
        for fibre, cost in enumerate(goal.fibre_costs):
            costs[net.edge[fibre]] += cost + charge(fibre)
        penalties = dict.fromkeys(closed, penalty)
        for finder in (RouteFinder(net, costs, closed=closed), RouteFinder(net, costs, penalties)):
            for number, (service, _, worth) in enumerate(goal.demands):
                self._check()
                cost, route = finder.cheapest(service, below := worth - charge(service.pair))
                if cost < below:
                    self._add(number, route)
        self.arrays = self._as_arrays()
        return np.repeat(old[1:], np.diff(self.arrays.first) - np.diff(old)).tolist()

    def lightpaths(self, flow: Floats) -> dict[Route, float]:
        """Returns the lightpaths that a flow has on each route, leaving out mere traces."""
        routes = [route for of_demand in self._routes for route in of_demand]
        found: dict[Route, float] = {}
        for place in np.flatnonzero(flow * self._net.wavelengths > 0.01):
            if route := routes[place]:
                found[route] = found.get(route, 0.0) + flow[place] * self._net.wavelengths
        return found

    def _add(self, demand: int, route: Route) -> None:
        self._check()
        net, fibres = self._net, [*self._net.edges(route), *self._capped(route)]
        items = [*(self._item[c] for c in net.chosen([route])), *fibres]
        cost = sum([self._goal.fibre_costs[fibre] for fibre in net.held(route)])
        self._routes[demand][route] = items, len(fibres), cost + HOP_COST * len(fibres)

    def _capped(self, route: Route) -> list[int]:
        """Returns the items of the capped sums, each once for every unit that the route adds."""
        if not self._uses:
            return []
        uses = Counter(self._uses.get(self._net.pair(route), {}))
        for fibre in self._net.held(route):
            uses.update(self._uses.get(fibre, {}))
        return list(uses.elements())

    def _as_arrays(self) -> kernel.Routes:
        routes = [route for of_demand in self._routes for route in of_demand.values()]
        return kernel.Routes(
            self._capacity,
            starts(map(len, self._routes)),
            starts(len(items) for items, _, _ in routes),
            np.array([item for items, _, _ in routes for item in items], np.uint32),
            np.array([hops for _, hops, _ in routes], np.uint32),
            np.array([base for _, _, base in routes], float),
        )
