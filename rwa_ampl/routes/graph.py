"""The fibres as a graph with costs, and its trees of cheapest walks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import inf

from rwa_ampl.network import Network, Route

Priced = tuple[float, Route]
NONE: Priced = (inf, ())

Tree = tuple[list[float], list[int]]
"""For each fibre, the least cost from its start to one target, and the next fibre or -1."""


class Turns:
    """The open connections, with their tolls."""

    def __init__(self, net: Network, tolls: Mapping[int, float], closed: Collection[int]) -> None:
        self.tolls, self.closed = tolls, closed
        self._after, self._before = net.after, net.before

    @cached_property
    def after(self) -> list[list[tuple[int, float, int]]]:
        """By fibre: (next fibre, toll, connection)."""
        toll, closed = self.tolls.get, self.closed
        return [[(f, toll(c, 0.0), c) for f, c in near if c not in closed] for near in self._after]

    @cached_property
    def before(self) -> list[list[tuple[int, float]]]:
        """By fibre: (earlier fibre, toll)."""
        toll, closed = self.tolls.get, self.closed
        return [[(f, toll(c, 0.0)) for f, c in near if c not in closed] for near in self._before]


class Graph:
    """A fibre that costs inf is shut."""

    def __init__(self, net: Network, costs: Sequence[float], turns: Turns) -> None:
        self.costs, self.turns = costs, turns
        self._entering, self._leaving = net.entering, net.leaving
        self._trees: dict[str, Tree] = {}

    def cheapest(self, source: str, target: str) -> Priced:
        """A cheapest walk, whatever the limits."""
        remaining, onward = self.tree(target)
        starts = self._leaving[source]
        fibre = min(starts, key=remaining.__getitem__, default=-1)
        if fibre < 0 or (cost := remaining[fibre]) == inf:
            return NONE
        walk = [fibre]
        while (fibre := onward[fibre]) >= 0:
            if fibre in starts:  # after a loop that costs nothing
                walk.clear()
            walk.append(fibre)
        return cost, tuple(walk)

    def tree(self, target: str) -> Tree:
        if target not in self._trees:
            self._trees[target] = self.tree_without(target, ())
        return self._trees[target]

    def tree_without(self, target: str, banned: Iterable[int]) -> Tree:
        """Dijkstra's algorithm, backwards from the target."""
        costs, before = list(self.costs), self.turns.before
        for fibre in banned:
            costs[fibre] = inf
        remaining, onward = [inf] * len(costs), [-1] * len(costs)
        heap = [(costs[fibre], fibre) for fibre in self._entering[target]]
        for cost, fibre in heap:
            remaining[fibre] = cost
        heapify(heap)
        while heap:
            cost, fibre = heappop(heap)
            if cost > remaining[fibre]:
                continue
            for earlier, toll in before[fibre]:
                if (total := cost + toll + costs[earlier]) < remaining[earlier]:
                    remaining[earlier], onward[earlier] = total, fibre
                    heappush(heap, (total, earlier))
        return remaining, onward
