"""Shortest routes, for the report to say how far a detour goes and how much reach is lacking."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from typing import TypeVar

from rwa_ampl.problem.instance import Instance
from rwa_ampl.report.usage import Switching
from rwa_ampl.verifier.fabric import Fabric, two_way

Lengths = Callable[[str], dict[str, float]]
"""Takes a source node, and gives a length for each node that can be reached from it."""

_State = TypeVar("_State", str, tuple[str, str])


def shortest_routes(
    instance: Instance, switching: Switching, *, in_km: bool, stop_at: Collection[str] = ()
) -> Lengths:
    """Measure the shortest routes under the switching that pass through no node of `stop_at`."""
    fabric = (two_way if instance.duplex else Fabric)(instance, switching)
    lengths = {link.id: (link.km or 0) if in_km else 1 for link in instance.links}

    def onward(state: tuple[str, str], so_far: float) -> Iterator[tuple[tuple[str, str], float]]:
        """A state is a node and the link that led to it, or "" where any link may follow."""
        node, link_in = state
        for link, head in fabric.leaving[node].items():
            if not link_in or (node not in stop_at and fabric.is_connected(node, link_in, link)):
                yield (head, link if switching or stop_at else ""), so_far + lengths[link]

    @cache
    def from_node(source: str) -> dict[str, float]:
        nearest: dict[str, float] = {}
        for (node, _), length in _dijkstra((source, ""), onward):
            nearest.setdefault(node, length)
        return nearest

    return from_node


def least_reach(instance: Instance, switching: Switching, sites: Collection[str]) -> Lengths:
    """Measure the least reach in km that a lightpath needs, if it may be regenerated at `sites`.

    That is the longest segment of the best chain, a minimax path. Regenerating never lengthens a
    segment, so only the segments that end at the first site on their way need to be tried.
    """
    segments = shortest_routes(instance, switching, in_km=True, stop_at=sites)

    @cache
    def from_node(source: str) -> dict[str, float]:
        def onward(node: str, longest: float) -> Iterator[tuple[str, float]]:
            if node == source or node in sites:
                yield from ((end, max(longest, km)) for end, km in segments(node).items())

        return dict(_dijkstra(source, onward))

    return from_node


def _dijkstra(
    start: _State, onward: Callable[[_State, float], Iterable[tuple[_State, float]]]
) -> Iterator[tuple[_State, float]]:
    """Yield the states with their least lengths, the nearest first."""
    best, heap = {start: 0.0}, [(0.0, start)]
    while heap:
        length, state = heapq.heappop(heap)
        if length == best[state]:
            yield state, length
            for following, longer in onward(state, length):
                if longer < best.get(following, math.inf):
                    best[following] = longer
                    heapq.heappush(heap, (longer, following))
