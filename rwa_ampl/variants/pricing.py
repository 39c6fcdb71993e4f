"""Pricing under edits: what its optimum still proves, and its last word on every proposal."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rwa_ampl.configuration import Configuration, pack_greedily
from rwa_ampl.driver.pricing import Column, Duals, Pricing
from rwa_ampl.engines.engine import Model
from rwa_ampl.instance import Pair
from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.network import Route, Service
from rwa_ampl.variants.setting import Setting


class EditedPricing(Pricing):
    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._edits = setting.edits
        self.size = len(self.net.demands) * (len(self.net.fibres) + len(self.net.ends))
        """The flow variables in exact pricing."""
        self.has_trimmed = False
        """Whether an edit has cut down any proposal so far."""
        self.verdicts: dict[Route, bool] = {}
        """For the routes screened so far, whether the pricing model admits them."""
        self._admitted: dict[Configuration, Configuration] = {}

    def solve(self, duals: Duals, nodes: int | None = None) -> Column:
        with self._open(duals, self._usable(duals)) as model:
            result = self._solve(model, nodes=nodes)
            if result.status == "infeasible" and not duals.closed:
                raise diagnosis.infeasible(model.source, lambda rules: self._feasible(duals, rules))
            routes = self._decode(model) if result.solved else []
        bound = result.bound if self._proves(duals) else math.inf
        column = self._column(Configuration.of(routes), duals, bound)
        return column if result.solved else replace(column, reduced_cost=-math.inf)

    def relaxed(self, duals: Duals) -> float:
        """A proven bound on any configuration's reduced cost, from the pricing problem's LP."""
        if not self._proves(duals):
            return math.inf
        with self._open(duals, self._usable(duals)) as model:
            return self._solve(model, relax=True).bound

    def restricted(self, duals: Duals, routes: Iterable[Route]) -> Configuration | None:
        """The best configuration in which each pair keeps to the arcs of its given routes."""
        net = self.net
        usable: dict[Pair, dict[str, None]] = {pair: {} for pair in net.demands}
        for route in routes:
            arcs = [net.fibre_labels[fibre] for fibre in route]
            arcs += (net.connection_labels[c] for c in net.crossings(route))
            usable[net.pair(route)].update(dict.fromkeys(arcs))
        with self._open(duals, {pair: list(arcs) for pair, arcs in usable.items()}) as model:
            solved = self._solve(model, nodes=20, purpose="quick").solved
            return Configuration.of(self._decode(model)) if solved else None

    def admit(
        self, proposal: Configuration, worth: Mapping[Service, float] | None = None
    ) -> Configuration:
        """As much of a proposal as the pricing model in use allows. The stock one allows all."""
        if self._edits.stock_pricing or not proposal:
            return proposal
        if proposal not in self._admitted:
            services = map(self.net.service, proposal)
            u3 = {service.pair: 1.0 + (worth or {}).get(service, 0.0) for service in services}
            self._admitted[proposal] = self.restricted(Duals(0.0, u3), proposal) or Configuration()
        self.has_trimmed |= self._admitted[proposal] != proposal
        return self._admitted[proposal]

    def refused(self, routes: Iterable[Route]) -> list[Route]:
        """Those that the pricing model refuses even by themselves, such as routes over a limit."""
        if self._edits.stock_pricing:
            return []
        routes = list(routes)
        while unknown := [route for route in routes if route not in self.verdicts]:
            group = pack_greedily(self.net, unknown, defaultdict(lambda: 1))
            passed = set(self.admit(group)).intersection(group)
            # What is left out beside others gets another try. What leaves the group empty failed.
            self.verdicts.update(dict.fromkeys(passed or group or unknown[:1], bool(passed)))
        return [route for route in routes if not self.verdicts[route]]

    def _open(
        self, duals: Duals, usable: dict[Pair, list[str]], without: Sequence[Statement] = ()
    ) -> Model:
        data: dict[str, Any] = {**self.data(duals), "USABLE": usable}
        return self.formulation.open(self.formulation.pricing, data, without)

    def _usable(self, duals: Duals) -> dict[Pair, list[str]]:
        usable = super()._usable(duals)
        if self._edits.stock_pricing:  # a route that is worth nothing is then never needed
            usable |= {pair: [] for pair in self.net.demands if duals.u3.get(pair, 0.0) <= 0}
        return usable

    def _proves(self, duals: Duals) -> bool:
        """pricing.mod has no room for a negative toll, which an edited master could bring."""
        return self._edits.pricing_proves and min(duals.u13.values(), default=0) > -1e-7

    def _feasible(self, duals: Duals, without: Sequence[Statement]) -> bool:
        with self._open(duals, {}, without) as model:
            return model.solve(nodes=1).status != "infeasible"
