"""The fibres as a graph with costs, and its trees of cheapest walks."""

from __future__ import annotations

import sys
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from rwa_ampl.problem.network import Network, Route

if TYPE_CHECKING:
    from rwa_ampl.problem.routes.arrays import GraphArrays, TurnArrays

PLAIN_WORK = 1_500_000
"""Fibres searched in plain Python, about a second's worth, before numba is worth its import.

Where it is imported already, loading the kernels costs about a quarter of that.
"""

Priced = tuple[float, Route]
NONE: Priced = (inf, ())

Tree = tuple[Sequence[float], Sequence[int]]
"""For each fibre, the least cost from its start to one target, and the next fibre or -1."""


class Work:
    """What this process has searched in plain Python. The kernels then take over, unnoticed."""

    done = 0

    @classmethod
    def calls_for_kernels(cls) -> bool:
        return cls.done >= PLAIN_WORK / (4 if "numba" in sys.modules else 1)


class Shape(NamedTuple):
    """Parts of a network. What is cached for a network must not hold on to the network itself."""

    after: list[list[tuple[int, int]]]
    before: list[list[tuple[int, int]]]
    connections: int
    choices: frozenset[int]
    twins: list[int]
    """By fibre, the other one that a lightpath holds with it, or -1."""


class Turns:
    """The open connections, with their tolls."""

    def __init__(self, net: Network, tolls: Mapping[int, float], closed: Collection[int]) -> None:
        self.tolls, self.closed = tolls, closed
        twins = net.opposite if net.duplex else [-1] * len(net.fibres)
        self.shape = Shape(net.after, net.before, len(net.ends), net.choices, twins)

    @cached_property
    def arrays(self) -> TurnArrays:
        from rwa_ampl.problem.routes.arrays import TurnArrays

        return TurnArrays(self)

    @cached_property
    def after(self) -> list[list[tuple[int, float, int]]]:
        """By fibre: (next fibre, toll, connection)."""
        toll, closed = self.tolls.get, self.closed
        return [
            [(f, toll(c, 0.0), c) for f, c in near if c not in closed] for near in self.shape.after
        ]

    @cached_property
    def before(self) -> list[list[tuple[int, float]]]:
        """By fibre: (earlier fibre, toll)."""
        toll, closed = self.tolls.get, self.closed
        return [
            [(f, toll(c, 0.0)) for f, c in near if c not in closed] for near in self.shape.before
        ]


class Graph:
    """A fibre that costs inf is shut."""

    def __init__(self, net: Network, costs: Sequence[float], turns: Turns) -> None:
        self.costs, self.turns = costs, turns
        self._entering, self._leaving = net.entering, net.leaving
        self._trees: dict[str, Tree] = {}

    @cached_property
    def arrays(self) -> GraphArrays:
        from rwa_ampl.problem.routes.arrays import GraphArrays

        return GraphArrays(self.costs, self.turns.arrays)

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

    def tree_without(self, target: str, banned: Collection[int]) -> Tree:
        """Dijkstra's algorithm, backwards from the target."""
        if Work.calls_for_kernels():
            return self.arrays.tree(self._entering[target], banned)
        Work.done += len(self.costs)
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
