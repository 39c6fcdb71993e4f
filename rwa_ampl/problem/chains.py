"""Regenerated lightpaths, as chains of segments that meet at nodes with regenerators (sites).

A segment is an ordinary lightpath, so this module knows only pairs of nodes, and no fibres.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import pairwise

from rwa_ampl.problem.instance import Pair

Chain = tuple[str, ...]
"""The source, the sites at which the lightpath is regenerated, and the destination."""

Arc = tuple[str, str, str]
"""A source, and the two ends of a segment that its chains may use."""

MANY_ARCS = 2000
"""Beyond this, generating the arcs that are needed is quicker than giving the master them all."""


def segment_limits(
    requests: Mapping[Pair, int], regenerators: Mapping[str, int], near: Callable[[Pair], bool]
) -> dict[Pair, int]:
    """Return the pairs that a segment may join, each with the most segments that a plan could use.

    Such a segment serves a request by itself, or else one of its ends takes a regenerator. `near`
    may rule out pairs that are beyond reach.
    """
    sources, targets = (dict.fromkeys(pair[end] for pair in requests) for end in (0, 1))
    limits, total = dict(requests), sum(requests.values())
    for start in {**sources, **regenerators}:
        for end in {**targets, **regenerators}:
            joints = regenerators.get(start, 0) + regenerators.get(end, 0)
            if start != end and joints and total and near((start, end)):
                limits[start, end] = min(requests.get((start, end), 0) + joints, total)
    return limits


class SegmentGraph:
    """The graph whose arcs are the pairs that one segment can join."""

    def __init__(self, pairs: Iterable[Pair]) -> None:
        self.successors: dict[str, list[str]] = {}
        for start, end in pairs:
            self.successors.setdefault(start, []).append(end)

    def cheapest_chains(
        self, source: str, segment_cost: Callable[[Pair], float], sites: Mapping[str, float]
    ) -> dict[str, tuple[float, Chain]]:
        """Return the cheapest chain to each node that has one, by Dijkstra's algorithm.

        `sites` has the cost of a regenerator at each node where one may be used. No cost is
        negative, and a segment that costs infinity does not exist.
        """
        found: dict[str, tuple[float, Chain]] = {}
        heap: list[tuple[float, int, Chain]] = [(0.0, 0, (source,))]
        while heap:
            cost, segments, chain = heappop(heap)
            if (node := chain[-1]) in found:
                continue
            found[node] = cost, chain
            if node != source:
                cost += sites.get(node, math.inf)
            for end in self.successors.get(node, ()) if cost < math.inf else ():
                if end not in found and (more := segment_cost((node, end))) < math.inf:
                    heappush(heap, (cost + more, segments + 1, (*chain, end)))
        del found[source]
        return found


class ChainArcs:
    """The arcs that the master has a variable for, numbered as they came.

    A continent has too many arcs to translate, so there the routing LP generates those that it
    needs, as columns.
    """

    def __init__(
        self, requests: Iterable[Pair], sites: Iterable[str], pairs: Iterable[Pair]
    ) -> None:
        self._requests, self._sites = dict.fromkeys(requests), dict.fromkeys(sites)
        self.graph = SegmentGraph(pairs if self._sites else ())
        self.numbers: dict[Arc, int] = {}
        self.is_complete = False
        """Whether the master has every arc. If not, only the routing LP can prove a bound."""
        if sum(1 for _ in self._every_arc()) <= MANY_ARCS:
            self.complete()

    def add(self, chains: Iterable[Chain]) -> None:
        """Give the models that are opened from now on the arcs of these chains."""
        for arc in (arc for chain in chains for arc in arcs_of(chain)):
            self.numbers.setdefault(arc, len(self.numbers))

    def complete(self) -> None:
        """Add every arc, for a method that cannot generate them."""
        for arc in self._every_arc():
            self.numbers.setdefault(arc, len(self.numbers))
        self.is_complete = True

    def _every_arc(self) -> Iterator[Arc]:
        """A segment starts at the source or a site, and ends at a site or a destination."""
        for source in dict.fromkeys(source for source, _ in self._requests):
            for start in {source: None, **self._sites}:
                for end in self.graph.successors.get(start, ()):
                    is_last = start != source and (source, end) in self._requests
                    if end != source and (is_last or end in self._sites):
                        yield source, start, end


def arcs_of(chain: Chain) -> list[Arc]:
    """Return the arcs that a chain takes."""
    return [(chain[0], *pair) for pair in pairwise(chain)]


def decomposed(flows: Mapping[Arc, int], ends: Mapping[Pair, int]) -> Counter[Chain]:
    """Return the chains of an integer flow, so many for each pair. Flow in a cycle is left out."""
    left, chains = Counter(flows), Counter[Chain]()
    pairs_of: dict[str, list[Pair]] = {}
    for source, start, end in flows:
        pairs_of.setdefault(source, []).append((start, end))
    for (source, target), count in ends.items():
        sites = {start: 0.0 for start, _ in pairs_of[source]}
        while count > 0:
            graph = SegmentGraph(pair for pair in pairs_of[source] if left[source, *pair] > 0)
            _, chain = graph.cheapest_chains(source, lambda _: 1.0, sites)[target]
            copies = min(count, *(left[arc] for arc in arcs_of(chain)))
            left.subtract(dict.fromkeys(arcs_of(chain), copies))
            chains[chain] += copies
            count -= copies
    return chains
