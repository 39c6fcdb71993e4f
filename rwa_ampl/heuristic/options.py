"""The routes among which wavelength assignment may choose."""

from __future__ import annotations

import functools
import random
from collections.abc import Callable, Collection, Mapping, Sequence

from rwa_ampl.heuristic.tuning import CLIMBING_HOPS, RELUCTANT_HOPS, ROUTES
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder

HOPS_LISTED = 60
"""In each list of varied routes. Long routes are slow to list and to weigh, so they get fewer."""
BLURS = 0.2, 0.5, 1.0, 2.0
"""The hop costs that chance may add, in each of those lists: from breaking ties to real detours."""
DETOUR_LOSS = 0.1
"""What a varied route may cost beyond the cheapest. A real loss is seldom made good."""

Options = Callable[[Service], Mapping[Route, float]]
"""The routes that a service may take, best first, each with a cost that says how reluctantly."""


def reluctance(extra: float, hop_cost: float, hops: int = RELUCTANT_HOPS) -> float:
    """From 0 to 1, for a route that costs so much more than the cheapest."""
    return min(max(extra / hop_cost / hops, 0.0), 1.0)


def varied_options(
    net: Network,
    closed: Collection[int],
    prices: Sequence[float],
    hop_cost: float,
    known: Mapping[Service, Collection[Route]],
    rng: random.Random,
    breadth: int,
    hops: int,
) -> Options:
    """The known routes, and the cheapest few under each of several sets of blurred hop costs.

    One long list would vary only the last hops of the same route. `breadth` multiplies the
    usual length of each. `hops` is for `reluctance`.
    """
    costs = [prices[edge] + hop_cost for edge in net.edge]
    finders = [
        RouteFinder(net, [cost + hop_cost * blur * rng.random() for cost in costs], closed=closed)
        for blur in (BLURS if breadth else ())
    ]

    @functools.cache
    def options(service: Service) -> dict[Route, float]:
        routes = list(known.get(service, ()))
        if not routes:
            return {}
        count = min(ROUTES // len(BLURS), HOPS_LISTED // min(map(len, routes)))
        for finder in finders:
            routes += (route for _, route in finder.in_order(service, breadth * max(count, 1)))
        cost = {route: sum(map(costs.__getitem__, route)) for route in routes}
        least = min(cost.values())
        # Where requests compete, those that pay their way with hops to spare go first.
        dearness = reluctance(least - 1 + hops * hop_cost / 2, hop_cost, hops)
        return {
            route: dearness + reluctance(cost[route] - least, hop_cost, hops)
            for route in sorted(cost, key=cost.__getitem__)
            if cost[route] <= least + DETOUR_LOSS + CLIMBING_HOPS * hop_cost
        }

    return options
