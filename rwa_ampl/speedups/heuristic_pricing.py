"""Heuristic pricing: look for good configurations among a few routes for each pair.

It is far quicker than exact pricing, and finds several columns at once. It proves nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from rwa_ampl.driver.duals import Duals
from rwa_ampl.modelling.flows import taken_fibres
from rwa_ampl.problem.configuration import Configuration, pack_greedily
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.finder import FEW_ROUTES
from rwa_ampl.speedups.packing import pack
from rwa_ampl.speedups.relaxed_pricing import RelaxedPricing
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices
from rwa_ampl.variants.pricing import open_pricing

COLUMNS_PER_ITERATION = 6
"""More columns at once save iterations, but slow each LP of the master."""
SMOOTHING = 0.9
"""The weight of the earlier duals in the smoothed ones. The master's duals oscillate widely."""
FEW_NODES = 20
"""The branch-and-bound nodes of a MIP that only proposes columns."""


class HeuristicPricing:
    """A pool of routes, and the ways to pack them into configurations."""

    def __init__(self, context: RunContext, routes: Iterable[Route] = ()) -> None:
        self._context, self._net = context, context.net
        self.relaxed = RelaxedPricing(context)
        self._routes = dict.fromkeys(routes)
        self._closed: Collection[int] | None = None
        self._smoothed: Duals | None = None

    def learn(self, routes: Iterable[Route]) -> None:
        """Add routes to the pool. Those that served once may serve again."""
        self._routes.update(dict.fromkeys(routes))

    def improving(self, duals: Duals, known: Collection[Configuration]) -> list[Configuration]:
        """Return new feasible configurations, at least one with a positive reduced cost, or none.

        Call `relaxed.reduced_cost_bound` first, which generates the routes that these duals favour.
        """
        for found in self._proposals(duals):
            new = [c for c in dict.fromkeys(found) if c and c not in known]
            if any(duals.reduced_cost(self._net, c) > TOLERANCE for c in new):
                return new
        return []

    def _proposals(self, duals: Duals) -> Iterator[Iterable[Configuration]]:
        """Yield batches of feasible configurations, the quickest to find first."""
        context, net, edits = self._context, self._net, self._context.edits
        classes, entries = range(len(net.classes)), Prices.of(duals).entries
        if edits.pricing_edits.steers and not edits.columns.entries:
            # The user's own pricing model is solved, but over the pool's routes only.
            restricted = open_pricing(context, routes=self._pool(duals))
            yield [restricted.solve(duals, FEW_NODES).configuration]
        elif edits.stock_pricing:
            yield self._rounded(duals)
            worth = {route: value for route, value in self._pool(duals).items() if value >= 0}
            profitable = {route: value for route, value in worth.items() if value > TOLERANCE}
            for kind in classes if profitable else ():
                packed = pack(context, profitable, net.services, 0.0, FEW_NODES, kind)
                yield [pack_greedily(net, [*packed, *worth], net.services, kind)]
        else:

            def allowed(routes: Iterable[Route], kind: int, gap: float = 0.0) -> Configuration:
                offered = {route: duals.worth(net, route) + TOLERANCE for route in routes}
                return context.feasibility.best(offered, None, kind, entries, gap=gap)

            rounded = self._rounded(duals)
            context.feasibility.prepare(route for c in rounded for route in c)
            yield [allowed(c, c.wavelength_class) for c in rounded]
            pool = self._pool(duals)
            yield [allowed(self._one_per_service(pool), kind, gap=0.1) for kind in classes]
            yield [allowed(pool, kind) for kind in classes]

    def _rounded(self, duals: Duals) -> list[Configuration]:
        """Round the LP relaxation of pricing, at the master's duals and then at smoothed ones.

        After each column, the pairs that it serves are made a little less valuable, much as the
        master would, so that the next column serves others.
        """
        net = self._net
        self._smoothed = duals.towards(self._smoothed or duals, SMOOTHING)
        own = self.relaxed.worth(duals, self.relaxed.routes)
        smoothed = self.relaxed.worth(self._smoothed, self.relaxed.routes)
        found, discount = [], 0.0
        for kind, wavelengths in enumerate(net.classes):
            busy = taken_fibres(net, wavelengths)
            for turn in range(max(COLUMNS_PER_ITERATION // len(net.classes), 1)):
                worth = {r: w for r, w in (smoothed if turn else own).items() if busy.isdisjoint(r)}
                shares = self.relaxed.solve(worth)
                rest = [route for route in worth if worth[route] >= 0]
                order = sorted(shares, key=lambda route: -shares[route])
                order += sorted(rest, key=lambda route: -(worth[route] + TOLERANCE) / len(route))
                found.append(column := pack_greedily(net, order, net.services, kind))
                if not turn:  # half the LP's reduced cost, shared among the column's routes
                    gain = sum(worth[route] * share for route, share in shares.items()) - duals.u2
                    discount = max(gain, 0.0) / max(2 * len(column), 1)
                else:
                    served = set(map(net.pair, column))
                    smoothed = {
                        r: w - discount * (net.pair(r) in served) for r, w in smoothed.items()
                    }
        return found

    def _one_per_service(self, routes: Iterable[Route]) -> Iterable[Route]:
        """Return a random route of each service, which is more likely a short one."""
        noise = self._context.random.random
        order = sorted(routes, key=lambda route: -len(route) * (1 + noise()))
        return {self._net.service(route): route for route in order}.values()

    def _pool(self, duals: Duals) -> dict[Route, float]:
        """Return the worth of each known route that keeps off the closed connections."""
        net, closed = self._net, duals.closed
        if closed != self._closed:
            self._closed = closed
            finder = RouteFinder(net, closed=closed)
            self.learn(r for s in net.services for _, r in finder.in_order(s, FEW_ROUTES))
        self.learn(self.relaxed.routes)
        return self.relaxed.worth(duals, self._routes)
