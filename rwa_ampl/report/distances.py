"""Shortest routes, for the report to say how far a detour goes and how much reach is lacking."""

from __future__ import annotations

import heapq
import math
import operator
from collections.abc import Callable, Collection, Mapping
from functools import cache

from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading.occupancy import Occupancy
from rwa_ampl.report.usage import Switching, fibres_of
from rwa_ampl.verifier.route_search import RouteSearch

Lengths = Callable[[str], dict[str, float]]
"""Takes a source node, and gives a length for each node that can be reached from it."""


def shortest_over_links(instance: Instance, *, in_km: bool) -> Lengths:
    """Measure the shortest routes, in km or in hops, as if every node were fully connected."""
    neighbours: dict[str, dict[str, float]] = {node.name: {} for node in instance.nodes}
    # Of parallel links, the shortest is entered last.
    for link in sorted(instance.links, key=lambda link: -(link.km or 0)):
        for tail, head in () if link.directed and instance.duplex else fibres_of(link):
            neighbours[tail][head] = (link.km or 0) if in_km else 1
    return cache(lambda source: _dijkstra(source, neighbours, operator.add))


def least_reach(instance: Instance, switching: Switching, sites: Collection[str]) -> Lengths:
    """Measure the least reach in km that a lightpath needs, if it may be regenerated at `sites`.

    That is the longest segment of the best chain, a minimax path. Regenerating never lengthens a
    segment, so each segment may end at the first site on its way. The instance must have a reach.
    """
    search = RouteSearch(Occupancy(instance, switching))

    def segments(start: str) -> dict[str, float]:
        fibres = dict(search.empty_network)
        fibres.update((site, {}) for site in sites if site != start)
        return {end: w.length for end, w in search.walks_from(start, math.inf, fibres).items()}

    from_sites = {site: segments(site) for site in sites}
    return cache(lambda source: _dijkstra(source, from_sites | {source: segments(source)}, max))


def _dijkstra(
    source: str, steps: Mapping[str, Mapping[str, float]], extend: Callable[[float, float], float]
) -> dict[str, float]:
    """Find the least length to each node. `extend` gives a path's length after one more step."""
    best, heap = {source: 0.0}, [(0.0, source)]
    while heap:
        length, node = heapq.heappop(heap)
        if length > best[node]:
            continue
        for head, step in steps.get(node, {}).items():
            if (longer := extend(length, step)) < best.get(head, math.inf):
                best[head] = longer
                heapq.heappush(heap, (longer, head))
    return best
