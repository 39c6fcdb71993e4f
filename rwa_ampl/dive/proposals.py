"""Restricted pricing: look for good configurations among a few routes per pair, cheaply."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import partial

from rwa_ampl import tuning
from rwa_ampl.configuration import (
    Configuration,
    pack_greedily,
)
from rwa_ampl.dive.packing import pack
from rwa_ampl.driver.pricing import Duals
from rwa_ampl.network import Route
from rwa_ampl.routes import RouteFinder
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.prices import Prices
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.setting import Setting


class Proposer:
    def __init__(
        self, setting: Setting, pricing: EditedPricing, routes: Iterable[Route] = ()
    ) -> None:
        self._setting, self._net, self._pricing = setting, setting.net, pricing
        self._routes = dict.fromkeys(routes)
        self._closed: Collection[int] | None = None

    def learn(self, routes: Iterable[Route]) -> None:
        """Routes that served once, in exact pricing say, may serve again."""
        self._routes.update(dict.fromkeys(routes))

    def improving(self, duals: Duals, known: Collection[Configuration]) -> list[Configuration]:
        """Admitted configurations with a positive reduced cost. None found proves nothing."""
        # Exact pricing alone would repeat a configuration that a rule of its own holds back.
        if self._pricing.size <= tuning.SMALL_PRICING and self._setting.edits.affine_columns:
            return []
        setting, net, prices = self._setting, self._net, Prices.of(duals)
        worth, classes = self._worthwhile(duals), range(len(net.classes))

        def useful(found: Iterable[Configuration | None]) -> list[Configuration]:
            new = [c for c in dict.fromkeys(found) if c and c not in known]
            return [c for c in new if duals.reduced_cost(net, c) > TOLERANCE]

        steered = setting.edits.steering or not setting.edits.stock_reduced_cost
        if steered and not setting.edits.entries:  # the user's own search, on fewer routes
            return useful([self._pricing.restricted(duals, self._routes)])
        if not setting.edits.stock_pricing:
            best = partial(setting.judge.best, worth, None, entry_prices=prices.entries)
            return useful(best(wavelength_class=kind) for kind in classes)
        worth = {route: value for route, value in worth.items() if value >= 0}
        tries = range(max(tuning.GREEDY_TRIES // len(classes), 1))
        found = useful(self._greedy(worth, kind) for kind in classes for _ in tries)
        paying = {route: value for route, value in worth.items() if value > TOLERANCE}
        for kind in classes if paying and not found else ():
            packed = pack(setting, paying, net.services, gap=0.0, nodes=10, wavelength_class=kind)
            found += useful([pack_greedily(net, [*packed, *worth], net.services, kind)])
        return found

    def _greedy(self, worth: dict[Route, float], wavelength_class: int) -> Configuration:
        """By worth per fibre, with some noise. Worthless routes fill what is left."""
        noise = self._setting.random.random
        rank = {r: (w + 1e-9) / len(r) * (1 + 0.3 * noise()) for r, w in worth.items()}
        order = sorted(rank, key=rank.__getitem__)[::-1]
        return pack_greedily(self._net, order, self._net.services, wavelength_class)

    def _worthwhile(self, duals: Duals) -> dict[Route, float]:
        net, closed = self._net, duals.closed
        if closed != self._closed:
            self._closed, finder = closed, RouteFinder(net, closed=closed)
            self.learn(
                r for pair in net.services for _, r in finder.in_order(pair, tuning.PROPOSAL_ROUTES)
            )
        usable = (
            [r for r in self._routes if not any(c in closed for c in net.crossings(r))]
            if closed
            else list(self._routes)
        )
        return {route: duals.worth(net, route) for route in usable}
