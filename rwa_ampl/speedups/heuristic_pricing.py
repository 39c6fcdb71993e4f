"""Heuristic pricing: look for good configurations among a few routes for each pair.

It is far quicker than exact pricing, and finds several columns at once. It proves nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping

from rwa_ampl.driver.duals import Duals
from rwa_ampl.problem.configuration import Configuration, pack_greedily
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.speedups.packing import pack
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices
from rwa_ampl.variants.pricing import open_pricing
from rwa_ampl.variants.tuning import PROPOSAL_ROUTES

GREEDY_TRIES = 12
"""The greedy packings in one iteration. Each is a column, and more would slow the master."""
FEW_NODES = 20
"""The branch-and-bound nodes of a MIP that only proposes columns."""


class HeuristicPricing:
    """A pool of routes, and the ways to pack them into configurations."""

    def __init__(self, context: RunContext, routes: Iterable[Route] = ()) -> None:
        self._context, self._net = context, context.net
        self._routes = dict.fromkeys(routes)
        self._closed: Collection[int] | None = None

    def learn(self, routes: Iterable[Route]) -> None:
        """Add routes to the pool. Those that served once may serve again."""
        self._routes.update(dict.fromkeys(routes))

    def improving(
        self, duals: Duals, known: Collection[Configuration], flows: Mapping[Route, float]
    ) -> list[Configuration]:
        """Return new feasible configurations with a positive reduced cost.

        `flows` are the routes in the LP relaxation of pricing, where that was solved.
        """
        edits, net = self._context.edits, self._net
        self.learn(flows)
        worth, prices = self._worth(duals), Prices.of(duals)
        if (edits.steering or not edits.stock_reduced_cost) and not edits.entries:
            # The user's own objective chooses the columns, here among fewer routes.
            restricted = open_pricing(self._context, routes=self._routes)
            rounds: Iterable[list[Configuration]] = [
                [restricted.solve(duals, FEW_NODES).configuration]
            ]
        elif edits.stock_pricing:
            rounds = self._packed({r: w for r, w in worth.items() if w >= 0}, flows)
        else:
            rounds = self._checked(worth, prices)
        for found in rounds:
            new = (c for c in dict.fromkeys(found) if c and c not in known)
            if useful := [c for c in new if duals.reduced_cost(net, c) > TOLERANCE]:
                return useful
        return []

    def _packed(
        self, worth: dict[Route, float], flows: Mapping[Route, float]
    ) -> Iterator[list[Configuration]]:
        """Yield greedy packings, and then the best packing of each class by packing.mod."""
        net = self._net
        turns = enumerate(self._turns(GREEDY_TRIES))
        yield [self._greedy(worth, kind, {} if turn % 4 else flows) for turn, kind in turns]
        paying = {route: value for route, value in worth.items() if value > TOLERANCE}
        for kind in range(len(net.classes)) if paying else ():
            packed = pack(self._context, paying, net.services, 0.0, FEW_NODES, kind)
            yield [pack_greedily(net, [*packed, *worth], net.services, kind)]

    def _checked(self, worth: dict[Route, float], prices: Prices) -> Iterator[list[Configuration]]:
        """Yield the edited model's choices among ever more routes, which take ever longer."""
        feasibility, turns = self._context.feasibility, self._turns(GREEDY_TRIES // 4)
        feasibility.prepare(worth)

        def best(routes: Iterable[Route], kind: int, gap: float = 0.0) -> Configuration:
            offered = {route: worth[route] + TOLERANCE for route in routes if route in worth}
            return feasibility.best(offered, None, kind, prices.entries, gap=gap)

        yield [best(self._greedy(worth, kind, {}), kind) for kind in turns]
        yield [best(self._one_each(worth), kind, gap=0.1) for kind in turns]
        yield [best(worth, kind) for kind in range(len(self._net.classes))]

    def _turns(self, tries: int) -> list[int]:
        """Share some tries among the classes of wavelengths, with at least one for each."""
        classes = len(self._net.classes)
        return [kind for kind in range(classes) for _ in range(max(tries // classes, 1))]

    def _one_each(self, routes: Iterable[Route]) -> Iterable[Route]:
        """Return a random route of each service, which is more likely a short one."""
        noise = self._context.random.random
        order = sorted(routes, key=lambda route: -len(route) * (1 + noise()))
        return {self._net.service(route): route for route in order}.values()

    def _greedy(
        self, worth: dict[Route, float], wavelength_class: int, flows: Mapping[Route, float]
    ) -> Configuration:
        """Pack the LP's routes by randomised rounding, and then others by their worth per fibre."""
        noise = self._context.random.random
        rounded = sorted(flows, key=lambda route: -(noise() ** (1 / flows[route])))
        others = sorted(worth, key=lambda r: -(worth[r] + 1e-9) / len(r) * (1 + 0.3 * noise()))
        order = [*(route for route in rounded if route in worth), *others]
        return pack_greedily(self._net, order, self._net.services, wavelength_class)

    def _worth(self, duals: Duals) -> dict[Route, float]:
        """Return the worth of each route in the pool that keeps off the closed connections."""
        net, closed = self._net, duals.closed
        if closed != self._closed:
            self._closed = closed
            finder = RouteFinder(net, closed=closed)
            self.learn(r for s in net.services for _, r in finder.in_order(s, PROPOSAL_ROUTES))
        usable = (r for r in self._routes if not closed or closed.isdisjoint(net.crossings(r)))
        return {route: duals.worth(net, route) for route in usable}


def Proposer(context: RunContext, _: object, routes: Iterable[Route]) -> Iterable[Route]:  # noqa: N802
    return routes
