"""Plans under a variant's own pricing rules, which only the judge knows.

Ordinary assignment comes first, and the judge trims what it gives. If that loses lightpaths, a dive
has the judge fill one wavelength at a time. Then a part of the best plan is undone and redone.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.construction import Construction
from rwa_ampl.heuristic.screen import Screen, ScreenedRouting
from rwa_ampl.heuristic.shutters import Shutters
from rwa_ampl.problem.configuration import Configuration, Switching, Wavelengths, unassigned
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.speedups import events
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.tuning import SMALL_PRICING

DIVE_ROUNDS = 30
"""One configuration may take this share of the wavelengths left."""
DIVE_ROUTES, DIVE_HOPS, DIVE_GAP = 4, 0.5, 0.01
"""What the judge chooses from for each wavelength: routes per service, within some hops' cost."""
DIVE_SHARE, DIVE_DETOURS, DIVE_WIDE_GAP = 0.5, 5, 0.05
"""A wavelength with less than this share of the LP's mean gets detours to choose from as well."""


class Ruled:
    def __init__(
        self, context: RunContext, incumbent: Incumbent, routing: RoutingLP, pricing: EditedPricing
    ) -> None:
        self._context, self._net, self._incumbent = context, context.net, incumbent
        self._pricing, self._full = pricing, routing
        self.routing = routing
        """The LP that guides the search. It may be one over screened routes."""

    @cached_property
    def _screen(self) -> Screen | None:
        """A small network needs none, as exact pricing is quick."""
        if self._pricing.size <= SMALL_PRICING:
            return None
        screen = Screen(self._context, self._incumbent)
        screen.probe()
        return screen

    def first_fit(self) -> None:
        """A valid plan before the routing LP, for networks where that takes long."""
        context, net, incumbent = self._context, self._net, self._incumbent
        assignment, admitted = Assignment(net, net.wavelengths, {}), Wavelengths()
        assignment.fill(self._screen.guessing_finder() if self._screen else RouteFinder(net))
        incumbent.draft = lambda: (admitted, frozenset())
        for configuration, copies in context.feasibility.in_batches(assignment.configurations()):
            incumbent.phase("first fit", f"{admitted.total()} wavelengths admitted")
            if allowed := self._pricing.admit(configuration):
                admitted[allowed] += copies
        incumbent.offer(score(context, incumbent, admitted, frozenset()))
        incumbent.draft = None

    def start(self) -> None:
        """After the routing LP: keep to the routes that the rules admit."""
        if self._screen and self._screen.active:
            self._narrow(self._screen, frozenset())

    def build(self, x: Switching, attempts: int) -> None:
        """Get as close as possible to what the routing LP promises under one switching."""
        incumbent, screen, closed = self._incumbent, self._screen, self._net.choices - x
        if screen and closed:
            screen.extend(closed, ())
        if not (construction := self._construction(x)):
            return
        before, prices = incumbent.best, self.routing.exact_duals.prices
        shutters = Shutters(self._context, incumbent, self.routing)
        construction.assign(Counter(), shutters=shutters)
        if screen and not construction.finished and screen.learn(construction.trimmed):
            self._narrow(screen, closed)
            self.build(x, attempts)
            return
        self._improve(construction, shutters, x, attempts)
        if incumbent.best is not before:
            incumbent.fibre_prices = prices

    def _improve(
        self, construction: Construction, shutters: Shutters, x: Switching, attempts: int
    ) -> None:
        """Assign again while that loses nothing to the judge, and else dive."""
        priced = any(
            abs(price) > INTEGRALITY for price in self.routing.exact_duals.entries.values()
        )
        if shutters and not priced and not construction.finished:  # there may be entries to spare
            construction.assign(Counter())
        has_dived = False
        for attempt in range(attempts or bool(construction.trimmed)):
            if construction.finished:
                return
            # Entries may cost the master lightpaths that the judge has let through.
            if construction.trimmed or (self._context.edits.entries and attempt % 3 == 2):
                construction.offer(self._dive(construction.undo() if has_dived else Counter(), x))
                has_dived = True
            else:
                construction.assign(construction.undo(), 2, shutters)

    def _narrow(self, screen: Screen, closed: Switching) -> None:
        self._full.reset()
        self._full.generate()
        screen.extend(closed, self._full.flows())
        if self.routing is not self._full:
            self.routing.model.close()
        self.routing = ScreenedRouting(self._context, screen, self._full)
        self._pricing.has_trimmed = True

    def _construction(self, x: Switching) -> Construction | None:
        """None if the LP promises no gain."""
        context, incumbent, routing = self._context, self._incumbent, self.routing
        routing.reset()
        routing.switch(x)
        routing.generate()
        if not math.isfinite(bound := routing.bound()) or incumbent.reached(bound):
            return None
        return Construction(context, incumbent, routing, self._pricing, x, bound)

    def _dive(self, kept: Wavelengths, x: Switching) -> Wavelengths:
        """Price one configuration by the routing LP's duals, give it a wavelength, and repeat."""
        incumbent, routing, net = self._incumbent, self.routing, self._net
        chosen, value, barren = Counter(kept), math.inf, set[int]()
        incumbent.draft = lambda: (chosen, x)
        while left := {
            k: n for k, n in unassigned(net, chosen).items() if n > 0 and k not in barren
        }:
            count = sum(left.values())
            incumbent.phase("dive", f"{count} wavelengths left")
            routing.keep(chosen)
            if not math.isfinite(value := routing.generate(value - 10 * routing.hop_cost)):
                break
            wanted = {
                service: math.ceil(n - INTEGRALITY) for service, n in routing.wanted().items()
            }
            # The classes with the least room have the least choice, and go first.
            kind = max(
                left, key=lambda k: (len(net.classes[k].kept), len(net.classes[k].unavailable))
            )
            configuration = self._fill(wanted, kind, count)
            new = net.carried(r for r in configuration if r not in net.classes[kind].kept)
            if not new:
                barren.add(kind)
                continue
            # Several copies at once keep 1600 wavelengths from costing 1600 rounds.
            fits = (wanted[service] // n for service, n in new.items())
            copies = max(1, min(count // DIVE_ROUNDS, left[kind], *fits))
            chosen[configuration] += copies
            events.dive(incumbent, net, count, routing.objective(), configuration, copies)
        return chosen

    def _fill(self, wanted: Mapping[Service, int], kind: int, left: int) -> Configuration:
        """The best configuration of the routes that have next to no reduced cost.

        The duals decide. Ties go to routes that the LP uses, and to those on nearly full fibres.
        """
        net, routing = self._net, self.routing
        duals, hop, flows = routing.duals, routing.hop_cost, routing.flows()
        load = defaultdict[int, float](float)
        for route, flow in flows.items():
            for edge in net.edges(route):
                load[edge] += flow / left
        routes = [route for route in flows if wanted.get(net.service(route))]
        finder = routing.finder(wavelength_class=kind)
        for service in wanted:
            most = duals.worth.get(service, 0.0) + DIVE_HOPS * hop
            routes += (route for _, route in finder.in_order(service, DIVE_ROUTES, most))
        worth = self._worth_before_rules()
        scale = 10 / max([*duals.prices, hop, *worth.values()])

        def value(route: Route) -> float:
            by_duals = max(worth.get(net.service(route), 0.0) - hop * len(route), 0.0)
            by_load = sum(0.05 + load[edge] ** 4 for edge in net.edges(route))
            return scale * by_duals + by_load * (1 + 0.2 * min(flows.get(route, 0.0), 1))

        entries = {member: scale * price - 0.01 for member, price in duals.entries.items()}
        values, feasibility = (
            {route: value(route) for route in routes},
            self._context.feasibility,
        )
        found = feasibility.best(values, wanted, kind, entries, gap=DIVE_GAP)
        if len(found) >= DIVE_SHARE * sum(flows.values()) / left:
            return found
        # The rules ask for routes that the LP sees no need for, such as a second way round.
        for service in wanted:
            for cost, route in finder.in_order(service, DIVE_DETOURS):
                loss = scale * max(cost - duals.worth.get(service, 0.0), 0.0)
                values.setdefault(route, max(value(route) - loss, 0.01))
        return feasibility.best(values, wanted, kind, entries, gap=DIVE_WIDE_GAP)

    def _worth_before_rules(self) -> dict[Service, float]:
        """The LP charges a request for the rules that it strains. The judge keeps those itself."""
        routing, uses = self.routing, self._context.rules.uses
        rows = routing.model.duals("RouteRule") if uses else {}
        return {
            service: routing.duals.worth.get(service, 0.0)
            + sum(use * rows.get(g, 0.0) for g, use in uses.get(("a", service.pair), {}).items())
            for service in self._net.services
        }
