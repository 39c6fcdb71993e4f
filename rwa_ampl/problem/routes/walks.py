"""Walks from one node to another within the limits: the cheapest, and all of them in order."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import inf
from operator import le
from typing import TYPE_CHECKING

from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes.graph import Graph, Priced, Work
from rwa_ampl.problem.routes.rules import Resource, used

if TYPE_CHECKING:
    from rwa_ampl.problem.routes.arrays import WalkArrays

STEPS_PER_ROUTE = 60
"""Where few routes exist, the search for more would wander without end."""
WORK_PER_LABEL = 8
"""A step of a search for walks takes as long as this many fibres of a tree."""
LISTED_AT_ONCE = 100
"""Who asks for more routes than this mostly stops early, which a compiled search cannot do."""

_Uses = tuple[float, ...]


class Walks:
    """A walk takes no fibre twice, never returns to its source, and stops at its target."""

    def __init__(
        self, net: Network, graph: Graph, pair: Pair, resources: tuple[Resource, ...]
    ) -> None:
        self.net, self.graph, self.resources = net, graph, resources
        self.source, self.target = pair
        self.cut_short = False
        """Whether `in_order` has ever stopped while walks within its limit might remain."""

    @cached_property
    def _arrays(self) -> WalkArrays:
        from rwa_ampl.problem.routes.arrays import WalkArrays

        return WalkArrays(self)

    def cheapest(self, below: float = inf) -> Priced:
        """The cost and the walk. Where all cost more than `below`, perhaps a bound and ()."""
        cost, route = self.graph.cheapest(self.source, self.target)
        for limit, _, most in self.resources:
            if used(self.net, limit, route) > most:
                return self.avoiding(frozenset(), below)
        return cost, route

    def avoiding(self, banned: frozenset[int], below: float = inf) -> Priced:
        """As `cheapest`, without some fibres. It is A* search with label setting.

        The labels of a fibre are settled cheapest first, so a later one is of use only if it has
        used less of some resource. That holds for walks, which may take a link both ways.
        """
        remaining, onward = tree = self.graph.tree(self.target)
        if Work.calls_for_kernels():
            found, _ = self._arrays.search(tree, banned, 1, None, below)
            return found[0] if found else (below, ())
        net, costs, after = self.net, self.graph.costs, self.graph.turns.after
        banned = banned.union(net.entering[self.source])
        settled: dict[int, list[_Uses]] = {}
        heap: list[tuple[float, float, int, Route, _Uses]] = [
            (remaining[f], -costs[f], 1, (f,), uses)
            for f in net.leaving[self.source]
            if f not in banned and (uses := self._step(None, -1, f)) is not None
        ]
        heapify(heap)
        while heap:
            least, gain, hops, walk, uses = heappop(heap)
            if least > below or least == inf:
                break
            Work.done += WORK_PER_LABEL
            if onward[fibre := walk[-1]] < 0:
                return -gain, walk
            if fibre not in settled:
                settled[fibre] = [uses]
            elif not uses or any(all(map(le, other, uses)) for other in settled[fibre]):
                continue
            else:
                settled[fibre].append(uses)
            for f, toll, connection in after[fibre]:
                if f in banned or (not uses and f in settled):
                    continue
                if (more := uses and self._step(uses, connection, f)) is not None:
                    cost = toll - gain
                    heappush(
                        heap, (cost + remaining[f], -cost - costs[f], hops + 1, (*walk, f), more)
                    )
        return below, ()

    def in_order(
        self, count: int, limit: float = inf, banned: frozenset[int] = frozenset()
    ) -> Iterator[Priced]:
        """Up to `count` valid legs that cost at most `limit`, cheapest first (A* search)."""
        net, graph, source, target = self.net, self.graph, self.source, self.target
        remaining, _ = tree = graph.tree_without(target, banned) if banned else graph.tree(target)
        limit, steps = min(limit, 1e300), count * STEPS_PER_ROUTE
        if Work.calls_for_kernels() and 0 < count <= LISTED_AT_ONCE:
            found, cut_short = self._arrays.search(tree, (), count, steps, limit)
            yield from found
            self.cut_short |= cut_short
            return
        fibres, costs, after = net.fibres, graph.costs, graph.turns.after
        # Among equal costs the longer start goes first, or ties would be explored breadth first.
        heap: list[tuple[float, int, float, Route, _Uses]] = [
            (round(remaining[f], 9), -1, costs[f], (f,), uses)
            for f in net.leaving[source]
            if (uses := self._step(None, -1, f)) is not None
        ]
        heapify(heap)
        for _ in range(steps):
            if not heap or heap[0][0] > limit:
                return
            if not count:
                break
            Work.done += WORK_PER_LABEL
            _, depth, cost, walk, uses = heappop(heap)
            if fibres[walk[-1]].head == target:
                count -= 1
                yield cost, walk
                continue
            for f, toll, connection in after[walk[-1]]:
                least = round(cost + toll + remaining[f], 9)
                if least > limit or fibres[f].head == source or self._is_detour(walk, f):
                    continue
                if (more := uses and self._step(uses, connection, f)) is not None:
                    heappush(heap, (least, depth - 1, cost + toll + costs[f], (*walk, f), more))
        self.cut_short = True

    def every(self, steps: int) -> list[Route] | None:
        """All valid legs, those with needless loops too, or None if it takes more steps."""
        net, after = self.net, self.graph.turns.after
        remaining, onward = self.graph.tree(self.target)
        legs: list[Route] = []
        stack: list[tuple[Route, _Uses | None]] = [((), None)]
        for _ in range(steps):
            walk, uses = stack.pop()
            if walk and onward[walk[-1]] < 0:
                legs.append(walk)
            else:
                starts = [(f, 0.0, -1) for f in net.leaving[self.source]]
                barred = {*net.held(walk), *net.entering[self.source]}
                for f, _, connection in after[walk[-1]] if walk else starts:
                    more = self._step(uses, connection, f)
                    if more is not None and f not in barred and remaining[f] < inf:
                        stack.append(((*walk, f), more))
            if not stack:
                return legs
        return None

    def _step(self, uses: _Uses | None, connection: int, fibre: int) -> _Uses | None:
        """The uses after one more fibre, or None if the target is then beyond a limit."""
        more = []
        for at, (limit, graph, most) in enumerate(self.resources):
            use = uses[at] + limit.connections.get(connection, 0.0) if uses else 0.0
            if use + graph.tree(self.target)[0][fibre] > most:
                return None
            more.append(use + graph.costs[fibre])
        return tuple(more)

    def _is_detour(self, walk: Route, fibre: int) -> bool:
        """Whether the walk holds this fibre already, or could have turned into it earlier."""
        net = self.net
        if fibre in walk or (net.duplex and net.opposite[fibre] in walk):
            return True
        for into, connection in net.before[fibre]:
            if into in walk and into != walk[-1] and self._is_free(connection):
                return True
        return False

    def _is_free(self, connection: int) -> bool:
        turns = self.graph.turns
        return not (
            connection in self.net.choices
            or connection in turns.closed
            or turns.tolls.get(connection)
            or any(resource.limit.connections.get(connection) for resource in self.resources)
        )
