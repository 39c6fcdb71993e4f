"""The data and the duals of the layers that may follow routing.mod.

There is a layer for each of: rules on `load`, protected requests, occupied spectrum, and a
variant's rules on single wavelengths. Each needs to be told about every route and about the
wavelengths that are fixed, and each adds to what a route costs or is worth.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from rwa_ampl.bounds.route_prices import RouteDuals
from rwa_ampl.engines.engine import Model
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.model_data import Coefficients
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, unassigned
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext

MOST_GROUP_ROWS = 8000
"""The capacity rows of all groups together. Beyond this, classes have to share a group."""


def has_layers(context: RunContext) -> bool:
    """Return whether the routing LP of a run has any layer."""
    return not set(context.edits.routing) <= {"routing", "oas_routing", "routing_regenerators"}


class Layers:
    """The layers of one routing LP.

    Where spectrum is occupied, the classes of wavelengths are put in groups, and each group has its
    own capacity rows. One group for all is quick, and one for each class gives a tighter bound.
    """

    def __init__(self, context: RunContext, by_class: bool) -> None:
        self._context, self._net, self._edits = context, context.net, context.edits
        net = context.net
        self._edges = sorted(set(net.edge))
        count = min(len(net.classes), max(MOST_GROUP_ROWS // len(self._edges), 1))
        count = count if by_class else 1
        self.group_of = [kind * count // len(net.classes) for kind in range(len(net.classes))]
        """The group of each class of wavelengths."""
        self.group_count, self._groups = count, range(count)
        self._closed = [
            {*kind.unavailable, *(fibre for route in kind.kept for fibre in net.edges(route))}
            for kind in net.classes
        ]
        self._free: Counter[tuple[int, int]] = Counter()
        self._rules = context.rules
        self._own = {member: number for number, member in enumerate(self._rules.own)}
        self._entries = dict(enumerate(self._rules.entries, 2))  # column 1 is the empty one

    def groups_for(self, route: Route) -> list[int]:
        """Return the groups that have a free wavelength on each edge of a route."""
        if self.group_count == 1:
            return [0]
        edges = self._net.edges(route)
        return [group for group in self._groups if all(self._free[group, edge] for edge in edges)]

    def open(
        self, data: Mapping[str, Any], without: Collection[Statement], after: Sequence[str]
    ) -> Model:
        """Open the master without its rows on single configurations, and the routing models."""
        context, edits, rules = self._context, self._edits, self._rules
        data = dict(data)
        if self._net.occupied:
            data["ROUTE_SLOTS"] = list(product(self._groups, self._edges))
        if not edits.on_wavelengths:
            return context.open_relaxation([*edits.routing, *after], data, without)

        own = {(g, self._own[m]): use for m, uses in rules.own.items() for g, use in uses.items()}
        under = defaultdict(list)
        for g, number in own:
            under[g].append(number)
        units = {
            1: Coefficients(),
            **{c: Coefficients(entries={m: 1}) for c, m in self._entries.items()},
        }
        leading = {entry.name: entry.leading for entry in edits.columns.entries.values()}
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
        summed = list(edits.columns.sums)
        if edits.master_keeps("W", "Wavelengths", "z"):
            summed += (s for s in master if s.name == "Wavelengths")
        free: dict[Statement, str] = {s: "var z {CONFIGS};" for s in master if s.name == "z"}
        left_out = [s for s in edits.columns.rules if s not in summed]
        source = context.source(
            [*edits.master, *edits.routing, *after], [*left_out, *without], free
        )
        return context.engine.open(source, context.data(data))

    def columns(self, numbered: Mapping[int, tuple[Route, int]]) -> dict[str, Any]:
        """Return the layers' data for some routes, each with its group."""
        net = self._net
        sets = "ROUTES_HOLDING", "ROUTES_BACKED", "ROUTES_BARE", "ROUTES_IN_SLOT", "ROUTES_UNDER"
        data: dict[str, dict[Any, Any]] = {name: {} for name in (*sets, "route_rule_use")}

        def enter(name: str, index: Any, number: int) -> None:
            data[name].setdefault(index, []).append(number)

        for number, (route, group) in numbered.items():
            for fibre in net.held(route) if self._edits.on_load else ():
                enter("ROUTES_HOLDING", net.fibre_labels[fibre], number)
            if net.protected and (service := net.service(route)).pair in net.protected:
                enter("ROUTES_BACKED" if service.protected else "ROUTES_BARE", service.pair, number)
            for edge in net.edges(route) if net.occupied else ():
                enter("ROUTES_IN_SLOT", (group, edge), number)
            for g, use in self._rules.use(net, route).items() if self._rules.uses else ():
                enter("ROUTES_UNDER", g, number)
                data["route_rule_use"][g, number] = use
        return data

    def fix_wavelengths(
        self, model: Model, wavelengths: Mapping[Configuration, int]
    ) -> Counter[Service]:
        """Take these configurations as given. Returns their lightpaths, and the kept ones."""
        net, edits = self._net, self._edits
        left = +unassigned(net, wavelengths)
        kept_elsewhere = Counter(r for kind, n in left.items() for r in net.classes[kind].kept * n)
        routes = Counter(kept_elsewhere)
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
            self._free = Counter(dict.fromkeys(product(self._groups, self._edges), 0))
            for kind, count in left.items():
                for edge in self._edges:
                    if edge not in self._closed[kind]:
                        self._free[self.group_of[kind], edge] += count
            model.fix("route_free", self._free)
        if edits.on_wavelengths:
            self._fix_sums(model, wavelengths, kept_elsewhere)
        return placed

    def _fix_sums(
        self, model: Model, wavelengths: Mapping[Configuration, int], kept_elsewhere: Counter[Route]
    ) -> None:
        """Tell routing_wavelength.mod what the fixed wavelengths and kept lightpaths use."""
        used = dict.fromkeys(range(len(self._rules.limits)), 0.0)
        for route, copies in kept_elsewhere.items():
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
        """Return the duals of routing.mod, with what the layers' rows add to them."""
        net, edits = self._net, self._edits
        if not has_layers(self._context):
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
        groups = self._group_prices(model, prices)
        rebate = -sum(min(group[edge], 0.0) for group in groups for edge in self._edges)
        rebate -= sum(min(toll, 0.0) for toll in tolls.values())
        groups = [[max(price, 0.0) for price in group] for group in groups]
        finite = ([p for p in on_edge if p < math.inf] for on_edge in zip(*groups, strict=True))
        return replace(
            duals,
            # With a rebate, even a request that is worth nothing may be worth carrying.
            worth={s: u for s, u in worth.items() if abs(u) > 1e-9 or rebate > TOLERANCE},
            prices=[sum(on_edge) / max(len(on_edge), 1) for on_edge in finite],
            tolls={c: toll for c, toll in tolls.items() if toll > 0},
            group_prices=groups if len(groups) > 1 else (),
            entries=entries,
            largest_rebate=rebate,
        )

    def _group_prices(self, model: Model, common: list[float]) -> list[list[float]]:
        groups = [list(common) for _ in self._groups]
        if self._net.occupied:
            for (group, edge), u in model.duals("RouteBand").items():
                groups[group][edge] += u
            for (group, edge), free in self._free.items() if len(groups) > 1 else ():
                groups[group][edge] = groups[group][edge] if free else math.inf
        return groups
