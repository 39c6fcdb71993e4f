"""Restricted pricing: look for good configurations among a few routes per pair, cheaply."""

from __future__ import annotations

from collections.abc import Collection, Iterable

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
        setting, net = self._setting, self._net
        worth = self._worthwhile(duals)

        def useful(found: Iterable[Configuration | None]) -> list[Configuration]:
            new = [c for c in dict.fromkeys(found) if c and c not in known]
            return [c for c in new if duals.reduced_cost(net, c) > TOLERANCE]

        def admitted(proposals: list[Configuration]) -> list[Configuration]:
            u3 = {service: duals.u3.get(service.pair, 0.0) for service in net.services}
            return useful(self._pricing.admit(c, u3) for c in useful(proposals))

        tries = tuning.GREEDY_TRIES if setting.edits.stock_pricing else 2
        found = admitted([self._greedy(worth) for _ in range(tries)])
        paying = {route: value for route, value in worth.items() if value > TOLERANCE}
        if not found and paying:
            best = pack(setting, paying, net.services, gap=0.0, nodes=10)
            found = admitted([pack_greedily(net, [*best, *worth], net.services)])
        if not found and not setting.edits.stock_pricing:
            found = useful([self._pricing.restricted(duals, self._routes)])
        return found

    def _greedy(self, worth: dict[Route, float]) -> Configuration:
        """By worth per fibre, with some noise. Worthless routes fill what is left."""
        noise = self._setting.random.random
        rank = {r: (w + 1e-9) / len(r) * (1 + 0.3 * noise()) for r, w in worth.items()}
        return pack_greedily(
            self._net, sorted(rank, key=rank.__getitem__)[::-1], self._net.services
        )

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
        refused = set(self._pricing.refused(usable))
        worth = {route: duals.worth(net, route) for route in usable if route not in refused}
        return {route: value for route, value in worth.items() if value >= 0}
