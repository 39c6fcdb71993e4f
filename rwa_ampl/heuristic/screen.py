"""Find out which routes a variant's pricing rules refuse whatever shares their wavelength.

Such a rule belongs in route.add.mod, where the route search knows it. Stated in pricing, it can
only be learned from the judge's answers. What is learned steers the search, and proves nothing.
"""

from __future__ import annotations

import copy
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from operator import itemgetter

from rwa_ampl.bounds.route_prices import ListedFinder
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Limit, Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.rules import Rules, broken_rule
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext

PROBED_HOPS, PROBED_PER_SERVICE = 4000, 4
"""The routes among which a limit is sought. More would place it closer, and slow each question."""
COMPANY = 30
"""Short routes that may join one which is refused alone, for a rule that asks for several."""
PROBES = 6
"""Routes to ask about singly. A rule that refuses fewer than one in six shows in the first plan."""
SCREENED_ROUTES, SCREENED_AT_ONCE = 3000, 400
"""Routes to list where no limit is found, and per translation: each question loads them all."""


class Screen:
    """Most such rules limit hops or km, so it first looks for a limit that explains the refusals.

    Where there is none, the search keeps to a list of routes that have each been put to the judge.
    """

    def __init__(self, context: RunContext, incumbent: Incumbent) -> None:
        self._context, self._incumbent, self._net = context, incumbent, context.net
        self._guessed = context.net
        """The network, or a copy of it with the limit that the rules seem to set."""
        self._verdicts: dict[Route, bool] = {}
        self._listed: dict[Service, list[Route]] | None = None
        self._company: list[Route] = []
        self._finder = RouteFinder(context.net)
        rules = context.rules
        numbers = [*rules.limits, *(use for uses in rules.uses.values() for use in uses.values())]
        self._needs_company = min(numbers, default=0.0) < 0
        """Whether a route that is refused alone may be admitted beside others."""

    @property
    def active(self) -> bool:
        return self._guessed is not self._net or self._listed is not None

    def refused(self, routes: Iterable[Route]) -> list[Route]:
        """Those that are known or thought to be refused. It asks no question."""
        known, guessed = self._verdicts.get, self._guessed
        return [route for route in routes if not known(route, not broken_rule(guessed, route))]

    def finder(
        self, costs: Sequence[float], tolls: Mapping[int, float], closed: frozenset[int]
    ) -> RouteFinder:
        if self._listed is None:
            return RouteFinder(self._guessed, costs, tolls, closed)
        return ListedFinder(self._net, self._listed, costs, tolls, closed)

    def guessing_finder(self, closed: Collection[int] = ()) -> RouteFinder:
        """Finds the shortest routes within the limit that was guessed, if any was."""
        return RouteFinder(self._guessed, closed=closed)

    def probe(self) -> None:
        """Ask about a few routes of all lengths, and look for a limit if some are refused."""
        net, draw = self._net, self._context.random
        self._incumbent.phase("screening routes")
        sample: list[Route] = []
        for service in draw.sample(list(net.services), len(net.services)):
            if sum(map(len, sample)) < PROBED_HOPS:
                sample += self._shortest([service], PROBED_PER_SERVICE, ())
        self._prepare(sample)
        spans = {"hops": [1.0] * len(net.fibres), "km": Rules.of(net).spans}
        # By km among equal hops, so that a limit on km cannot pass for one on hops.
        sample.sort(key=lambda route: self._length(route, spans["km"]))
        ladders = {
            name: sorted(((self._length(r, span), r) for r in sample), key=itemgetter(0))
            for name, span in spans.items()
        }
        for ladder in ladders.values():
            for _, route in ladder[:: -max(len(ladder) // PROBES, 1)]:
                self._passes(route)
        if all(self._verdicts.values()):
            return
        for name, ladder in ladders.items():
            if (most := self._threshold(ladder)) is not None:
                refused = min(size for size, _ in ladder if size > most)
                self._guessed = _limited(net, name, spans[name], most)
                self._context.feasibility.plausible = _limited(
                    net, name, spans[name], refused - INTEGRALITY
                )
                self._incumbent.progress.note(
                    f"the pricing rules seem to refuse routes of over {most:.0f} {name}. "
                    "In route.add.mod such a limit is quicker, and gives a tighter bound."
                )
                return
        self._listed = None if self._needs_company else {}

    def learn(self, trimmed: Sequence[Route]) -> bool:
        """From routes that the judge has cut out. Returns whether to change over to a list."""
        if self._listed is not None or self._needs_company:
            return False
        suspects = trimmed[:: max(len(trimmed) // PROBES, 1)]
        self._prepare(suspects)
        if all(map(self._passes, suspects)) or self._needs_company:
            return False
        self._listed = {}
        return True

    def extend(self, closed: Collection[int], routes: Iterable[Route]) -> None:
        """If there is a list, judge these routes, and the shortest that avoid some connections."""
        if self._listed is None:
            return
        net, feasibility = self._net, self._context.feasibility
        count = SCREENED_ROUTES * min(self._incumbent.effort, 4) // len(net.services)
        routes = [*routes, *self._shortest(net.services, min(max(count, 2), 30), closed)]
        unknown = [route for route in dict.fromkeys(routes) if route not in self._verdicts]
        for start in range(0, len(unknown), SCREENED_AT_ONCE):
            batch = unknown[start : start + SCREENED_AT_ONCE]
            feasibility.prepare(batch)
            while batch:
                self._incumbent.phase("screening routes", f"{len(self._verdicts)} judged")
                group = self._disjoint(batch)
                # What is left out beside others gets another try. If nothing passes, all fail.
                passed = feasibility.best(dict.fromkeys(group, 1.0), None, None).routes
                self._verdicts.update(dict.fromkeys(passed or group, bool(passed)))
                batch = [route for route in batch if route not in self._verdicts]
        self._listed = defaultdict(list)
        for route in filter(self._verdicts.get, self._verdicts):
            self._listed[net.service(route)].append(route)

    def _prepare(self, routes: Sequence[Route]) -> None:
        """For questions about each of these routes, alone and in company."""
        self._company = sorted(routes, key=len)[:COMPANY]
        returning = (back for route in routes for back in self._returning(route))
        self._context.feasibility.prepare([*routes, *returning])

    def _returning(self, route: Route) -> list[Route]:
        """The shortest route the other way, where there is traffic: rules often tie the two."""
        source, target, protected = self._net.service(route)
        back = Service(target, source, protected)
        return self._finder.cheapest_routes([back] * (back in self._net.services))

    def _shortest(
        self, services: Iterable[Service], count: int, closed: Collection[int]
    ) -> list[Route]:
        unchanged = self._guessed is self._net and not closed
        finder = self._finder if unchanged else self.guessing_finder(closed)
        return [route for service in services for _, route in finder.in_order(service, count)]

    def _length(self, route: Route, span: Sequence[float]) -> float:
        return max(sum([span[fibre] for fibre in leg]) for leg in self._net.legs(route))

    def _threshold(self, ladder: list[tuple[float, Route]]) -> float | None:
        """The length up to which all the routes that were asked about pass, and past it none."""
        at = bisect_right(ladder, False, key=lambda step: not self._passes(step[1]))
        most = ladder[at - 1][0] if at else 0.0
        known = [(size, self._verdicts[r]) for size, r in ladder if r in self._verdicts]
        return most if at and all((size <= most) == passed for size, passed in known) else None

    def _passes(self, route: Route) -> bool:
        if route not in self._verdicts:
            self._incumbent.phase("screening routes", f"{len(self._verdicts)} judged")
            feasibility = self._context.feasibility
            passed = bool(feasibility.best({}, None, None, forced=[route]))
            if not passed:
                company = dict.fromkeys([*self._company, *self._returning(route)], 0.0)
                passed = bool(feasibility.best(company, None, None, forced=[route]))
                self._needs_company |= passed
            self._verdicts[route] = passed
        return self._verdicts[route]

    def _disjoint(self, routes: list[Route]) -> list[Route]:
        group, lit = [], set[int]()
        for route in routes:
            if lit.isdisjoint(route):
                group.append(route)
                lit.update(self._net.held(route))
        return group


def _limited(net: Network, name: str, span: Sequence[float], most: float) -> Network:
    limited = copy.copy(net)
    limited.limits += (Limit(name, dict(enumerate(span)), {}, most),)
    return limited


class ScreenedRouting(RoutingLP):
    """The routing LP over the routes that a screen lets through. It is a guide, and no bound."""

    def __init__(self, context: RunContext, screen: Screen, like: RoutingLP) -> None:
        self._screen = screen
        refused = set(screen.refused(like.routes))
        super().__init__(context, (r for r in like.routes if r not in refused), like=like)

    @property
    def proves(self) -> bool:
        return False

    @property
    def screen(self) -> Callable[[Iterable[Route]], list[Route]]:
        return self._screen.refused

    def include(self, routes: Iterable[Route]) -> None:
        routes = list(routes)
        self._screen.extend((), routes)
        refused = set(self._screen.refused(routes))
        super().include(route for route in routes if route not in refused)

    def _finder(self, costs: list[float], tolls: dict[int, float]) -> RouteFinder:
        return self._screen.finder(costs, tolls, self.closed)
