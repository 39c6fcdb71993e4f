"""Shortest routes, for the report to say how far a detour goes and how much reach is lacking."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache

from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading.occupancy import Occupancy
from rwa_ampl.report.usage import Switching
from rwa_ampl.verifier.route_search import RouteSearch

Lengths = Callable[[str], dict[str, float]]
"""Takes a source node, and gives a length for each node that can be reached from it."""


def shortest_routes(
    instance: Instance, switching: Switching, *, in_km: bool, stop_at: Collection[str] = ()
) -> Lengths:
    """Measure the shortest routes under the switching that pass through no node of `stop_at`."""
    # The search counts km where the instance has a reach, and hops where it has none.
    unlimited = replace(instance, reach_km=math.inf if in_km else None)
    search = RouteSearch(Occupancy(unlimited, switching))

    @cache
    def from_node(source: str) -> dict[str, float]:
        fibres = dict(search.empty_network)
        fibres.update((node, {}) for node in stop_at if node != source)
        walks = search.walks_from(source, math.inf, fibres)
        return {node: walk.length for node, walk in walks.items()} | {source: 0}

    return from_node


def least_reach(instance: Instance, switching: Switching, sites: Collection[str]) -> Lengths:
    """Measure the least reach in km that a lightpath needs, if it may be regenerated at `sites`.

    That is the longest segment of the best chain: a minimax path, found by Dijkstra's algorithm.
    Regenerating never lengthens a segment, so each segment may end at the first site on its way.
    """
    segments = shortest_routes(instance, switching, in_km=True, stop_at=sites)

    @cache
    def from_node(source: str) -> dict[str, float]:
        needed: dict[str, float] = {}
        heap = [(0.0, source)]
        while heap:
            longest, node = heapq.heappop(heap)
            if node not in needed and (node == source or node in sites):
                for end, km in segments(node).items():
                    heapq.heappush(heap, (max(longest, km), end))
            needed.setdefault(node, longest)
        return needed

    return from_node
