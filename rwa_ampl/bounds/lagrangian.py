"""The Lagrangian relaxation of the routing LP: prices and a bound without an LP solver.

Give each edge a price p >= 0. A plan's lightpaths together pay at most the price of all free
wavelengths. So no plan accepts more than

    the sum over edges of p * (free wavelengths)
    + the sum over services of (requests) * max(0, 1 - the price of the cheapest route).

That holds for any prices. Good ones come from the method of multipliers (an augmented Lagrangian):
each service shifts traffic from its dearest route to its cheapest, and an edge's price rises while
it is overloaded. On a large network this nears the LP's optimum in a small part of the LP's time.
It knows only the stock objective, in which every lightpath is worth 1.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection

import numpy as np

from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.table import Array, RouteArrays, RouteTable, closed_wavelengths
from rwa_ampl.support.compiling import compiled

ROUNDS = 25
"""The most rounds of new routes. About ten are needed."""
SWEEPS = 60
"""Passes over all services in each round. The prices have nearly settled by then."""
PENALTY = 1.5
"""The price of overloading an edge by all its wavelengths. Less is slow, and more oscillates."""
ACCURACY = 0.05
"""In lightpaths. A round that changes the accepted traffic by less has made no progress."""

_REFUSED: Route = ()
"""The empty route stands for the requests that are turned away, at a cost of 1 each."""


class LagrangianRelaxation:
    """Prices and flows that improve round by round. No route takes a `closed` connection."""

    def __init__(self, net: Network, closed: Collection[int] = ()) -> None:
        self._net, self._closed = net, closed
        self._wanted = Counter(net.services) - net.carried(route for route, _ in net.kept)
        self._flows = {service: {_REFUSED: float(n)} for service, n in self._wanted.items()}
        self._capacity = (~closed_wavelengths(net, net.wavelengths)).sum(axis=1, dtype=float)
        self._prices, self._overload = np.zeros_like(self._capacity), -self._capacity
        self.bound = math.inf
        """No plan accepts more lightpaths, kept ones included."""
        self.slope = math.inf
        """The most that each further wavelength can add to that bound."""
        self._accepted = 0.0  # no bound of either kind, as the flows may overload an edge a little

    def converge(self, after_round: Callable[[], None]) -> None:
        """Go on until the bound rounds down to what the flows accept, or stops improving."""
        idle_rounds = 0
        for _ in range(ROUNDS):
            before = self._accepted
            self._round(hop_cost=1e-7)  # just enough to keep routes free of loops
            after_round()
            idle_rounds = idle_rounds + 1 if abs(self._accepted - before) < ACCURACY else 0
            is_tight = self.bound < math.floor(self._accepted + ACCURACY) + 1
            if idle_rounds > (0 if is_tight else 3):
                return

    def shorten(self, hop_cost: float, after_round: Callable[[], None]) -> float:
        """Go on for three rounds with a cost for each hop, as short routes are easier to assign.

        Returns the cost that was used. Where all traffic fits, it is raised to settle sooner: the
        longest route may then cost 0.3, which still turns no request away.
        """
        if all(routes[_REFUSED] < ACCURACY for routes in self._flows.values()):
            longest = max((len(r) for routes in self._flows.values() for r in routes), default=0)
            hop_cost = max(hop_cost, 0.3 / max(longest, 1))
        for _ in range(3):
            self._round(hop_cost)
            after_round()
        return hop_cost

    def prices(self) -> list[float]:
        """Return the price of each edge."""
        return list(self._prices.tolist())

    def flows(self) -> dict[Route, float]:
        """Return the new lightpaths on every route that was tried."""
        return {r: n for routes in self._flows.values() for r, n in routes.items() if r}

    def _round(self, hop_cost: float) -> None:
        """Add each service's cheapest route, take the bound, and let flows and prices settle."""
        costs = self._prices + hop_cost
        finder = RouteFinder(self._net, costs.tolist(), closed=self._closed)
        for service, routes in self._flows.items():
            # Prices swing, so a route that costs a little more than 1 may yet be worth having.
            routes.setdefault(finder.cheapest(service, 1.2)[1], 0.0)
        gains = (n * max(1 - finder.least(s, 1.0), 0.0) for s, n in self._wanted.items())
        bound = len(self._net.kept) + math.fsum(costs * self._capacity) + math.fsum(gains)
        if bound < self.bound:
            self.bound, self.slope = bound, math.fsum(costs)

        table = RouteTable(self._net, self._flows.values()).arrays()
        hops = np.diff(table.start)
        fixed_costs = np.where(hops > 0, hop_cost * hops, 1.0)
        flow = np.array([n for routes in self._flows.values() for n in routes.values()], float)
        penalty = PENALTY / self._net.wavelengths
        sweep = compiled(_sweep, _shift, allocates=False)
        sweep(table, fixed_costs, flow, self._prices, self._overload, penalty, SWEEPS)
        amounts = iter(flow.tolist())
        self._flows = {
            service: dict(zip(routes, amounts, strict=False))
            for service, routes in self._flows.items()
        }
        self._accepted = len(self._net.kept) + math.fsum(flow[hops > 0])


def _sweep(
    table: RouteArrays,
    fixed_costs: Array,
    flow: Array,
    prices: Array,
    overload: Array,
    penalty: float,
    sweeps: int,
) -> None:
    """Shift each service's flow once and then update the prices, `sweeps` times over.

    `overload` is each edge's load less its capacity. An edge costs its price plus the penalty times
    its overload, and never less than 0.
    """
    for _ in range(sweeps):
        for service in range(len(table.first) - 1):
            cheapest, dearest, least, most = 0, 0, math.inf, 0.0
            for route in range(table.first[service], table.first[service + 1]):
                cost = fixed_costs[route]
                for edge in table.edges[table.start[route] : table.start[route + 1]]:
                    cost += max(prices[edge] + penalty * overload[edge], 0.0)
                if cost < least:
                    cheapest, least = route, cost
                if cost > most and flow[route] > 0:
                    dearest, most = route, cost
            if most > least + 1e-9:
                _shift(table, flow, prices, overload, penalty, dearest, cheapest, most - least)
        for edge in range(len(prices)):
            prices[edge] = max(prices[edge] + penalty * overload[edge], 0.0)


def _shift(
    table: RouteArrays,
    flow: Array,
    prices: Array,
    overload: Array,
    penalty: float,
    dear: int,
    cheap: int,
    saving: float,
) -> None:
    """Move as much flow as makes two routes cost the same, or all that the dear one has."""
    leaves = table.edges[table.start[dear] : table.start[dear + 1]]
    joins = table.edges[table.start[cheap] : table.start[cheap + 1]]
    responding = 0  # the edges on just one of the routes whose cost will change with their load
    for own, other in ((leaves, joins), (joins, leaves)):
        for edge in own:
            if prices[edge] + penalty * (overload[edge] + 1) > 0:
                responding += 1
                for shared in other:
                    responding -= shared == edge
    amount = min(flow[dear], saving / (penalty * max(responding, 1)))
    flow[dear] -= amount
    flow[cheap] += amount
    for edge in leaves:
        overload[edge] -= amount
    for edge in joins:
        overload[edge] += amount
