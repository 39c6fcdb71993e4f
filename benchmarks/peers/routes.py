"""The k shortest routes of each pair, by Yen's algorithm, under the instance's rules."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator
from itertools import islice

import networkx as nx

from rwa_ampl.problem.instance import KM_TOLERANCE, Pair
from rwa_ampl.problem.network import Network, Route, Service

Candidates = dict[Pair, list[Route]]

ROUTES_PER_PAIR = 5
_MOST_EXAMINED = 50  # for each pair, since most long routes hold a needless loop
_ADD, _DROP = -1, -2


def shortest_routes(net: Network, count: int = ROUTES_PER_PAIR) -> Candidates:
    """Fewest hops first, or fewest km under a reach. A needless loop takes none of the places.

    For protected requests, each is listed again with the shortest backup that it leaves room for.
    """
    candidates = {}
    for pair in net.demands:
        routes = list(islice(_usable(net, pair), count))
        candidates[pair] = list(routes) if Service(*pair) in net.services else []
        for route in routes if Service(*pair, protected=True) in net.services else ():
            backup = next(_usable(net, pair, avoided=_failing_with(net, route)), None)
            if backup and backup + route not in candidates[pair]:
                candidates[pair].append(route + backup)
    return candidates


def free_wavelengths(net: Network) -> list[set[int]]:
    """On each fibre, those that are neither unavailable nor lit, counted from 1."""
    return [{w + 1 for w in range(net.wavelengths) if not mask >> w & 1} for mask in net.taken]


def _usable(net: Network, pair: Pair, avoided: Collection[int] = ()) -> Iterator[Route]:
    reach = net.instance.reach_km
    for route in islice(_shortest_first(net, pair, avoided), _MOST_EXAMINED):
        if reach and sum(net.fibres[fibre].km or 0 for fibre in route) > reach + KM_TOLERANCE:
            return
        if len(set(net.edges(route))) == len(route) and not _has_shortcut(net, route):
            yield route


def _shortest_first(net: Network, pair: Pair, avoided: Collection[int]) -> Iterator[Route]:
    """Paths in the graph whose vertices are the fibres and whose arcs are the connections."""
    source, target = pair
    turns: nx.DiGraph[int] = nx.DiGraph()
    turns.add_nodes_from((_ADD, _DROP))
    turns.add_edges_from(
        (into, out)
        for (into, out), back in zip(net.ends, net.reverse, strict=True)
        if net.fibres[into].head not in pair and not (net.duplex and back < 0)
    )
    turns.add_edges_from((_ADD, fibre) for fibre in net.leaving[source])
    turns.add_edges_from((fibre, _DROP) for fibre in net.entering[target])
    turns.remove_nodes_from(avoided)
    if net.duplex:
        turns.remove_nodes_from(fibre for fibre, back in enumerate(net.opposite) if back < 0)

    def km(_: int, fibre: int, __: object) -> float:
        return 0.0 if fibre == _DROP else net.fibres[fibre].km or 0.0

    with contextlib.suppress(nx.NetworkXNoPath):
        for path in nx.shortest_simple_paths(turns, _ADD, _DROP, km if net.reach else None):
            yield tuple(path[1:-1])


def _failing_with(net: Network, route: Route) -> list[int]:
    """The fibres that share a link or a risk with the route."""
    links = {net.fibres[fibre].link for fibre in route}
    risks = {risk for fibre in route for risk in net.fibres[fibre].risks}
    return [n for n, x in enumerate(net.fibres) if x.link in links or risks.intersection(x.risks)]


def _has_shortcut(net: Network, route: Route) -> bool:
    return any(
        later == onward
        for place, fibre in enumerate(route)
        for later in route[place + 2 :]
        for onward, _ in net.after[fibre]
    )
