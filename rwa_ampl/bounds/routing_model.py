"""The routing LP (routing.mod), over the routes at hand: what is fixed in it, and its solution."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from rwa_ampl.bounds.route_prices import RouteDuals
from rwa_ampl.bounds.routing_layers import Layers
from rwa_ampl.bounds.tuning import HOP_COST, LOAN_COST, TIE_BREAK
from rwa_ampl.engines.protocol import Values
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Switching
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext


class RoutingModel:
    """The LP for the wavelengths still free, under the switching chosen so far."""

    def __init__(
        self,
        context: RunContext,
        routes: Iterable[Route] = (),
        like: RoutingModel | None = None,
        by_class: bool = False,
        without: Collection[Statement] = (),
        after: Sequence[str] = (),
    ) -> None:
        """`like` lends its unit and cuts. `by_class` gives each wavelength class its capacities.

        `without` are statements of the master to leave out, and `after` further models.
        """
        self._without, self._after = without, after
        self._context, self._net, self._by_class = context, context.net, by_class
        net = context.net
        self.unit: float = like.unit if like else 1.0
        """The least that a lightpath is worth."""
        self.closed: frozenset[int] = frozenset()
        self.duals = self.exact_duals = RouteDuals({}, [0.0] * len(net.fibres), {})
        """Those read last, and those of the last bound, which hold no hop costs."""
        self.hop_cost = HOP_COST * self.unit
        self.triples: list[model_data.Triple] = list(like.triples) if like else []
        self.excess = 0.0
        """The most that routes which the last search may have missed could add to the LP."""
        self._prefer: Mapping[str, Values] | None = None

        routes = list(dict.fromkeys(routes))
        self._open(
            routes or self._finder([1.0] * len(net.fibres), {}).cheapest_routes(net.services)
        )

    def _open(self, routes: list[Route]) -> None:
        net = self._net
        self._layers = Layers(self._context, self._by_class)
        banded = len(self._layers.bands) > 1
        self.routes = [] if banded else routes
        """The route of each column. On several bands, a route may have several columns."""
        self._bands = [0] * len(self.routes)
        self._numbers = {(route, 0): number for number, route in enumerate(self.routes)}
        self._x: dict[int, int] = {}
        data = {
            "ROUTE_FIBRES": list(range(len(net.fibres))),
            "ROUTE_TRIPLES": list(range(len(self.triples))),
            "ROUTE_CUTS": [],
            "ROUTE_GRADES": [],
            "route_hop_cost": self.hop_cost,
            "route_loan_cost": LOAN_COST,
            "route_wavelength_cost": 0,
            **self._columns({number: column for column, number in self._numbers.items()}),
        }
        self.model = self._layers.open(data, self._without, self._after)
        self._forbid_loans()
        self.reset()
        if banded:
            bands, fits = self._layers.bands, self._layers.fits
            self._add((route, band) for route in routes for band in bands if fits(route, band))

    def reset(self) -> None:
        """Back to all wavelengths, nothing new placed, and every x free."""
        self.keep({})
        self.fix({})

    def resize(self) -> None:
        """Follow the search to another number of wavelengths, keeping the routes."""
        net, edits = self._net, self._context.edits
        if net.occupied or edits.on_wavelengths:
            self.model.close()
            self._open(list(dict.fromkeys(self.routes)))
        elif net.choices or not edits.stock_master:  # else W appears nowhere, and the basis stays
            self.model.set_data({"W": net.wavelengths})
        self.reset()

    def keep(self, wavelengths: Mapping[Configuration, int]) -> None:
        """Take these configurations as given, and plan the other wavelengths."""
        placed = self._layers.keep(self.model, wavelengths)
        self.place(placed, self._net.wavelengths - sum(wavelengths.values()))

    def place(self, placed: Mapping[Service, int], wavelengths_left: int) -> None:
        """Say how many lightpaths have their wavelength already. Layers need `keep` instead."""
        self._placed = placed
        nothing = dict.fromkeys(self._net.demands, 0)
        self.model.fix("route_placed", nothing | model_data.by_pair(placed))
        self.model.fix("route_wavelengths", {(): wavelengths_left})

    def fix(self, x: Mapping[int, int]) -> None:
        """Fix these x, and set the others free."""
        label = self._net.connection_labels
        if freed := self._x.keys() - x.keys():
            self.model.unfix("x", [label[c] for c in freed])
        if changed := {label[c]: value for c, value in x.items() if self._x.get(c) != value}:
            self.model.fix("x", changed)
        self._x = dict(x)
        self.closed = frozenset(c for c, value in x.items() if not value)

    def switch(self, switching: Switching) -> None:
        self.fix({c: int(c in switching) for c in self._net.choices})

    def solve(self) -> float:
        """The LP's value over the routes at hand, hop costs included; infinite if it has none."""
        result = self.model.solve(relax=True, prefer=self._prefer)
        return math.inf if result.status == "unbounded" else result.objective

    def solve_in_integers(self, target: float, gap: float) -> None:
        """After `generate`. The routes that cost the LP nothing mostly reach the target alone.

        Without an integer solution, the LP's stays.
        """
        losses = self.model.reduced_costs("route_flow")
        dear = [number for number in losses if losses[number] < -self.hop_cost / 2]
        options = {"absolute_gap": gap, "nodes": 30, "purpose": "quick"}
        self.model.fix("route_flow", dict.fromkeys(dear, 0))
        reached = self.model.solve(**options).solved and self.objective() >= target - TOLERANCE
        self.model.unfix("route_flow", dear)
        if not reached and not self.model.solve(**options).solved:
            self.solve()

    def include(self, routes: Iterable[Route]) -> None:
        """Give the LP these routes, whether or not they pay."""
        layers = self._layers
        self._add(
            (route, band)
            for route in routes
            for band in layers.bands
            if len(layers.bands) == 1 or layers.fits(route, band)
        )

    def finder(
        self, tolls: dict[int, float] | None = None, wavelength_class: int | None = None
    ) -> RouteFinder:
        """Finds routes under the duals read last, or under their prices and other tolls."""
        return self._finder(self._costs(wavelength_class), tolls or self.duals.tolls)

    def surcharge(self, route: Route) -> float:
        """What the triples add to a route's cost, beyond what a finder sees."""
        return self.duals.surcharge(self._net.edges(route)) if self.duals.triples else 0.0

    def objective(self) -> float:
        """The last solve's value without hop costs."""
        return self.model.values("master_value").get((), 0.0)

    def accepted(self) -> dict[Service, float]:
        """The last solve's y."""
        y = {Service(*pair): count for pair, count in self.model.values("y").items()}
        protected = self.model.values("y_protected") if self._net.protected else {}
        for (s, d), count in protected.items():
            y[Service(s, d, True)] = count
            y[Service(s, d)] = y.get(Service(s, d), 0.0) - count
        return {service: count for service, count in y.items() if count > 1e-9}

    def wanted(self) -> dict[Service, float]:
        """The part of that which has no wavelength yet."""
        rest = {s: count - self._placed.get(s, 0) for s, count in self.accepted().items()}
        return {service: count for service, count in rest.items() if count > 1e-9}

    def flows(self) -> dict[Route, float]:
        """The last solve's lightpaths on each route."""
        flows: dict[Route, float] = {}
        for number, flow in self.model.values("route_flow").items():
            flows[self.routes[number]] = flows.get(self.routes[number], 0.0) + flow
        return flows

    def _read_duals(self) -> None:
        net, prices = self._net, self.model.duals("RouteCapacity")
        tolls = self.model.duals("RouteInstalled") if net.choices else {}
        triples = self.model.duals("RouteTriple") if self.triples else {}
        duals = RouteDuals(
            {Service(*pair): u for pair, u in self.model.duals("RouteSupport").items()},
            [max(prices.get(fibre, 0.0), 0.0) for fibre in range(len(net.fibres))],
            {net.connection_number[label]: max(toll, 0.0) for label, toll in tolls.items()},
            tuple((self.triples[g], price) for g, price in triples.items() if price > 0),
        )
        self.duals = self._layers.priced(self.model, duals)

    def _costs(self, wavelength_class: int | None) -> list[float]:
        prices = self.duals.prices
        if self.duals.bands and wavelength_class is not None:
            prices = self.duals.bands[self._layers.band_of[wavelength_class]]
        return [price + self.hop_cost + TIE_BREAK for price in prices]

    def _finder(self, costs: list[float], tolls: dict[int, float]) -> RouteFinder:
        return RouteFinder(self._net, costs, tolls, self.closed)

    def _add(self, columns: Iterable[tuple[Route, int]]) -> bool:
        """Returns whether any was new."""
        fresh = dict.fromkeys(column for column in columns if column not in self._numbers)
        if new := dict(enumerate(fresh, len(self.routes))):
            self.model.add_columns(self._columns(new))
            self.routes += (route for route, _ in fresh)
            self._bands += (band for _, band in fresh)
            self._numbers.update((column, number) for number, column in new.items())
        return bool(new)

    def _columns(self, numbered: Mapping[int, tuple[Route, int]]) -> dict[str, object]:
        routes = {number: route for number, (route, _) in numbered.items()}
        return model_data.routes(self._net, routes, self.triples) | self._layers.columns(numbered)

    def _forbid_loans(self) -> None:
        edits = self._context.edits
        if edits.stock_traffic and not edits.on_wavelengths:  # no request is then a must
            self.model.fix("route_loan", dict.fromkeys(self._net.demands, 0))

    def _set_hop_cost(self, cost: float) -> None:
        self.hop_cost = cost
        self.model.set_data({"route_hop_cost": cost})
