"""The walks from one node to another that keep to the limits: the cheapest, or several in order.

A walk takes no fibre twice, never returns to its source, and stops at its target. It may pass a
node twice, which an asymmetric switch can make necessary.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection
from functools import cached_property
from math import inf
from typing import NamedTuple

from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes import searches
from rwa_ampl.problem.routes.graph import Graph, Priced, Work, arcs, fastest
from rwa_ampl.problem.routes.rules import Rules, used
from rwa_ampl.problem.routes.searches import Arcs, Query

LABELS_PER_FIBRE = 50
"""Label setting can take exponential time. Real networks need far fewer labels than this."""
STEPS_PER_ROUTE = 60
"""The search steps for each route asked for. Where fewer routes exist, it would not end soon."""


class Found(NamedTuple):
    """The cheapest route that a search met, or inf and (). None costs less than `least`."""

    cost: float
    route: Route
    least: float


class Walks:
    """The searches for one pair of nodes, on one graph."""

    def __init__(self, net: Network, graph: Graph, pair: Pair, rules: Rules) -> None:
        self.net, self._graph = net, graph
        self._resources = rules.allowance(net, pair).resources
        self._usage = rules.usage(net, self._resources)
        self._source, self._target = pair
        self.labels = 0
        """How many labels `avoiding` has made, as a measure of its work."""
        self.cut_short = False
        """Whether `in_order` has ever stopped while walks within its limit might remain."""

    def cheapest(self, below: float = inf) -> Found:
        """The cheapest walk. The search may give up once it has proven that none is `below`."""
        cost, route = self._graph.cheapest(self._source, self._target)
        for limit, most in self._resources:
            if used(self.net, limit, route) > most:
                return self.avoiding((), below)
        return Found(cost, route, cost)

    def avoiding(self, banned: Collection[int], below: float = inf) -> Found:
        """As `cheapest`, without some fibres."""
        self.net.check_time()
        closed = array("q", [*banned, *self.net.entering[self._source]])
        search = fastest(searches.label_setting, self._graph.layout)
        cost, walk, least, labels = search(self._query, closed, float(below), LABELS_PER_FIBRE)
        self.labels += labels
        Work.done += 2 * labels
        return Found(cost, tuple(walk), least)

    def in_order(self, count: int, limit: float, banned: Collection[int] = ()) -> list[Priced]:
        """Up to `count` walks that cost at most `limit`, cheapest first, with no needless loop."""
        query = self._query
        if banned:  # estimates that allow for the bans keep the search out of dead ends
            remaining, onward = self._graph.without(banned).tree(self._target)
            query = query._replace(remaining=remaining, onward=onward)
        return self._list(query, self._usage.shortcuts, count, limit, count * STEPS_PER_ROUTE)

    def every(self, steps: int) -> list[Route] | None:
        """All walks, those with needless loops too, or None if that takes more steps."""
        found = self._list(self._query, arcs([[] for _ in self.net.fibres]), steps, inf, steps)
        return None if self.cut_short else [walk for _, walk in found]

    def _list(
        self, query: Query, shortcuts: Arcs, count: int, limit: float, steps: int
    ) -> list[Priced]:
        self.net.check_time()
        home, twins = array("q", self.net.entering[self._source]), self._graph.layout.twins
        search = fastest(searches.k_cheapest, self._graph.layout)
        found, cut_short, labels = search(query, home, twins, shortcuts, count, float(limit), steps)
        self.cut_short |= cut_short
        Work.done += 2 * labels
        return [(cost, tuple(walk)) for cost, walk in found]

    @cached_property
    def _query(self) -> Query:
        graph, resources = self._graph, self._usage.towards(self._target, self._resources)
        after, source = graph.layout.after, graph.layout.source[self._source]
        tree = graph.tree(self._target)
        return Query(after, source, graph.costs, graph.tolls, *tree, resources)
