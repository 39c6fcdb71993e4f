"""Finds valid lightpaths under one set of prices. All other packages search through this one."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import inf

from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes.conflicts import Branching
from rwa_ampl.problem.routes.graph import Graph, Priced
from rwa_ampl.problem.routes.rules import Rules, shorter_first
from rwa_ampl.problem.routes.searches import rounded
from rwa_ampl.problem.routes.walks import Found, Walks

FIRST_LEGS = 3
"""To list n protected lightpaths, backups are sought for the cheapest n times so many routes."""
FEW_ROUTES = 5
"""How many routes a heuristic tries for each pair. Exact pricing finds what they miss."""

Wanted = Service | Pair
"""A plain pair stands for its requests that are not protected."""


class RouteFinder:
    """Cheap lightpaths that keep to the network's limits, and to its rules of duplex and backup.

    A lightpath pays the costs of its edges and the tolls of its connections, all nonnegative. A
    fibre that costs inf is closed. Every search is bounded in work, and calls `net.check_time`.
    """

    def __init__(
        self,
        net: Network,
        costs: Sequence[float] | None = None,
        tolls: Mapping[int, float] | None = None,
        closed: Collection[int] = (),
    ) -> None:
        self._net, self._rules = net, Rules.of(net)
        costs, tolls = costs or [1.0] * len(net.fibres), tolls or {}
        if net.duplex:  # a circuit holds both fibres of a link, and its connections both ways
            costs = [
                inf if o < 0 else costs[s] for s, o in zip(net.edge, net.opposite, strict=True)
            ]
            back = net.reverse
            either = [c for one in tolls if back[one] >= 0 for c in (one, back[one])]
            tolls = {c: tolls.get(c, 0.0) + tolls.get(back[c], 0.0) for c in either}
            closed = {*closed, *(back[c] for c in closed)} - {-1}
        layout = self._rules.layout
        self._graph = Graph(layout, costs, layout.tolls({**tolls, **dict.fromkeys(closed, inf)}))
        self._plain = not (net.limits or net.duplex)
        self._graphs = {(frozenset[int](), frozenset[int]()): self._graph}
        """By the fibres and the connections that a pair's limits ban."""
        self._found: dict[Wanted, tuple[float, Found]] = {}
        self.cut_short = False
        """Whether `in_order` has ever stopped while routes within its limit might remain."""

    def cheapest(self, service: Wanted, below: float = inf) -> Priced:
        """The cost and the fibres of a cheapest lightpath, or (inf, ()) when there is none.

        It may say the same when none costs less than `below`. Where `least` is lower, the search
        ran out of work, and this is the cheapest that it met.
        """
        self._net.check_time()
        if self._plain and not _is_protected(service):
            return self._graph.cheapest(service[0], service[1])
        return self._search(service, below)[:2]

    def least(self, service: Wanted, below: float = inf) -> float:
        """A proven bound: no valid lightpath costs less. The proof may stop at `below`."""
        self._net.check_time()
        if self._plain and not _is_protected(service):
            remaining = self._graph.tree(service[1])[0]
            return min([remaining[fibre] for fibre in self._net.leaving[service[0]]], default=inf)
        return self._search(service, below).least

    def cheapest_routes(self, services: Iterable[Wanted]) -> list[Route]:
        """A cheapest lightpath for each service that has one."""
        return [route for service in services if (route := self.cheapest(service)[1])]

    def exists(self, service: Wanted) -> bool:
        """Whether the search finds a valid lightpath. There is surely none if `least` is inf."""
        return bool(self.cheapest(service)[1])

    def in_order(self, service: Wanted, count: int, limit: float = inf) -> Iterator[Priced]:
        """Up to `count` lightpaths that cost at most `limit`, cheapest first.

        Those with a loop that could be cut out for free are left out.
        """
        walks = self._walks(service)
        if _is_protected(service):
            found = self._protected(service, walks, count, limit)
        else:
            found = walks.in_order(count, limit)
            if not found and count and walks.cut_short:  # it spent all its steps on dead ends
                cost, route = self.cheapest(service)
                found = [(cost, route)] if route and rounded(cost) <= rounded(limit) else []
        self.cut_short |= walks.cut_short
        return iter(found)

    def every(self, service: Wanted, steps: int) -> list[Route] | None:
        """All valid lightpaths, those with needless loops too, or None if they are too many."""
        legs = self._walks(service).every(steps)
        if legs is None or not _is_protected(service):
            return legs
        return [
            shorter_first(self._net, leg, other)
            for at, leg in enumerate(legs)
            for other in filter(self._rules.failing_with(leg).isdisjoint, legs[:at])
        ]

    def _search(self, service: Wanted, below: float) -> Found:
        """Search, unless an earlier search has found a route or has looked far enough."""
        if known := self._found.get(service):
            asked, found = known
            if found.route or below <= max(asked, found.least):
                return found
        found = self._branch(service, below)
        self._found[service] = below, found
        return found

    def _branch(self, service: Wanted, below: float) -> Found:
        net, walks = self._net, self._walks(service)
        legs = 2 if _is_protected(service) else 1
        first = walks.cheapest(below / legs)
        if not first.route:
            return Found(inf, (), first.least * legs)
        if legs == 1 and not (net.duplex and len(set(net.edges(first.route))) < len(first.route)):
            return first
        return Branching(walks, self._rules, first, legs, below).run()

    def _protected(self, service: Wanted, walks: Walks, count: int, limit: float) -> list[Priced]:
        """List protected lightpaths, by pairing each of the cheapest legs with its partners.

        Two that hold the same fibres and need the same candidate connections count as one.
        """
        net, limit = self._net, rounded(limit)
        ways: dict[tuple[frozenset[int], frozenset[int]], Priced] = {}

        def add(cost: float, route: Route) -> None:
            nonlocal limit
            key = frozenset(net.edges(route)), frozenset(net.chosen([route]) if net.choices else ())
            if rounded(cost) <= limit and (key not in ways or cost < ways[key][0] - 1e-12):
                ways[key] = cost, route
                if len(ways) >= count:
                    walks.cut_short = True
                    limit = rounded(sorted(ways.values())[count - 1][0] - 1e-9)

        cost, route, least = self._search(service, limit + 2e-9)
        if count < 1 or least == inf or rounded(least) > limit:
            return []
        if route:
            add(cost, route)
        for cost, leg in walks.in_order(count * FIRST_LEGS, limit / 2 + 1e-9):
            if rounded(2 * cost) > limit:
                break
            banned = self._rules.failing_with(leg)
            for more, other in walks.in_order(count, limit - cost + 1e-9, banned):
                if rounded(cost + more) > limit:
                    break
                add(cost + more, shorter_first(net, leg, other))
        return sorted(ways.values(), key=lambda way: way[0])[:count]

    def _walks(self, service: Wanted) -> Walks:
        if (banned := self._rules.allowance(self._net, service[:2])[:2]) not in self._graphs:
            self._graphs[banned] = self._graph.without(*banned)
        return Walks(self._net, self._graphs[banned], service[:2], self._rules)


def _is_protected(service: Wanted) -> bool:
    return len(service) > 2 and service[2]
