"""Cuts on triples of edges, which bring some of wavelength continuity back into the routing LP.

Routes that each use two of the same three edges all meet one another, so they need different
wavelengths, and there can be at most W of them. That is RouteTriple in routing.mod: a clique cut.
There are too many triples to list, so this module finds those that an LP solution violates.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import permutations

from rwa_ampl.bounds.route_prices import PricedTriple
from rwa_ampl.problem.network import Network, Route

Triple = frozenset[int]

CUTS_PER_ROUND = 30
"""Each round costs a translation, but most violated triples are near copies of the worst ones."""
LEAST_VIOLATION = 0.01
"""In lightpaths. A cut that is violated by less would hardly move the bound."""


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
