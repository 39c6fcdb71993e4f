"""The LP relaxation of pricing over routes: a quick limit on all reduced costs, and good routes.

Give each fibre a price p >= 0. A configuration has each fibre at most once, so its routes pay at
most sum(p) together. It is therefore worth at most sum(p), plus T times what each pair's cheapest
route is worth beyond its price. The duals of packing_lp.mod are the prices that make this least.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from rwa_ampl.driver.duals import Duals
from rwa_ampl.engines.engine import Model
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices


class RelaxedPricing:
    """packing_lp.mod, kept open so that each solve starts from the basis of the last."""

    def __init__(self, context: RunContext) -> None:
        self._context, self._net = context, context.net
        self.routes: dict[Route, int] = {}
        """The number of each route in the LP."""
        self._services = {service: number for number, service in enumerate(self._net.services)}

    @cached_property
    def _model(self) -> Model:
        data = {
            "FIBRES": sorted(set(self._net.edge)),
            "SERVICES": list(self._services.values()),
            "requested": dict(enumerate(self._net.services.values())),
            "ROUTES": [],
        }
        return self._context.engine.open(Source(self._context.library, ["packing_lp"]), data)

    def reduced_cost_bound(self, duals: Duals) -> float:
        """Generate routes until the LP is optimal, and return a limit on the reduced costs.

        The limit holds for every configuration that the network can carry, whatever its class.
        """
        net, prices = self._net, Prices.of(duals)
        tolls = {net.connection_number[c]: max(u, 0.0) for c, u in prices.u13.items()}
        while True:
            self.solve(self.worth(duals, self.routes))
            fibre_prices = {f: max(p, 0.0) for f, p in self._model.duals("Capacity").items()}
            limits = self._model.duals("Requested")
            costs = [fibre_prices.get(f, 0.0) + TOLERANCE**2 for f in range(len(net.fibres))]
            for fibre, charge in prices.fibres.items():
                costs[net.edge[fibre]] += max(charge, 0.0)
            finder = RouteFinder(net, costs, tolls, duals.closed)
            total, profitable = sum(fibre_prices.values()), []
            for service, number in self._services.items():
                worth = prices.u3.get(service.pair, 0.0)
                worth += prices.backups.get(service.pair, 0.0) if service.protected else 0.0
                gain = worth - finder.least(service, worth) if worth > 0 else 0.0
                total += net.services[service] * max(gain, 0.0)
                if gain > limits.get(number, 0.0) + TOLERANCE / 100:
                    profitable.append(finder.cheapest(service, worth)[1])
            if not self._add(route for route in profitable if route):
                break
        # Shortest paths ignore negative arc costs and column entries, so those void the limit.
        negative_cost = min([*prices.u13.values(), *prices.fibres.values()], default=0) < -1e-9
        class_price = min(prices.classes.get(kind, 0.0) for kind in range(len(net.classes)))
        return math.inf if negative_cost or prices.entries else total - prices.u2 - class_price

    def worth(self, duals: Duals, routes: Iterable[Route]) -> dict[Route, float]:
        """Return the worth of each of these routes that avoids the closed connections."""
        net, closed = self._net, duals.closed
        usable = (r for r in routes if not closed or closed.isdisjoint(net.crossings(r)))
        return {route: duals.worth(net, route) for route in usable}

    def solve(self, worth: Mapping[Route, float]) -> dict[Route, float]:
        """Return the share of each route in the LP's optimum. Only those in `worth` are taken."""
        weights = {number: worth.get(route, -1.0) for route, number in self.routes.items()}
        if not self._model.solve(relax=True, prefer={"Take": weights}).solved:
            return {}
        routes, taken = list(self.routes), self._model.values("Take")
        return {routes[number]: share for number, share in taken.items() if share > INTEGRALITY}

    def _add(self, routes: Iterable[Route]) -> bool:
        """Add the routes that are new, and return whether there were any."""
        new = [route for route in routes if route not in self.routes]
        on, of = defaultdict(list), defaultdict(list)
        for route in new:
            number = self.routes[route] = len(self.routes)
            of[self._services[self._net.service(route)]].append(number)
            for edge in self._net.edges(route):
                on[edge].append(number)
        if new:
            numbers = [self.routes[route] for route in new]
            self._model.add_columns({"ROUTES": numbers, "ROUTES_ON": on, "ROUTES_OF": of})
        return bool(new)
