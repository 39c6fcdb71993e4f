"""Data and duals for the layers of the routing LP: loads, protection, classes and summed rules."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rwa_ampl.bounds.route_prices import RouteDuals
from rwa_ampl.engines.engine import Model
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.model_data import Column
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, unassigned
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext

MOST_BAND_ROWS = 8000
"""Capacity rows of all wavelength classes together. Past this, classes share their rows."""


class Layers:
    def __init__(self, context: RunContext, by_class: bool) -> None:
        self._context, self._net, self._edits = context, context.net, context.edits
        net = context.net
        self._edges = sorted(set(net.edge))
        count = min(len(net.classes), max(MOST_BAND_ROWS // len(self._edges), 1))
        count = count if by_class else 1
        self.band_of = [kind * count // len(net.classes) for kind in range(len(net.classes))]
        """Each wavelength class's band."""
        self.bands = range(count)
        self._closed = [
            {*kind.unavailable, *(fibre for route in kind.kept for fibre in net.edges(route))}
            for kind in net.classes
        ]
        self._free: Counter[tuple[int, int]] = Counter()
        self._rules = context.rules
        self._own = {member: number for number, member in enumerate(self._rules.own)}
        self._entries = dict(enumerate(self._rules.entries, 2))  # column 1 is the empty one

    def fits(self, route: Route, band: int) -> bool:
        """Whether a band may have room for a route."""
        return all(self._free[band, edge] for edge in self._net.edges(route))

    def open(
        self, data: Mapping[str, Any], without: Collection[Statement], after: Sequence[str]
    ) -> Model:
        """The master, less what it says of single configurations, and the routing models."""
        context, edits, rules = self._context, self._edits, self._rules
        data = dict(data)
        if self._net.occupied:
            data["ROUTE_SLOTS"] = [(band, edge) for band in self.bands for edge in self._edges]
        if not edits.on_wavelengths:
            return context.open_relaxation([*edits.routing, *after], data, without)

        own = {(g, self._own[m]): use for m, uses in rules.own.items() for g, use in uses.items()}
        under = defaultdict(list)
        for g, number in own:
            under[g].append(number)
        units = {1: Column(), **{c: Column(entries={m: 1}) for c, m in self._entries.items()}}
        leading = {entry.name: entry.leading for entry in edits.entries.values()}
        data |= model_data.columns(self._net, units, leading=leading) | {
            "ROUTE_RULES": list(range(len(rules.limits))),
            "route_rule_limit": dict(enumerate(rules.limits)),
            "ROUTE_OWN": list(self._own.values()),
            "ROUTE_OWN_UNDER": dict(under),
            "route_rule_own": own,
            "ROUTE_ENTRIES": list(self._entries),
            "route_entry": {c: self._own[member] for c, member in self._entries.items()},
        }
        master = context.library["master"].statements
        summed = [*edits.sums, *(s for s in master if s.name == "Wavelengths" and edits.keeps_to_w)]
        free: dict[Statement, str] = {s: "var z {CONFIGS};" for s in master if s.name == "z"}
        left_out = [s for s in edits.column_rules if s not in summed]
        source = context.source(
            [*edits.master, *edits.routing, *after], [*left_out, *without], free
        )
        return context.engine.open(source, context.data(data))

    def columns(self, numbered: Mapping[int, tuple[Route, int]]) -> dict[str, Any]:
        """What the layers need to know of some routes, each on a band."""
        sets = ("HOLDING", "BACKED", "BARE", "IN_SLOT", "UNDER")
        data: dict[str, dict[Any, Any]] = {f"ROUTES_{name}": {} for name in sets}
        net, data["route_rule_use"] = self._net, {}

        def enter(name: str, index: Any, number: int) -> None:
            data[name].setdefault(index, []).append(number)

        for number, (route, band) in numbered.items():
            for fibre in net.held(route) if self._edits.on_load else ():
                enter("ROUTES_HOLDING", net.fibre_labels[fibre], number)
            if net.protected and (service := net.service(route)).pair in net.protected:
                enter("ROUTES_BACKED" if service.protected else "ROUTES_BARE", service.pair, number)
            for edge in net.edges(route) if net.occupied else ():
                enter("ROUTES_IN_SLOT", (band, edge), number)
            for g, use in self._rules.use(net, route).items() if self._rules.uses else ():
                enter("ROUTES_UNDER", g, number)
                data["route_rule_use"][g, number] = use
        return data

    def keep(self, model: Model, wavelengths: Mapping[Configuration, int]) -> Counter[Service]:
        """Take these configurations as given. Returns the lightpaths that are then placed."""
        net, edits = self._net, self._edits
        left = +unassigned(net, wavelengths)
        waiting = Counter(r for kind, n in left.items() for r in net.classes[kind].kept * n)
        routes = Counter(waiting)
        for configuration, copies in wavelengths.items():
            routes.update(dict.fromkeys(configuration, copies))
        placed: Counter[Service] = Counter()
        for route, copies in routes.items():
            placed[net.service(route)] += copies

        if edits.on_load:
            loads = dict.fromkeys(net.fibre_labels, 0)
            for route, copies in routes.items():
                for fibre in net.held(route):
                    loads[net.fibre_labels[fibre]] += copies
            model.fix("route_placed_load", loads)
        if net.protected:
            backed = {pair: placed[Service(*pair, True)] for pair in net.protected}
            model.fix("route_placed_protected", backed)
        if net.occupied:
            self._free = Counter({(band, edge): 0 for band in self.bands for edge in self._edges})
            for kind, count in left.items():
                for edge in self._edges:
                    self._free[self.band_of[kind], edge] += count * (edge not in self._closed[kind])
            model.fix("route_free", self._free)
        if edits.on_wavelengths:
            self._keep_sums(model, wavelengths, waiting)
        return placed

    def _keep_sums(
        self, model: Model, wavelengths: Mapping[Configuration, int], waiting: Counter[Route]
    ) -> None:
        used = dict.fromkeys(range(len(self._rules.limits)), 0.0)
        for route, copies in waiting.items():
            for g, use in self._rules.use(self._net, route).items():
                used[g] += copies * use
        entries = dict.fromkeys(self._entries.values(), 0.0)
        for configuration, copies in wavelengths.items():
            for member, value in configuration.entries:
                entries[member] = entries.get(member, 0.0) + copies * value
        model.fix("route_rule_kept", used)
        model.fix("route_placed_wavelengths", {(): sum(wavelengths.values())})
        model.fix("route_placed_entry", {c: entries[m] for c, m in self._entries.items()})

    def priced(self, model: Model, duals: RouteDuals) -> RouteDuals:
        """The duals of routing.mod, with what the layers' rows add to them."""
        net, edits = self._net, self._edits
        if edits.plain_routing:
            return duals
        pairs = defaultdict(float, {service.pair: u for service, u in duals.worth.items()})
        prices, tolls = list(duals.prices), defaultdict(float, duals.tolls)

        def charge(arc: str, price: float) -> None:
            if arc in net.fibre_number:
                prices[net.edge[net.fibre_number[arc]]] += price
            else:
                tolls[net.connection_number[arc]] += price

        if "routing_exact" in edits.routing:
            for pair, u in model.duals("RouteAllLit").items():
                pairs[pair] += u
        for fibre, u in model.duals("RouteLoad").items() if edits.on_load else ():
            charge(fibre, u)
        entries = {}
        if edits.on_wavelengths:
            for edge, u in model.duals("RouteLit").items():
                prices[edge] += u
            rules = model.duals("RouteRule")
            for (name, index), uses in self._rules.uses.items() if rules else ():
                price = sum(use * rules.get(g, 0.0) for g, use in uses.items())
                if name == "a":
                    pairs[index] -= price
                else:
                    charge(index, price)
            entries = {self._entries[c]: u for c, u in model.duals("RouteEntry").items()}

        kinds = {True: "RouteProtected", False: "RouteUnprotected"}
        more = {kind: model.duals(row) if net.protected else {} for kind, row in kinds.items()}
        worth = {s: pairs[s.pair] + more[s.protected].get(s.pair, 0.0) for s in net.services}
        bands = self._band_prices(model, prices)
        credit = -sum(min(band[edge], 0.0) for band in bands for edge in self._edges)
        credit -= sum(min(toll, 0.0) for toll in tolls.values())
        bands = [[max(price, 0.0) for price in band] for band in bands]
        open_ = ([p for p in on_slot if p < math.inf] for on_slot in zip(*bands, strict=True))
        return replace(
            duals,
            # With a credit, even a request that is worth nothing may be worth carrying.
            worth={s: u for s, u in worth.items() if abs(u) > 1e-9 or credit > TOLERANCE},
            prices=[sum(on_slot) / max(len(on_slot), 1) for on_slot in open_],
            tolls={c: toll for c, toll in tolls.items() if toll > 0},
            bands=bands if len(bands) > 1 else (),
            entries=entries,
            credit=credit,
        )

    def _band_prices(self, model: Model, common: list[float]) -> list[list[float]]:
        bands = [list(common) for _ in self.bands]
        if self._net.occupied:
            for (band, edge), u in model.duals("RouteBand").items():
                bands[band][edge] += u
            for (band, edge), free in self._free.items() if len(bands) > 1 else ():
                bands[band][edge] = bands[band][edge] if free else math.inf
        return bands
