"""Restricted pricing: look for good configurations among a few routes per pair, cheaply."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from rwa_ampl.driver.pricing import Duals
from rwa_ampl.problem.configuration import Configuration, pack_greedily
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.speedups.packing import pack
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.tuning import GREEDY_TRIES, PROPOSAL_ROUTES, SMALL_PRICING

JUDGED_TRIES, JUDGED_GAP = 3, 0.1
"""Quick questions for new columns. One about all routes takes as long as twenty of these."""


class Proposer:
    def __init__(
        self, context: RunContext, pricing: EditedPricing, routes: Iterable[Route] = ()
    ) -> None:
        self._context, self._net, self._pricing = context, context.net, pricing
        self._routes = dict.fromkeys(routes)
        self._closed: Collection[int] | None = None

    def learn(self, routes: Iterable[Route]) -> None:
        """Routes that served once, in exact pricing say, may serve again."""
        self._routes.update(dict.fromkeys(routes))

    def improving(self, duals: Duals, known: Collection[Configuration]) -> list[Configuration]:
        """Admitted configurations with a positive reduced cost. None found proves nothing."""
        # Exact pricing alone would repeat a configuration that a rule of its own holds back.
        if self._pricing.size <= SMALL_PRICING and self._context.edits.affine_columns:
            return []
        context, net, prices = self._context, self._net, Prices.of(duals)
        worth, classes = self._worthwhile(duals), range(len(net.classes))

        def useful(found: Iterable[Configuration | None]) -> list[Configuration]:
            new = [c for c in dict.fromkeys(found) if c and c not in known]
            return [c for c in new if duals.reduced_cost(net, c) > TOLERANCE]

        steered = context.edits.steering or not context.edits.stock_reduced_cost
        if steered and not context.edits.entries:  # the user's own search, on fewer routes
            return useful([self._pricing.restricted(duals, self._routes)])
        if not context.edits.stock_pricing:
            return next(filter(None, map(useful, self._judged(worth, prices))), [])
        worth = {route: value for route, value in worth.items() if value >= 0}
        tries = range(max(GREEDY_TRIES // len(classes), 1))
        found = useful(self._greedy(worth, kind) for kind in classes for _ in tries)
        paying = {route: value for route, value in worth.items() if value > TOLERANCE}
        for kind in classes if paying and not found else ():
            packed = pack(context, paying, net.services, gap=0.0, nodes=10, wavelength_class=kind)
            found += useful([pack_greedily(net, [*packed, *worth], net.services, kind)])
        return found

    def _judged(self, worth: dict[Route, float], prices: Prices) -> Iterator[list[Configuration]]:
        """The judge's choices, the quickest first: from packings, from a few routes, from all."""
        feasibility, classes = self._context.feasibility, range(len(self._net.classes))
        feasibility.prepare(worth)
        tries = [k for k in classes for _ in range(max(JUDGED_TRIES // len(classes), 1))]

        def best(routes: Iterable[Route], kind: int, gap: float) -> Configuration:
            offered = {route: worth[route] + TOLERANCE for route in routes if route in worth}
            return feasibility.best(offered, None, kind, prices.entries, gap=gap)

        yield [best(self._greedy(worth, kind), kind, 0.0) for kind in tries]
        yield [best(self._one_each(worth), kind, JUDGED_GAP) for kind in tries]
        yield [best(worth, kind, 0.0) for kind in classes]

    def _one_each(self, routes: Iterable[Route]) -> Iterable[Route]:
        """A random route of each service, more likely a short one."""
        noise = self._context.random.random
        order = sorted(routes, key=lambda route: -len(route) * (1 + noise()))
        return {self._net.service(route): route for route in order}.values()

    def _greedy(self, worth: dict[Route, float], wavelength_class: int) -> Configuration:
        """By worth per fibre, with some noise. Worthless routes fill what is left."""
        noise = self._context.random.random
        rank = {r: (w + 1e-9) / len(r) * (1 + 0.3 * noise()) for r, w in worth.items()}
        order = sorted(rank, key=rank.__getitem__)[::-1]
        return pack_greedily(self._net, order, self._net.services, wavelength_class)

    def _worthwhile(self, duals: Duals) -> dict[Route, float]:
        net, closed = self._net, duals.closed
        if closed != self._closed:
            self._closed = closed
            finder = RouteFinder(net, closed=closed)
            self.learn(
                r for pair in net.services for _, r in finder.in_order(pair, PROPOSAL_ROUTES)
            )
        usable = (
            [r for r in self._routes if not any(c in closed for c in net.crossings(r))]
            if closed
            else list(self._routes)
        )
        return {route: duals.worth(net, route) for route in usable}
