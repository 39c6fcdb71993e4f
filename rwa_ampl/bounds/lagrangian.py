"""Fibre prices without an LP solver, and the bound that they prove.

Each service shifts its traffic from its dearest route to its cheapest, or turns it away where a
route costs more than a lightpath is worth. A fibre's price rises while it is overloaded, and falls
while it has room: the method of multipliers. This comes close to the routing LP of the stock models
in a small part of the time. However close it is, the bound holds: see `_lagrangian`.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection

import numpy as np

from rwa_ampl.bounds.tuning import MARGIN
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.table import Array, Flat, RouteTable, closed_wavelengths
from rwa_ampl.support.compiling import compiled

ESTIMATE_ROUNDS, SWEEPS = 25, 60
"""Rounds of new routes, of which about ten are needed, and passes over the services in each."""
STIFFNESS = 1.5
"""The price of overloading a fibre by all its wavelengths. Less is slow, and more oscillates."""
SETTLED, SETTLED_ROUNDS = 0.05, 3
"""A round that gains fewer lightpaths is idle. After so many, the bound has caught up."""
DEAREST_ROUTE = 1.2
"""Prices swing, so a route that costs a little more than it is worth may yet pay."""
ESTIMATE_HOP_COST = 1e-7
"""Keeps routes free of loops. The bound pays it on every free wavelength of every fibre."""
GUIDING_HOP_COST, SHORTENING_ROUNDS = 0.002, 3
"""Once the bound is known, to get short routes without turning requests away."""
LONGEST_ROUTE_COST = 0.3
"""Where all traffic fits, hops may cost this much on the longest route, and so settle sooner."""

_REFUSED: Route = ()
"""Stands among a service's routes for the requests that are turned away."""


class LagrangianRelaxation:
    """It improves round by round. `closed` are the connections that no route may take."""

    def __init__(self, net: Network, closed: Collection[int] = ()) -> None:
        self._net, self._closed = net, closed
        self.wanted = Counter(net.services) - Counter(net.service(route) for route, _ in net.kept)
        """The requests that no kept lightpath serves."""
        self._flows = {service: {_REFUSED: float(n)} for service, n in self.wanted.items()}
        self._room = (~closed_wavelengths(net, net.wavelengths)).sum(axis=1, dtype=float)
        self._prices, self._excess = np.zeros_like(self._room), -self._room
        self.bound = math.inf
        """No plan accepts more lightpaths, kept ones included."""
        self.slope = math.inf
        """Each further wavelength adds at most so much to that bound."""
        self.value = 0.0
        """What the flows accept. It proves nothing, as they may overload a fibre a little."""

    def converge(self, after_round: Callable[[], None]) -> None:
        """Until the bound is all but exact."""
        settled = 0
        for _ in range(ESTIMATE_ROUNDS):
            before = self.value
            self._round(ESTIMATE_HOP_COST)
            after_round()
            settled = settled + 1 if abs(self.value - before) < SETTLED else 0
            exact = self.bound < math.floor(self.value + SETTLED) + 1
            if (settled and exact) or settled > SETTLED_ROUNDS:
                return

    def shorten(self, after_round: Callable[[], None]) -> float:
        """Go on with a cost for each hop, which is returned. Short routes are easier to assign."""
        hop_cost = GUIDING_HOP_COST
        if all(routes[_REFUSED] < MARGIN for routes in self._flows.values()):
            longest = max((len(r) for routes in self._flows.values() for r in routes), default=0)
            hop_cost = max(hop_cost, LONGEST_ROUTE_COST / max(longest, 1))
        for _ in range(SHORTENING_ROUNDS):
            self._round(hop_cost)
            after_round()
        return hop_cost

    def prices(self) -> list[float]:
        """By fibre. Under duplex, a link's price is on the fibre that is its slot."""
        return list(self._prices.tolist())

    def flows(self) -> dict[Service, dict[Route, float]]:
        """The new lightpaths on every route that was tried."""
        return {s: {r: n for r, n in routes.items() if r} for s, routes in self._flows.items()}

    def route_prices(self) -> dict[Service, float]:
        """What the cheapest route costs, for each service that has any."""
        price, edges = self.prices().__getitem__, self._net.edges
        return {
            service: min(sum(map(price, edges(route))) for route in routes)
            for service, routes in self.flows().items()
            if routes
        }

    def _round(self, hop_cost: float) -> None:
        """Add each service's cheapest route, and let flows and prices settle."""
        finder = RouteFinder(self._net, (self._prices + hop_cost).tolist(), closed=self._closed)
        for service, routes in self._flows.items():
            routes.setdefault(finder.cheapest(service, DEAREST_ROUTE)[1], 0.0)
        if (bound := self._lagrangian(finder, hop_cost)) < self.bound:
            self.bound, self.slope = bound, math.fsum(self._prices + hop_cost)

        table = RouteTable(self._net, self._flows.values()).flat()
        hops = np.diff(table.start)
        costs = np.where(hops > 0, hop_cost * hops, 1.0)
        flow = np.array([n for routes in self._flows.values() for n in routes.values()], float)
        stiffness = STIFFNESS / self._net.wavelengths
        settle = compiled(_settle, _shift, allocates=False)
        settle(table, costs, flow, self._prices, self._excess, stiffness, SWEEPS)
        amounts = iter(flow.tolist())
        for service, routes in self._flows.items():
            self._flows[service] = dict(zip(routes, amounts, strict=False))
        self.value = len(self._net.kept) + math.fsum(flow[hops > 0])

    def _lagrangian(self, finder: RouteFinder, hop_cost: float) -> float:
        """A bound from any fibre costs.

        A plan's lightpaths pay no more than the rent of all free wavelengths. So their number is
        at most that rent, and what each has left of its worth, 1, after the cheapest route.
        """
        rent = math.fsum((self._prices + hop_cost) * self._room)
        left = (n * max(1 - finder.least(service, 1.0), 0.0) for service, n in self.wanted.items())
        return len(self._net.kept) + rent + math.fsum(left)


def _settle(
    table: Flat,
    costs: Array,
    flow: Array,
    prices: Array,
    excess: Array,
    stiffness: float,
    sweeps: int,
) -> None:
    """`excess` is a slot's load beyond its room. It adds to the price, by the stiffness."""
    for _ in range(sweeps):
        for service in range(len(table.first) - 1):
            cheapest, dearest, least, most = 0, 0, math.inf, 0.0
            for route in range(table.first[service], table.first[service + 1]):
                cost = costs[route]
                for edge in table.edges[table.start[route] : table.start[route + 1]]:
                    cost += max(prices[edge] + stiffness * excess[edge], 0.0)
                if cost < least:
                    cheapest, least = route, cost
                if cost > most and flow[route] > 0:
                    dearest, most = route, cost
            if most > least + 1e-9:
                _shift(table, flow, prices, excess, stiffness, dearest, cheapest, most - least)
        for edge in range(len(prices)):
            prices[edge] = max(prices[edge] + stiffness * excess[edge], 0.0)


def _shift(
    table: Flat,
    flow: Array,
    prices: Array,
    excess: Array,
    stiffness: float,
    dear: int,
    cheap: int,
    saving: float,
) -> None:
    """Move as much as makes the two routes cost the same, or all that the dear one has."""
    leaves = table.edges[table.start[dear] : table.start[dear + 1]]
    joins = table.edges[table.start[cheap] : table.start[cheap + 1]]
    responding = 0
    for own, other in ((leaves, joins), (joins, leaves)):
        for edge in own:
            if prices[edge] + stiffness * (excess[edge] + 1) > 0:
                responding += 1
                for shared in other:
                    responding -= shared == edge
    amount = min(flow[dear], saving / (stiffness * max(responding, 1)))
    flow[dear] -= amount
    flow[cheap] += amount
    for edge in leaves:
        excess[edge] -= amount
    for edge in joins:
        excess[edge] += amount
