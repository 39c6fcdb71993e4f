"""Cuts on triples of edges, which bring some of wavelength continuity back into the routing LP.

Routes that each use two of the same three edges all meet one another, so they need different
wavelengths, and there can be at most W of them. That is RouteTriple in routing.mod: a clique cut.
There are too many triples to list, so this module finds those that an LP solution violates.
It also prices routes under their duals, which a plain shortest path search cannot do.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from heapq import heappop, heappush
from itertools import count, permutations
from typing import Any

from rwa_ampl.bounds.route_prices import PricedTriple, RouteDuals
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder

Triple = frozenset[int]

CUTS_PER_ROUND = 30
"""Each round translates the model anew, but further cuts would be near copies of the worst ones."""
LEAST_VIOLATION = 0.01
"""In lightpaths. A cut that is violated by less would hardly move the bound."""
PRICING_NODES = 30
"""Branch-and-bound nodes for one service's cheapest route. Most need one, or a handful."""


def violated(net: Network, flows: Mapping[Route, float]) -> list[Triple]:
    """Return the triples that these flows overload the most, the worst first."""
    routes_on: dict[int, set[Route]] = defaultdict(set)
    shared: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for route, flow in flows.items():
        for edge in net.edges(route):
            routes_on[edge].add(route)
        for first, second in permutations(net.edges(route), 2):
            shared[first][second] += flow

    most = net.wavelengths + LEAST_VIOLATION
    loads: dict[Triple, float] = {}
    # Of the three pairs of edges in an overloaded triple, one carries over a third of the load.
    heavy = [(a, b) for a in shared for b in shared[a] if a < b and 3 * shared[a][b] > most]
    for a, b in heavy:
        net.check_time()
        for c in sorted(shared[a].keys() & shared[b].keys()):
            load = shared[a][b] + shared[a][c] + shared[b][c]
            if load > most:  # a route on all three edges has been counted three times
                on_all = routes_on[a] & routes_on[b] & routes_on[c]
                loads[frozenset((a, b, c))] = load - 2 * sum(flows[r] for r in sorted(on_all))
    overloaded = [triple for triple, load in loads.items() if load > most]
    return sorted(overloaded, key=lambda triple: -loads[triple])[:CUTS_PER_ROUND]


def priced(net: Network, triple: Triple, price: float) -> PricedTriple:
    """Return the triple with the connections on which its price can be charged as a toll.

    Those lead from one of its edges to another, all at one node. Each crossing of that node takes
    two of the three edges, so no route pays twice. Most triples under duplex are three links of
    one node, and tolls then charge every route exactly.
    """
    at_node: dict[str, set[int]] = defaultdict(set)
    for edge in sorted(triple):
        for fibre in net.held((edge,)):
            for following, connection in net.after[fibre]:
                one_way_of_two = net.duplex and connection > net.reverse[connection]
                if net.edge[following] in triple and not one_way_of_two:
                    at_node[net.node_of(connection)].add(connection)
    most = max([set[int](), *at_node.values()], key=len)
    return PricedTriple(triple, price, frozenset(most))


class TriplePricing:
    """Finds cheapest routes, surcharges included, by branch and bound over shortest paths.

    If a shortest path owes a surcharge for two edges of a triple, then every route either avoids
    the first edge, or avoids the second, or pays the triple's price. Those are the three branches.
    """

    def __init__(
        self,
        net: Network,
        duals: RouteDuals,
        finder_at: Callable[[list[float], dict[int, float]], RouteFinder],
    ) -> None:
        """`finder_at` makes a route search from the prices of edges and the tolls."""
        self._net, self._duals, self._finder_at = net, duals, finder_at
        self._finder = functools.cache(self._new_finder)

    def cheapest(self, service: Service, limit: float) -> tuple[Route, float]:
        """Return a route that costs less than `limit`, or none, and a lower bound on all costs."""
        order, nothing = count(), frozenset[Any]()
        nodes = [(0.0, next(order), nothing, nothing)]  # bound, age, edges avoided, triples paid
        least = limit  # over the nodes that have been closed
        for _ in range(PRICING_NODES):
            if not nodes:
                break
            _, _, avoided, paid = heappop(nodes)
            finder = self._finder(avoided, frozenset(t for t in paid if t.connections))
            owed = math.fsum(triple.price for triple in paid)
            cost, route = finder.cheapest(service, limit - owed)
            bound = finder.least(service, limit - owed) + owed
            if cost + owed >= limit:
                least = min(least, bound)
                continue
            unpaid = [t for t in self._duals.surcharged(self._net, route) if t not in paid]
            if not unpaid:
                return route, min([least, bound, *(node[0] for node in nodes)])
            triple = max(unpaid, key=lambda triple: triple.price)
            for edge in sorted(triple.edges.intersection(self._net.edges(route)))[:2]:
                heappush(nodes, (bound, next(order), avoided | {edge}, paid))
            heappush(nodes, (bound, next(order), avoided, paid | {triple}))
        return (), min([least, *(node[0] for node in nodes)])

    def _new_finder(self, avoided: frozenset[int], paid: frozenset[PricedTriple]) -> RouteFinder:
        """A triple whose price is paid must not be charged again through its tolls."""
        prices = [math.inf if e in avoided else p for e, p in enumerate(self._duals.prices)]
        tolls = dict(self._duals.tolls)
        for triple in paid:
            tolls |= {c: max(tolls.get(c, 0.0) - triple.price, 0.0) for c in triple.connections}
        return self._finder_at(prices, tolls)
