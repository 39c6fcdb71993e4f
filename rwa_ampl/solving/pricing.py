"""The pricing problem (pricing.mod, and oas_pricing.mod for `oas`), on all arcs or on a few."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from rwa_ampl import model_data
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Result
from rwa_ampl.instance import Pair
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.network import Configuration, Route
from rwa_ampl.solving import diagnosis
from rwa_ampl.solving.master import Duals
from rwa_ampl.solving.packing import pack_greedily
from rwa_ampl.solving.search import Search

SMALL = 1500
"""Flow variables. Up to this size, exact pricing is as quick as any shortcut."""

LARGEST = 600_000
"""Flow variables. A pricing problem of this size takes about 2 GB to translate."""


class Pricing:
    def __init__(self, search: Search) -> None:
        self._search, self._net = search, search.net
        self.size = len(self._net.demands) * (len(self._net.fibres) + len(self._net.ends))
        """The flow variables in exact pricing."""
        self.has_trimmed = False
        """Whether an edit has cut down any proposal so far."""
        self.verdicts: dict[Route, bool] = {}
        """For the routes screened so far, whether the pricing model admits them."""
        self._admitted: dict[Configuration, Configuration] = {}
        self._graph: dict[str, Any] = {}

    def exact(
        self, duals: Duals, closed: Collection[int] = (), nodes: int | None = None
    ) -> tuple[Configuration | None, float]:
        """The best configuration found that avoids the closed connections, and a proven bound on
        the reduced cost of any such configuration."""
        with self._open(duals, self._all_arcs(duals, closed)) as model:
            result = self._checked(model, nodes=nodes)
            if result.status == "infeasible" and not closed:
                raise diagnosis.infeasible(model.source, lambda rules: self._feasible(duals, rules))
            found = self._decode(model) if result.solved else None
        return found, result.bound if self._proves(duals) else math.inf

    def relaxed(self, duals: Duals) -> float:
        """A proven bound on any configuration's reduced cost, from the pricing problem's LP."""
        if not self._proves(duals):
            return math.inf
        with self._open(duals, self._all_arcs(duals, ())) as model:
            return self._checked(model, relax=True).bound

    def restricted(self, duals: Duals, routes: Iterable[Route]) -> Configuration | None:
        """The best configuration in which each pair keeps to the arcs of its given routes."""
        net = self._net
        usable: dict[Pair, dict[str, None]] = {pair: {} for pair in net.demands}
        for route in routes:
            arcs = [net.fibre_labels[fibre] for fibre in route]
            arcs += (net.connection_labels[c] for c in net.crossings(route))
            usable[net.pair(route)].update(dict.fromkeys(arcs))
        with self._open(duals, {pair: list(arcs) for pair, arcs in usable.items()}) as model:
            solved = self._checked(model, nodes=20, purpose="quick").solved
            return self._decode(model) if solved else None

    def admit(
        self, proposal: Configuration, worth: Mapping[Pair, float] | None = None
    ) -> Configuration:
        """As much of a proposal as the pricing model in use allows. The stock one allows all."""
        if self._search.edits.stock_pricing or not proposal:
            return proposal
        if proposal not in self._admitted:
            u3 = {pair: 1.0 + (worth or {}).get(pair, 0.0) for pair in self._net.carried(proposal)}
            self._admitted[proposal] = self.restricted(Duals(0.0, u3), proposal) or ()
        self.has_trimmed |= self._admitted[proposal] != proposal
        return self._admitted[proposal]

    def refused(self, routes: Iterable[Route]) -> list[Route]:
        """Those that the pricing model refuses even by themselves, such as routes over a limit."""
        if self._search.edits.stock_pricing:
            return []
        routes = list(routes)
        while unknown := [route for route in routes if route not in self.verdicts]:
            group = pack_greedily(self._net, unknown, defaultdict(lambda: 1))
            passed = set(self.admit(group)).intersection(group)
            # What is left out beside others gets another try. What leaves the group empty failed.
            self.verdicts.update(dict.fromkeys(passed or group or unknown[:1], bool(passed)))
        return [route for route in routes if not self.verdicts[route]]

    def data(self, duals: Duals) -> dict[str, Any]:
        """The data of exact pricing, beyond the traffic."""
        self._graph = self._graph or model_data.expanded_graph(self._net)
        tolls = {self._net.connection_labels[c]: toll for c, toll in duals.u13.items()}
        return {**self._graph, "u2": duals.u2, "u3": dict(duals.u3), "u13": tolls}

    def _open(
        self, duals: Duals, usable: dict[Pair, list[str]], without: Sequence[Statement] = ()
    ) -> Model:
        data = {**self.data(duals), "USABLE": usable}
        return self._search.open(self._search.edits.pricing, data, without)

    def _all_arcs(self, duals: Duals, closed: Collection[int]) -> dict[Pair, list[str]]:
        """Each pair's arcs in exact pricing. A pair that is left out may use them all."""
        net, usable = self._net, {}
        if closed:
            is_open = (label for c, label in enumerate(net.connection_labels) if c not in closed)
            usable = dict.fromkeys(net.demands, [*net.fibre_labels, *is_open])
        if self._search.edits.stock_pricing:
            usable |= {pair: [] for pair in net.demands if duals.u3.get(pair, 0.0) <= 0}
        return usable

    def _proves(self, duals: Duals) -> bool:
        """pricing.mod has no room for a negative toll, which an edited master could bring."""
        return self._search.edits.pricing_proves and min(duals.u13.values(), default=0) > -1e-7

    def _checked(self, model: Model, **options: Any) -> Result:
        result = model.solve(**options)
        if result.status == "unbounded":
            raise diagnosis.unbounded(model.source)
        return result

    def _feasible(self, duals: Duals, without: Sequence[Statement]) -> bool:
        with self._open(duals, {}, without) as model:
            return model.solve(nodes=1).status != "infeasible"

    def _decode(self, model: Model) -> Configuration:
        """Follow each pair's flow from its source. Flow that only circles is no route."""
        net = self._net
        starts: dict[Pair, list[int]] = defaultdict(list)
        onward: dict[tuple[Pair, int], list[int]] = defaultdict(list)
        for (s, d, arc), flow in model.values("alpha").items():
            if abs(flow - round(flow)) > 1e-4:
                raise diagnosis.not_a_count(model.source, "alpha", (s, d, arc), flow)
            if arc in net.connection_number:
                into, out = net.ends[net.connection_number[arc]]
                onward[(s, d), into] += [out] * round(flow)
            elif net.fibres[net.fibre_number[arc]].tail == s:
                starts[s, d] += [net.fibre_number[arc]] * round(flow)
        routes = []
        for pair, count in model.values("a").items():
            whole = []
            for route in ([fibre] for fibre in starts[pair]):
                while net.fibres[route[-1]].head != pair[1] and onward[pair, route[-1]]:
                    route.append(onward[pair, route[-1]].pop())
                if net.fibres[route[-1]].head == pair[1]:
                    whole.append(tuple(route))
            if len(whole) < round(count):
                raise diagnosis.broken_route(self._search.library, model.source, pair)
            routes += whole[: round(count)]
        return tuple(sorted(routes))
