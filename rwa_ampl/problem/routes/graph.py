"""The fibres of a network as a graph with costs, in the arrays that searches.py reads."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate
from math import inf

from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import searches
from rwa_ampl.problem.routes.searches import Arcs, Floats, Ints
from rwa_ampl.support.compiling import Kernel, abandoned, compiled

PLAIN_WORK = 1_000_000
"""Fibres to search in the interpreter, about a second's worth, before numba is worth its import."""

Priced = tuple[float, Route]

Tree = tuple[Floats, Ints]
"""For each fibre, the least cost from its start to one target, and the next fibre or -1."""


class Work:
    """Counts the fibres and labels that this process has searched, to decide when to compile."""

    done = 0


def fastest(search: Kernel, layout: Layout) -> Kernel:
    """The search itself, or its compiled form once there is enough work, done or ahead."""
    enough = PLAIN_WORK / 4 if "numba" in sys.modules else PLAIN_WORK
    if Work.done + layout.work < enough or abandoned():
        return search
    return compiled(search, *searches.HELPERS, or_plain=True)


def arcs(lists: list[list[tuple[int, int]]]) -> Arcs:
    """Pack a list of (fibre, connection) for each vertex."""
    fibres, connections = ([arc[side] for near in lists for arc in near] for side in (0, 1))
    start = accumulate(map(len, lists), initial=0)
    return Arcs(array("q", start), array("q", fibres), array("q", connections))


class Layout:
    """The arcs of a network, which all its graphs share. It does not keep the network alive."""

    def __init__(self, net: Network) -> None:
        self.leaving, self.entering, self.connections = net.leaving, net.entering, len(net.ends)
        # A walk starts at a vertex of its own, by an extra connection that is always free.
        first = [[(fibre, self.connections) for fibre in net.leaving[node]] for node in net.nodes]
        self.source = {node: vertex for vertex, node in enumerate(net.nodes, len(net.fibres))}
        self.after, self.before = arcs(net.after + first), arcs(net.before)
        self.work = 2 * len(net.fibres) * len({target for _, target in net.demands})
        """The least that a run searches: a tree for each target, under two sets of costs."""
        self.twins = array("q", net.opposite if net.duplex else range(len(net.fibres)))
        """By fibre, the one that a lightpath holds with it: under duplex its opposite."""

    def tolls(self, by_connection: Mapping[int, float]) -> array[float]:
        tolls = array("d", [0.0]) * (self.connections + 1)
        for connection, toll in by_connection.items():
            tolls[connection] = toll
        return tolls


class Graph:
    """Fibres have costs and connections have tolls. Either is closed by making it inf."""

    def __init__(self, layout: Layout, costs: Iterable[float], tolls: array[float]) -> None:
        self.layout, self.costs, self.tolls = layout, array("d", costs), tolls
        self._trees: dict[str, Tree] = {}

    def without(self, fibres: Collection[int], connections: Collection[int] = ()) -> Graph:
        """A copy in which these are closed."""
        graph = Graph(self.layout, self.costs, self.tolls[:])
        for fibre in fibres:
            graph.costs[fibre] = inf
        for connection in connections:
            graph.tolls[connection] = inf
        return graph

    def tree(self, target: str) -> Tree:
        if target not in self._trees:
            size, last = len(self.costs), array("q", self.layout.entering[target])
            tree = array("d", [inf]) * size, array("q", [-1]) * size
            search = fastest(searches.dijkstra, self.layout)
            search(self.layout.before, self.costs, self.tolls, last, *tree)
            self._trees[target] = tree
            Work.done += size
        return self._trees[target]

    def cheapest(self, source: str, target: str) -> Priced:
        """A cheapest walk, whatever the limits, or (inf, ()) if there is none."""
        remaining, onward = self.tree(target)
        starts = self.layout.leaving[source]
        fibre = min(starts, key=remaining.__getitem__, default=-1)
        if fibre < 0 or (cost := remaining[fibre]) == inf:
            return inf, ()
        walk = [fibre]
        while (fibre := onward[fibre]) >= 0:
            if fibre in starts:  # the walk is back at the source, after a loop that costs nothing
                walk.clear()
            walk.append(fibre)
        return cost, tuple(walk)
