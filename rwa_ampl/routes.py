"""Searching the expanded graph for routes.

These searches run thousands of times under changing prices, so they work on the network's plain
lists, where they are several times quicker than on a networkx graph.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from math import inf

from rwa_ampl.instance import Pair
from rwa_ampl.network import Network, Route

_STEPS_PER_ROUTE = 60  # where few routes exist, the search for more would wander without end


class RouteFinder:
    """Cheap routes under one set of positive fibre costs and connection tolls."""

    def __init__(
        self,
        net: Network,
        costs: Sequence[float] | None = None,
        tolls: dict[int, float] | None = None,
        closed: Collection[int] = (),
    ) -> None:
        self._net = net
        self._costs = costs or [1.0] * len(net.fibres)
        tolls = tolls or {}

        def steps(neighbours: list[list[tuple[int, int]]]) -> list[list[tuple[int, float]]]:
            return [
                [(fibre, tolls.get(c, 0.0)) for fibre, c in near if c not in closed]
                for near in neighbours
            ]

        self._after, self._before = steps(net.after), steps(net.before)
        self.cut_short = False
        """Whether `in_order` has ever stopped while routes within its limit might remain."""
        self._trees: dict[str, tuple[list[float], list[int]]] = {}

    def cheapest(self, pair: Pair) -> tuple[float, Route]:
        """The cost and the fibres of a cheapest route, or (inf, ()) when there is none."""
        remaining, onward = self._tree(pair[1])
        fibre = min(self._net.leaving[pair[0]], key=remaining.__getitem__, default=-1)
        if fibre < 0 or remaining[fibre] == inf:
            return inf, ()
        route = [fibre]
        while onward[route[-1]] >= 0:
            route.append(onward[route[-1]])
        return remaining[fibre], tuple(route)

    def cheapest_routes(self, pairs: Iterable[Pair]) -> list[Route]:
        """A cheapest route for each pair that has one."""
        return [route for pair in pairs if (route := self.cheapest(pair)[1])]

    def in_order(self, pair: Pair, count: int, limit: float = inf) -> Iterator[tuple[float, Route]]:
        """Up to `count` routes that cost at most `limit`, cheapest first (A* search)."""
        source, target = pair
        fibres, remaining = self._net.fibres, self._tree(target)[0]
        limit = min(limit, 1e300)
        # Among equal costs the longer start goes first, or ties would be explored breadth first.
        heap: list[tuple[float, int, float, Route]] = [
            (round(remaining[f], 9), -1, self._costs[f], (f,)) for f in self._net.leaving[source]
        ]
        heapify(heap)
        for _ in range(count * _STEPS_PER_ROUTE):
            if not heap or heap[0][0] > limit:
                return
            if not count:
                break
            _, depth, cost, route = heappop(heap)
            if fibres[route[-1]].head == target:
                count -= 1
                yield cost, route
                continue
            for fibre, toll in self._after[route[-1]]:
                if fibres[fibre].head != source and not self._is_detour(route, fibre):
                    least = round(cost + toll + remaining[fibre], 9)
                    heappush(
                        heap, (least, depth - 1, cost + toll + self._costs[fibre], (*route, fibre))
                    )
        self.cut_short = True

    def _is_detour(self, route: Route, fibre: int) -> bool:
        """Whether the route has this fibre already, or could have turned into it earlier."""
        net = self._net
        if fibre in route:
            return True
        return any(
            into in route and into != route[-1] and c not in net.choices
            for into, c in net.before[fibre]
        )

    def _tree(self, target: str) -> tuple[list[float], list[int]]:
        """For each fibre, the least cost from its start to the target, and the next fibre."""
        if target not in self._trees:
            costs = self._costs
            remaining, onward = [inf] * len(costs), [-1] * len(costs)
            heap = [(costs[fibre], fibre) for fibre in self._net.entering[target]]
            for cost, fibre in heap:
                remaining[fibre] = cost
            heapify(heap)
            while heap:
                cost, fibre = heappop(heap)
                if cost > remaining[fibre]:
                    continue
                for earlier, toll in self._before[fibre]:
                    if (total := cost + toll + costs[earlier]) < remaining[earlier]:
                        remaining[earlier], onward[earlier] = total, fibre
                        heappush(heap, (total, earlier))
            self._trees[target] = remaining, onward
        return self._trees[target]
