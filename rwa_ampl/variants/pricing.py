"""Exact pricing under layers and edits, and what its optimum then proves."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from rwa_ampl.driver.pricing import Column, Duals, Pricing
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Member, Result
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.source import OWN
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices


class EditedPricing(Pricing):
    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._context, self._edits = context, context.edits
        self.size = flows.size(self.net)
        """The flow variables in exact pricing."""
        self.has_trimmed = False
        """Whether an edit has cut down any proposal so far."""
        self._next_class = 0

    def solve(self, duals: Duals, nodes: int | None = None) -> Column:
        """Price the classes of wavelengths in turn, until one has a configuration that pays."""
        count, found = len(self.net.classes), list[Column]()
        while len(found) < count and not (found and found[-1].reduced_cost > TOLERANCE):
            kind, self._next_class = self._next_class % count, self._next_class % count + 1
            found.append(super().solve(replace(Prices.of(duals), wavelength_class=kind), nodes))
        bound = max(column.bound for column in found) if len(found) == count else math.inf
        return replace(max(found, key=lambda column: column.reduced_cost), bound=bound)

    def restricted(self, duals: Duals, routes: Iterable[Route]) -> Configuration | None:
        """The best configuration in which each pair keeps to the arcs of its given routes."""
        prices = replace(
            Prices.of(duals), wavelength_class=self._next_class % len(self.net.classes)
        )
        kept = self.net.classes[prices.wavelength_class].kept
        data = {**self.data(prices), "USABLE": flows.usable(self.net, [*routes, *kept])}
        with self.formulation.open(self.formulation.pricing, data) as model:
            solved = self._solve(model, nodes=20, purpose="quick").solved
            return self._configuration(model, prices) if solved else None

    def admit(
        self, proposal: Configuration, worth: Mapping[Service, float] | None = None
    ) -> Configuration:
        """As much of a proposal as the pricing model in use allows. The stock one allows all."""
        if self._edits.stock_pricing:
            return proposal
        admitted = self._context.feasibility.admit(proposal, worth)
        self.has_trimmed |= admitted.routes != proposal.routes
        return admitted

    def data(self, duals: Duals) -> dict[str, Any]:
        net, prices = self.net, Prices.of(duals)
        data = super().data(self._handed(prices)) | flows.data(net, prices.wavelength_class)
        if "charges" in self._edits.pricing:
            data["fibre_charge"] = {net.fibre_labels[f]: u for f, u in prices.fibres.items()}
            data |= {"BACKED": list(net.protected), "backup_worth": dict(prices.backups)}
        for name, values in prices.named.items():
            data[OWN + name] = values[()] if () in values else dict(values)
        return data

    def _handed(self, prices: Prices) -> Duals:
        """What the model gets as u2, u3 and u13."""
        adds_the_rest = self._edits.named_duals and not self._edits.stock_reduced_cost
        duals = prices.plain if adds_the_rest and prices.plain else prices
        return Duals(duals.u2 + prices.classes.get(prices.wavelength_class, 0), duals.u3, duals.u13)

    def _usable(self, duals: Duals) -> dict[Pair, list[str]]:
        usable, edits = super()._usable(duals), self._edits
        plain = not isinstance(duals, Prices) or not (duals.fibres or duals.backups)
        unedited = not (self._context.library.edited(edits.pricing) or self.net.kept)
        if plain and unedited and min(duals.u13.values(), default=0) >= 0:
            # A route that is worth nothing is then never needed.
            usable |= {pair: [] for pair in self.net.demands if duals.u3.get(pair, 0.0) <= 0}
        return usable

    def _column(self, model: Model, result: Result, duals: Duals) -> Column:
        prices = Prices.of(duals)
        column = super()._column(model, result, prices)
        most = -math.inf if result.status == "infeasible" else result.bound
        bound = max(most, self._unlit(prices)) if self._proves(prices) else math.inf
        keeps = self.net.classes[prices.wavelength_class].kept
        lacking = not set(keeps).issubset(column.configuration)
        return replace(
            column, bound=bound, reduced_cost=-math.inf if lacking else column.reduced_cost
        )

    def _configuration(self, model: Model, duals: Duals) -> Configuration:
        """Flow that only circles may have helped to keep a rule, so the routes are judged again."""
        prices = Prices.of(duals)
        found = Configuration.of(
            self._routes(model, prices.wavelength_class), prices.wavelength_class
        )
        if self._edits.stock_pricing or not found:
            return found
        worth = {route: prices.worth(self.net, route) + TOLERANCE for route in found}
        return self._context.feasibility.best(worth, None, prices.wavelength_class, prices.entries)

    def _unlit(self, prices: Prices) -> float:
        """The reduced cost of a wavelength that stays dark, to which no pricing rule applies."""
        if self.net.classes[prices.wavelength_class].kept:
            return -math.inf
        return prices.reduced_cost(self.net, Configuration((), prices.wavelength_class))

    def _proves(self, prices: Prices) -> bool:
        """Whether the model's optimum is the largest reduced cost, at these prices."""
        edits = self._edits
        # pricing.mod has no room for a negative toll, which an edited master could bring.
        if not edits.pricing_proves or min(self._handed(prices).u13.values(), default=0) < -1e-7:
            return False
        if edits.stock_reduced_cost:
            return not prices.entries and (not edits.entries or self._context.rules.complete)
        return self._context.rules.complete and self._is_reduced_cost(prices)

    def _is_reduced_cost(self, prices: Prices) -> bool:
        """Compare the variant's own objective, term by term, with the price of a column."""
        context, handed = self._context, self._handed(prices)
        names = [name for name in self._edits.pricing if "charges" not in name]
        rows = [s for s in context.library.statements(names) if s.kind in ("constraint", "check")]
        source = context.source(names, rows)
        try:
            linear = context.engine.linear(source, context.data(self.data(prices)))
        except ModelError:  # only AMPL can read it
            return False
        cost = dict(linear.cost)
        toll = cost.pop(("toll", ()), 0.0)
        true: dict[Member, float] = {("a", pair): u for pair, u in prices.u3.items()}
        true |= {(source.spelled(name), index): u for (name, index), u in prices.entries.items()}
        true |= {("b", c): -u for c, u in prices.u13.items()}
        for c, u in handed.u13.items():
            cost["b", c] = cost.get(("b", c), 0.0) + toll * u
        rent = prices.u2 + prices.classes.get(prices.wavelength_class, 0.0)
        errors = [cost.get(member, 0.0) - true.get(member, 0.0) for member in cost.keys() | true]
        return toll <= 0 and all(abs(e) < TOLERANCE / 10 for e in [*errors, linear.constant + rent])
