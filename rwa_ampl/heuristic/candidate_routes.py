"""The routes among which ejection chains may choose for each service."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping

from rwa_ampl.heuristic.relaxing import FractionalRouting
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.routes import RouteFinder

Candidates = Callable[[Service], Mapping[Route, float]]
"""Gives a service's routes, the best first, each with a cost of about 0 to 1.

A cost of 1 makes a route as unwelcome as ejecting a lightpath of the same weight.
"""

NOISE = 0.2, 0.5, 1.0, 2.0
"""One long list of cheapest routes would vary only its last hops. So there are four short lists,
and in each the cost of an edge grows by a random part of so many hop costs."""
ROUTES_PER_LIST, HOPS_PER_LIST = 8, 60
"""More routes slow a move down by more than they help it, and long routes slow it the most."""
LARGEST_LOSS = 0.1
"""In lightpaths: how much dearer than the cheapest a route may be. More is seldom made up for."""


def candidate_routes(
    problem: Subproblem, routing: FractionalRouting, detour: float, breadth: int = 1
) -> Candidates:
    """Return the routing's own routes, and others that cost little more at its prices.

    A route with `detour` more hops than the cheapest gets a cost of 1. `breadth` multiplies the
    length of the lists. The routes of a service are searched for when they are first needed.
    """
    net, duals, hop, random = problem.net, routing.duals, routing.hop_cost, problem.context.random
    costs = [duals.prices[edge] + hop for edge in net.edge]
    finders = [
        RouteFinder(
            net, [c + hop * noise * random.random() for c in costs], duals.tolls, problem.closed
        )
        for noise in NOISE
    ]
    in_use = defaultdict(list)
    for route in routing.flows:
        in_use[net.service(route)].append(route)
    # Under an edited master, the LP's prices say little about which integer solutions are good.
    largest_loss = LARGEST_LOSS + 12 * hop if problem.context.edits.stock_traffic else math.inf

    def price(route: Route) -> float:
        tolls = sum(duals.tolls.get(c, 0.0) for c in net.crossings(route)) if duals.tolls else 0.0
        return sum(map(costs.__getitem__, route)) + tolls + duals.surcharge(net, route)

    def as_cost(excess: float) -> float:
        return min(max(excess / hop / detour, 0.0), 1.0)

    @functools.cache
    def candidates(service: Service) -> dict[Route, float]:
        routes = list(in_use[service]) or finders[0].cheapest_routes([service])
        if not routes:
            return {}
        count = breadth * max(min(ROUTES_PER_LIST, HOPS_PER_LIST // min(map(len, routes))), 1)
        limit = min(map(price, routes)) + largest_loss
        for finder, noise in zip(finders, NOISE, strict=True):
            noisy_limit = limit + noise * hop * len(routes[0])
            routes += (route for _, route in finder.in_order(service, count, noisy_limit))
        prices = {route: price(route) for route in routes}
        least = min(prices.values())
        # A service whose cheapest route costs nearly its worth of 1 gives way to cheaper services.
        handicap = as_cost(least - 1 + detour * hop / 2)
        return {
            route: handicap + as_cost(prices[route] - least)
            for route in sorted(prices, key=prices.__getitem__)
            if prices[route] <= least + largest_loss
        }

    return candidates
