"""Restricted pricing: look for good configurations among a few routes per pair, cheaply."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from rwa_ampl.network import Configuration, Route
from rwa_ampl.routes import RouteFinder
from rwa_ampl.solving.master import Duals
from rwa_ampl.solving.packing import pack, pack_greedily
from rwa_ampl.solving.pricing import SMALL, Pricing
from rwa_ampl.solving.search import TOLERANCE, Search

_ROUTES_PER_PAIR = 5
_GREEDY_TRIES = 12


class Proposer:
    def __init__(self, search: Search, pricing: Pricing, routes: Iterable[Route] = ()) -> None:
        self._search, self._net, self._pricing = search, search.net, pricing
        self._routes = dict.fromkeys(routes)
        self._closed: Collection[int] | None = None

    def learn(self, routes: Iterable[Route]) -> None:
        """Routes that served once, in exact pricing say, may serve again."""
        self._routes.update(dict.fromkeys(routes))

    def improving(self, duals: Duals, closed: Collection[int]) -> list[Configuration]:
        """Admitted configurations with a positive reduced cost. None found proves nothing."""
        # Exact pricing alone would repeat a configuration that a rule of its own holds back.
        if self._pricing.size <= SMALL and self._search.edits.affine_columns:
            return []
        search, net = self._search, self._net
        worth = self._worthwhile(duals, closed)

        def useful(found: Iterable[Configuration | None]) -> list[Configuration]:
            new = [c for c in dict.fromkeys(found) if c and c not in search.configurations]
            return [c for c in new if duals.reduced_cost(net, c) > TOLERANCE]

        def admitted(proposals: list[Configuration]) -> list[Configuration]:
            return useful(self._pricing.admit(c, duals.u3) for c in useful(proposals))

        tries = _GREEDY_TRIES if search.edits.stock_pricing else 2
        found = admitted([self._greedy(worth) for _ in range(tries)])
        paying = {route: value for route, value in worth.items() if value > TOLERANCE}
        if not found and paying:
            best = pack(search, paying, net.demands, gap=0.0, nodes=10)
            found = admitted([pack_greedily(net, [*best, *worth], net.demands)])
        if not found and not search.edits.stock_pricing:
            found = useful([self._pricing.restricted(duals, self._routes)])
        return found

    def _greedy(self, worth: dict[Route, float]) -> Configuration:
        """By worth per fibre, with some noise. Worthless routes fill what is left."""
        noise = self._search.random.random
        rank = {r: (w + 1e-9) / len(r) * (1 + 0.3 * noise()) for r, w in worth.items()}
        return pack_greedily(self._net, sorted(rank, key=rank.__getitem__)[::-1], self._net.demands)

    def _worthwhile(self, duals: Duals, closed: Collection[int]) -> dict[Route, float]:
        net = self._net
        if closed != self._closed:
            self._closed, finder = closed, RouteFinder(net, closed=closed)
            self.learn(
                r for pair in net.demands for _, r in finder.in_order(pair, _ROUTES_PER_PAIR)
            )
        usable = (
            [r for r in self._routes if not any(c in closed for c in net.crossings(r))]
            if closed
            else list(self._routes)
        )
        refused = set(self._pricing.refused(usable))
        worth = {route: duals.worth(net, route) for route in usable if route not in refused}
        return {route: value for route, value in worth.items() if value >= 0}
