"""The k shortest routes of each pair, by Yen's algorithm, within the nodes' connections."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from itertools import islice

import networkx as nx

from rwa_ampl.instance import Pair
from rwa_ampl.network import Network, Route

Candidates = dict[Pair, list[Route]]

ROUTES_PER_PAIR = 5
_MOST_EXAMINED = 50  # for each pair, since most long routes hold a needless loop
_ADD, _DROP = -1, -2


def shortest_routes(net: Network, count: int = ROUTES_PER_PAIR) -> Candidates:
    """Fewest hops first. A route with a needless loop does not take up one of the places."""
    candidates = {}
    for pair in net.demands:
        examined = islice(_by_hops(net, pair), _MOST_EXAMINED)
        candidates[pair] = list(islice((r for r in examined if not _has_shortcut(net, r)), count))
    return candidates


def _by_hops(net: Network, pair: Pair) -> Iterator[Route]:
    """Paths in the graph whose vertices are the fibres and whose arcs are the connections."""
    source, target = pair
    turns: nx.DiGraph[int] = nx.DiGraph()
    turns.add_nodes_from((_ADD, _DROP))
    turns.add_edges_from(ends for ends in net.ends if net.fibres[ends[0]].head not in pair)
    turns.add_edges_from((_ADD, fibre) for fibre in net.leaving[source])
    turns.add_edges_from((fibre, _DROP) for fibre in net.entering[target])
    with contextlib.suppress(nx.NetworkXNoPath):
        for path in nx.shortest_simple_paths(turns, _ADD, _DROP):
            yield tuple(path[1:-1])


def _has_shortcut(net: Network, route: Route) -> bool:
    return any(
        (fibre, later) in net.connections
        for place, fibre in enumerate(route)
        for later in route[place + 2 :]
    )
