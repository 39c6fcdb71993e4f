"""The routes among which wavelength assignment may choose."""

from __future__ import annotations

import functools
import random
from collections.abc import Callable, Collection, Mapping, Sequence

from rwa_ampl import tuning_lightpaths as tuning
from rwa_ampl.network import Network, Route, Service
from rwa_ampl.routes import RouteFinder

Options = Callable[[Service], Mapping[Route, float]]
"""The routes that a service may take, best first, each with a cost that says how reluctantly."""


def reluctance(extra: float, hop_cost: float) -> float:
    """From 0 to 1, for a route that costs so much more than the cheapest."""
    return min(max(extra / hop_cost / tuning.RELUCTANT_HOPS, 0.0), 1.0)


def varied_options(
    net: Network,
    closed: Collection[int],
    prices: Sequence[float],
    hop_cost: float,
    known: Mapping[Service, Collection[Route]],
    rng: random.Random,
    blurs: Sequence[float] = tuning.BLURS,
) -> Options:
    """The known routes, and the cheapest few under each of several sets of blurred hop costs.

    One long list would vary only the last hops of the same route.
    """
    costs = [prices[slot] + hop_cost for slot in net.slot]
    finders = [
        RouteFinder(net, [cost + hop_cost * blur * rng.random() for cost in costs], closed=closed)
        for blur in blurs
    ]

    @functools.cache
    def options(service: Service) -> dict[Route, float]:
        routes = list(known.get(service, ()))
        if not routes:
            return {}
        hops = min(map(len, routes))
        count = max(min(tuning.ROUTES // max(len(blurs), 1), tuning.HOPS_LISTED // hops), 1)
        for finder in finders:
            routes += (route for _, route in finder.in_order(service, count))
        cost = {route: sum(map(costs.__getitem__, route)) for route in routes}
        least = min(cost.values())
        # Where requests compete, those that pay their way with hops to spare go first.
        dearness = reluctance(least - 1 + tuning.RELUCTANT_HOPS * hop_cost / 2, hop_cost)
        return {
            route: dearness + reluctance(cost[route] - least, hop_cost)
            for route in sorted(cost, key=cost.__getitem__)
            if cost[route] <= least + tuning.DETOUR_LOSS + tuning.RELUCTANT_HOPS * hop_cost
        }

    return options
