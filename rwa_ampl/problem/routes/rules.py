"""What makes a lightpath valid, in the form that the searches need. No price changes it."""

from __future__ import annotations

from array import array
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

from rwa_ampl.problem.instance import KM_TOLERANCE, Pair
from rwa_ampl.problem.network import Limit, Network, Route
from rwa_ampl.problem.routes.graph import Graph, Layout, arcs
from rwa_ampl.problem.routes.searches import Floats, Resources


def ceiling(net: Network, limit: Limit, pair: Pair) -> float:
    """Return the most that a route of this pair may use, with a tolerance for rounding in sums."""
    most = limit.most_for.get(pair, limit.most)
    return most + (KM_TOLERANCE if limit is net.reach else 1e-9 * abs(most))


def used(net: Network, limit: Limit, leg: Route) -> float:
    """Return how much of a limit one leg uses."""
    total = sum([limit.fibres.get(fibre, 0.0) for fibre in leg])
    if limit.connections:
        total += sum(limit.connections.get(net.connections[step], 0.0) for step in pairwise(leg))
    return total


def broken_rule(net: Network, route: Route) -> str | None:
    """The name of the first limit that a lightpath breaks, on either leg."""
    pair, legs = net.pair(route), net.legs(route)
    for limit in net.limits:
        if any(used(net, limit, leg) > ceiling(net, limit, pair) for leg in legs):
            return limit.name
    return None


def shorter_first(net: Network, one: Route, other: Route) -> Route:
    """The protected lightpath with these two legs."""
    spans = Rules.of(net).spans
    first, second = sorted((sum([spans[f] for f in leg]), len(leg), leg) for leg in (one, other))
    return first[-1] + second[-1]


class Resource(NamedTuple):
    """A limit that the routes of a pair must count as they go, and the most that they may use."""

    limit: Limit
    most: float


class Usage:
    """What each fibre and each connection uses of some limits."""

    def __init__(self, net: Network, layout: Layout, limits: list[Limit]) -> None:
        fibres = range(len(net.fibres))
        # With the uses as costs, a graph's trees hold the least that a route still needs.
        self._graphs = [
            Graph(layout, [x.fibres.get(f, 0.0) for f in fibres], layout.tolls(x.connections))
            for x in limits
        ]
        self._by_fibre = _interleaved([graph.costs for graph in self._graphs])
        self._by_connection = _interleaved([graph.tolls for graph in self._graphs])
        self._needs: dict[str, Floats] = {}
        dear = net.choices.union(*(limit.connections for limit in limits))
        self.shortcuts = arcs([[(f, c) for f, c in near if c not in dear] for near in net.before])
        """The arcs, backwards, that use up neither a limit nor a node's budget of connections."""

    def towards(self, target: str, resources: tuple[Resource, ...]) -> Resources:
        if target not in self._needs:
            self._needs[target] = _interleaved([graph.tree(target)[0] for graph in self._graphs])
        most = array("d", [resource.most for resource in resources])
        return Resources(most, self._by_fibre, self._by_connection, self._needs[target])


def _interleaved(columns: list[Floats]) -> Floats:
    rows = array("d", [0.0]) * sum(map(len, columns))
    for number, column in enumerate(columns):
        rows[number :: len(columns)] = array("d", column)
    return rows


class Allowance(NamedTuple):
    """The limits of one pair."""

    fibres: frozenset[int]
    """Those that exceed a limit by themselves, and so are banned. Likewise `connections`."""
    connections: frozenset[int]
    resources: tuple[Resource, ...]


class Rules:
    """The rules of one network, which all its finders share."""

    def __init__(self, net: Network) -> None:
        self.limits = net.limits
        self.layout = Layout(net)
        has_km = all(fibre.km is not None for fibre in net.fibres)
        self.spans = [fibre.km or 0.0 if has_km else 1.0 for fibre in net.fibres]
        """What makes a route short: km where all links have it, else hops."""
        self._totals = [sum([*x.fibres.values(), *x.connections.values()]) for x in self.limits]
        sharing: defaultdict[str, set[int]] = defaultdict(set)
        for number, fibre in enumerate(net.fibres):
            for risk in fibre.risks:
                sharing[risk].add(number)
        risks = {risk: frozenset(fibres) for risk, fibres in sharing.items()}
        self.failures = [
            [risks[risk] for risk in fibre.risks] or [frozenset({f, net.opposite[f]} - {-1})]
            for f, fibre in enumerate(net.fibres)
        ]
        """By fibre, the sets of fibres that can fail with it: its risks, or else its link."""
        self._usages: dict[tuple[int, ...], Usage] = {}
        self._by_pair: dict[Pair, Allowance] = {}
        self._by_ceilings: dict[tuple[float, ...], Allowance] = {}

    @staticmethod
    def of(net: Network) -> Rules:
        rules = _known.get(net)
        if rules is None or rules.limits is not net.limits:
            rules = _known[net] = Rules(net)
        return rules

    def failing_with(self, leg: Route) -> frozenset[int]:
        """The fibres that the other leg must keep off."""
        return frozenset().union(*[fibres for fibre in leg for fibres in self.failures[fibre]])

    def allowance(self, net: Network, pair: Pair) -> Allowance:
        if pair not in self._by_pair:
            ceilings = tuple(ceiling(net, limit, pair) for limit in self.limits)
            if ceilings not in self._by_ceilings:
                self._by_ceilings[ceilings] = self._allow(net, ceilings)
            self._by_pair[pair] = self._by_ceilings[ceilings]
        return self._by_pair[pair]

    def _allow(self, net: Network, ceilings: tuple[float, ...]) -> Allowance:
        if min(ceilings, default=0.0) < 0:
            return Allowance(frozenset(range(len(net.fibres))), frozenset(), ())
        fibres: set[int] = set()
        connections: set[int] = set()
        resources = []
        for number, (limit, most) in enumerate(zip(self.limits, ceilings, strict=True)):
            if self._totals[number] <= most:
                continue
            fibres.update(f for f, use in limit.fibres.items() if use > most)
            connections.update(c for c, use in limit.connections.items() if use > most)
            uses = (*limit.fibres.values(), *limit.connections.values())
            if sum(use for use in uses if use <= most) > most:
                resources.append(Resource(limit, most))
        return Allowance(frozenset(fibres), frozenset(connections), tuple(resources))

    def usage(self, net: Network, resources: tuple[Resource, ...]) -> Usage:
        if (key := tuple(id(limit) for limit, _ in resources)) not in self._usages:
            self._usages[key] = Usage(net, self.layout, [limit for limit, _ in resources])
        return self._usages[key]


_known: WeakKeyDictionary[Network, Rules] = WeakKeyDictionary()
