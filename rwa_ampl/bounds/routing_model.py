"""The routing LP (routing.mod) over the routes at hand: what is fixed in it, and its solution.

This LP is the master without wavelength continuity: a fibre simply carries up to W lightpaths.
routing_lp.py generates its routes, and routing_layers.py serves the layers that may follow it.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from rwa_ampl.bounds import triple_cuts
from rwa_ampl.bounds.route_prices import RouteDuals
from rwa_ampl.bounds.routing_layers import Layers
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Member, Values
from rwa_ampl.modelling import chain_data, model_data
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Switching
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.variants.context import RunContext

HOP_COST = 0.001
"""As a share of a lightpath's worth. It keeps routes short, and turns no request away."""
ARTIFICIAL_COST = 1e5
"""For route_loan, the artificial variable that replaces a route which has not been found yet.

Any cost leaves the LP a relaxation, and a high one keeps it tight.
"""

GroupRoute = tuple[Route, int]
"""One column of the LP: a route, and the group of wavelengths that it runs on."""


class RoutingModel:
    """The LP for the wavelengths that are still free, under the connections fixed so far."""

    def __init__(
        self,
        context: RunContext,
        routes: Iterable[Route] = (),
        by_class: bool = False,
        without: Collection[Statement] = (),
        after: Sequence[str] = (),
    ) -> None:
        """Open the LP with these routes, or else with a shortest route for each service.

        `by_class` gives each class of wavelengths capacities of its own. `without` are statements
        of the master to leave out, and `after` are further models to read.
        """
        self._context, self._net = context, context.net
        self._by_class, self._without, self._after = by_class, without, after
        self.unit = 1.0
        """The least that a lightpath is worth. It sets the scale of the hop cost."""
        self.hop_cost = HOP_COST
        self.closed: frozenset[int] = frozenset()
        """The connections whose x is fixed at 0."""
        self.duals = RouteDuals({}, [0.0] * len(self._net.fibres), {})
        """The duals that were read last."""
        self.triples: list[triple_cuts.Triple] = []
        self._x: dict[int, int] = {}
        self._has_closed_routes = False
        self._held: list[Member] = []
        shortest = RouteFinder(self._net).cheapest_routes
        self._open(list(dict.fromkeys(routes)) or shortest(self._net.services))

    def reset(self) -> None:
        """Free all that has been fixed, and close the routes that break a guessed limit."""
        while self._held:
            name, index = self._held.pop()
            self.model.unfix(name, [index])
        guessed = any(limit.is_guess for limit in self._net.limits)
        if guessed or self._has_closed_routes:
            self.model.unfix("route_flow", range(len(self.routes)))
            broken = (n for n, route in enumerate(self.routes) if broken_rule(self._net, route))
            self.model.fix("route_flow", dict.fromkeys(broken, 0))
        self._has_closed_routes = guessed
        self.fix_wavelengths({})
        self.fix({})

    def resize(self) -> None:
        """Follow the network to another number of wavelengths, and keep the routes."""
        net, edits = self._net, self._context.edits
        if net.occupied or edits.on_wavelengths:
            self.model.close()
            self._open(list(dict.fromkeys(self.routes)))
        elif net.choices or not edits.stock_master:  # else W appears nowhere, and the basis stays
            self.model.set_data({"W": net.wavelengths})
        self.reset()

    def fix_wavelengths(self, wavelengths: Mapping[Configuration, int]) -> None:
        """Take these configurations as given, so that the LP plans the other wavelengths."""
        self._has_fixed_wavelengths = bool(wavelengths)
        self._placed = self._layers.fix_wavelengths(self.model, wavelengths)
        nothing = dict.fromkeys(self._net.demands, 0)
        self.model.fix("route_placed", nothing | model_data.by_pair(self._placed))
        self.model.fix("route_wavelengths", {(): self._net.wavelengths - sum(wavelengths.values())})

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
        """Fix every x."""
        self.fix({c: int(c in switching) for c in self._net.choices})

    def hold(self, variable: Member, value: float) -> None:
        """Fix one of a variant's own variables until the next `reset`."""
        name, index = self.model.source.spelled(variable[0]), variable[1]
        self.model.fix(name, {index: value})
        self._held.append((name, index))

    def include(self, routes: Iterable[Route]) -> None:
        """Give the LP these routes, whether or not they improve it."""
        self._add((route, group) for route in routes for group in self._layers.groups_for(route))

    def solve(self, weights: Mapping[str, Values] | None = None) -> float:
        """Return the value over the routes at hand, less hop costs, or -inf if infeasible.

        An unbounded LP gives inf. `weights` replace the objective's coefficients in this solve.
        """
        result = self.model.solve(relax=True, prefer=weights)
        return math.inf if result.status == "unbounded" else result.objective

    def objective(self) -> float:
        """Return the master's objective in the last solution, without the hop costs."""
        return self.model.values("master_value").get((), 0.0)

    def accepted(self) -> dict[Service, float]:
        """Return the lightpaths of each service in the last solution."""
        y = {Service(*pair): count for pair, count in self.model.values("y").items()}
        protected = self.model.values("y_protected") if self._net.protected else {}
        for (s, d), count in protected.items():
            y[Service(s, d, True)] = count
            y[Service(s, d)] = y.get(Service(s, d), 0.0) - count
        return {service: count for service, count in y.items() if count > 1e-9}

    def wanted(self) -> dict[Service, float]:
        """Return those of the accepted lightpaths that have no wavelength yet."""
        rest = {s: count - self._placed.get(s, 0) for s, count in self.accepted().items()}
        return {service: count for service, count in rest.items() if count > 1e-9}

    def flows(self) -> dict[Route, float]:
        """Return the lightpaths on each route in the last solution."""
        flows: dict[Route, float] = {}
        for number, flow in self.model.values("route_flow").items():
            flows[self.routes[number]] = flows.get(self.routes[number], 0.0) + flow
        return flows

    def finder(
        self, tolls: dict[int, float] | None = None, wavelength_class: int | None = None
    ) -> RouteFinder:
        """Return a route search under the duals read last, perhaps with other tolls."""
        prices = self.duals.prices
        if self.duals.group_prices and wavelength_class is not None:
            prices = self.duals.group_prices[self._layers.group_of[wavelength_class]]
        return self._finder_at(prices, tolls or self.duals.tolls)

    def _finder_at(self, prices: Iterable[float], tolls: dict[int, float]) -> RouteFinder:
        # Every hop has a positive cost, so that the cheapest route has no needless loop.
        costs = [price + self.hop_cost + 1e-10 for price in prices]
        return RouteFinder(self._net, costs, tolls, self.closed)

    def _open(self, routes: list[Route]) -> None:
        self._layers = Layers(self._context, self._by_class)
        # Which of several groups have room for a route is known only once the model is open.
        self.routes = [] if self._layers.group_count > 1 else routes
        """The route of each column. A route has a column in each group that it may run on."""
        self._numbers = {(route, 0): number for number, route in enumerate(self.routes)}
        self._x = {}
        data = {
            "ROUTE_FIBRES": list(range(len(self._net.fibres))),
            "ROUTE_TRIPLES": list(range(len(self.triples))),
            "ROUTE_CUTS": [],
            "ROUTE_GRADES": [],
            "route_hop_cost": self.hop_cost,
            "route_loan_cost": ARTIFICIAL_COST,
            "route_wavelength_cost": 0,
            **self._columns({number: column for column, number in self._numbers.items()}),
        }
        self._arc_count = len(self._net.chain_arcs.numbers)
        self.model: Model = self._layers.open(data, self._without, self._after)
        self._fix_needless_artificials()
        self.reset()
        self.include(routes)

    def _read_duals(self) -> None:
        net, model = self._net, self.model
        capacity = model.duals("RouteCapacity")
        installed = model.duals("RouteInstalled") if net.choices else {}
        tolls = {net.connection_number[label]: max(toll, 0.0) for label, toll in installed.items()}
        cuts = model.duals("RouteTriple") if self.triples else {}
        triples = [triple_cuts.priced(net, self.triples[g], u) for g, u in cuts.items() if u > 0]
        for triple in triples:
            for connection in triple.connections:
                tolls[connection] = tolls.get(connection, 0.0) + triple.price
        duals = RouteDuals(
            worth={Service(*pair): u for pair, u in model.duals("RouteSupport").items()},
            prices=[max(capacity.get(fibre, 0.0), 0.0) for fibre in range(len(net.fibres))],
            tolls=tolls,
            triples=tuple(triples),
        )
        self.duals = self._layers.priced(model, duals)

    def _add(self, columns: Iterable[GroupRoute]) -> bool:
        """Add those of the columns that are new, and return whether there were any."""
        fresh = dict.fromkeys(column for column in columns if column not in self._numbers)
        if new := dict(enumerate(fresh, len(self.routes))):
            self.model.add_columns(self._columns(new))
            self.routes += (route for route, _ in fresh)
            self._numbers.update((column, number) for number, column in new.items())
        return bool(new)

    def _add_new_arcs(self) -> bool:
        """Add the arcs of chains that have come up since, and return whether there were any."""
        known, self._arc_count = self._arc_count, len(self._net.chain_arcs.numbers)
        if known < self._arc_count:
            self.model.add_columns(self._columns({}) | chain_data.arcs(self._net, known))
        return known < self._arc_count

    def _columns(self, numbered: Mapping[int, GroupRoute]) -> dict[str, object]:
        routes = {number: route for number, (route, _) in numbered.items()}
        return model_data.routes(self._net, routes, self.triples) | self._layers.columns(numbered)

    def _fix_needless_artificials(self) -> None:
        """Where no rule insists on any request, the LP is feasible without artificial variables."""
        edits = self._context.edits
        if (edits.stock_traffic or edits.stock_master) and not edits.on_wavelengths:
            self.model.fix("route_loan", dict.fromkeys(self._net.demands, 0))

    def _set_hop_cost(self, cost: float) -> None:
        self.hop_cost = cost
        self.model.set_data({"route_hop_cost": cost})
