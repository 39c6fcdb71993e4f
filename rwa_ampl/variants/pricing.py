"""Open the driver's pricing with the layers and edits of a run, and say what its optimum proves.

The optimum gives a Lagrangian bound whatever the rows of pricing are, because those rows define
what a configuration is. All that must be checked is that the objective is the true reduced cost.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.pricing import Column, Pricing, paper_prices
from rwa_ampl.engines.engine import Model
from rwa_ampl.engines.protocol import Member
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import flows, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.model_data import Coefficients, Fractional
from rwa_ampl.modelling.source import OWN
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.layers import paper_models
from rwa_ampl.variants.prices import Prices

LARGEST_PRICING = 600_000
"""A pricing problem with so many flow variables takes about 2 GB to translate."""

_PAIR_FLOWS = ("USERS", "alpha", "Routes", "Lit", "Arrive", "Depart", "NoReturn")


def open_pricing(
    context: RunContext,
    fractional: bool = False,
    routes: Iterable[Route] | None = None,
    by_source: bool = False,
) -> Pricing:
    """Return the pricing problem in use.

    With `fractional`, a solution that is no set of routes becomes a column all the same. With
    `routes`, each pair keeps to the arcs of its given routes, and nothing is proven. With
    `by_source`, which `may_price_by_source` must allow, each source has one flow.
    """
    library, names = context.library, context.edits.pricing
    after, replaced = list[str](), list[str]()
    if by_source:
        after, replaced = ["pricing_by_source"], list(_PAIR_FLOWS)
    elif _tolls_are_on_lit(context) and "Tolls" not in library.lost(names):
        after, replaced = ["tolls_on_lit"], ["Tolls"]
    stock = [s for s in library.statements(names) if s not in library.added(names)]
    hooks = _PricingHooks(context, fractional, routes)
    return Pricing(
        context,
        after=after,
        without=[s for s in stock if s.name in replaced],
        prices=hooks.data,
        subproblems=hooks.subproblems,
        read=hooks.read,
        review=hooks.review,
    )


def may_price_by_source(context: RunContext) -> bool:
    """Return whether pricing is the paper's own, with no edit and no layer."""
    names = context.edits.pricing
    is_paper = names == paper_models(context.net)[1]
    return is_paper and not context.library.edited([*names, "pricing_by_source"])


def _tolls_are_on_lit(context: RunContext) -> bool:
    """Return whether (17) is changed, so that the b of pricing may not be the master's b."""
    return not context.library.lost(context.edits.pricing).isdisjoint(("Selected", "b"))


class _PricingHooks:
    """The arguments that the layers and edits of one run give to the driver's `Pricing`."""

    def __init__(
        self, context: RunContext, fractional: bool, routes: Iterable[Route] | None
    ) -> None:
        self._context, self._net, self._edits = context, context.net, context.edits
        self._fractional, self._routes = fractional, None if routes is None else list(routes)

    def subproblems(self, duals: Duals) -> list[Duals]:
        """Return the prices for each class of wavelengths."""
        prices = Prices.of(duals)
        return [replace(prices, wavelength_class=kind) for kind in range(len(self._net.classes))]

    def data(self, duals: Duals) -> Data:
        """Return the prices, the layers' data, and the arcs that each pair needs."""
        net, prices = self._net, Prices.of(duals)
        data = {
            **paper_prices(self._model_duals(prices)),
            **flows.data(net, prices.wavelength_class),
        }
        if "charges" in self._edits.pricing:
            data["fibre_charge"] = {net.fibre_labels[f]: u for f, u in prices.fibres.items()}
            data |= {"BACKED": list(net.protected), "backup_worth": dict(prices.backups)}
        for name, values in prices.named.items():
            data[OWN + name] = values[()] if () in values else dict(values)
        if self._routes is not None:
            kept = net.classes[prices.wavelength_class].kept
            data["USABLE"] = flows.usable(net, [*self._routes, *kept])
        elif self._may_skip_unpriced_pairs(prices):
            data["USABLE"] = {pair: [] for pair in net.demands if prices.u3.get(pair, 0.0) <= 0}
        return data

    def read(self, net: Network, model: Model, duals: Duals) -> Configuration:
        """Return the solution's routes. With `fractional`, return its raw column if they fail."""
        prices = Prices.of(duals)
        try:
            found = self._feasible_routes(model, prices)
        except flows.FlowError:
            if not self._fractional:
                raise
            return self._raw_column(model, prices)
        if self._fractional and prices.reduced_cost(net, found) <= TOLERANCE:
            solved = self._raw_column(model, prices)
            return solved if prices.reduced_cost(net, solved) > TOLERANCE else found
        return found

    def review(self, column: Column, duals: Duals) -> Column:
        """Keep the bound only if it is proven, and refuse a column that lacks kept lightpaths."""
        prices, found = Prices.of(duals), column.configuration
        kept = self._net.classes[prices.wavelength_class].kept
        # No rule of pricing applies to a wavelength that stays unlit.
        unlit = Configuration((), prices.wavelength_class)
        floor = -math.inf if kept else prices.reduced_cost(self._net, unlit)
        lacking = not isinstance(found, Fractional) and not set(kept).issubset(found)
        return replace(
            column,
            bound=max(column.bound, floor) if self._proves(prices) else math.inf,
            reduced_cost=-math.inf if lacking else column.reduced_cost,
        )

    def _model_duals(self, prices: Prices) -> Duals:
        """Return what the model gets as u2, u3 and u13."""
        edits = self._edits.pricing_edits
        adds_own_duals = edits.named_duals and not edits.stock_objective
        duals = prices.plain if adds_own_duals and prices.plain else prices
        return Duals(duals.u2 + prices.classes.get(prices.wavelength_class, 0), duals.u3, duals.u13)

    def _may_skip_unpriced_pairs(self, prices: Prices) -> bool:
        """Return whether nothing but u3 can reward a route, and no rule can ask for one."""
        rewarded = prices.fibres or prices.backups or min(prices.u13.values(), default=0) < 0
        return not (rewarded or self._net.kept or self._context.library.edited(self._edits.pricing))

    def _feasible_routes(self, model: Model, prices: Prices) -> Configuration:
        """Return the solution's routes, checked again because a dropped cycle may have counted."""
        net, kind = self._net, prices.wavelength_class
        found = Configuration.of(flows.decode(net, model.values, model.source.declared, kind), kind)
        if self._edits.stock_pricing or not found:
            return found
        worth = {route: prices.worth(net, route) + TOLERANCE for route in found}
        return self._context.feasibility.best(worth, None, kind, prices.entries)

    def _raw_column(self, model: Model, prices: Prices) -> Fractional:
        """Return the solution's coefficients as a column, without decoding them into routes."""
        net, lit = self._net, model.values("lit")
        labels = net.connection_labels
        column = Coefficients(
            routes=model.values("a"),
            connections={c: lit[labels[c]] for c in sorted(net.choices) if labels[c] in lit},
            protected=model.values("a_protected") if net.protected else {},
            fibres={f: lit[label] for f, label in enumerate(net.fibre_labels) if label in lit},
            entries={
                (entry.name, index): value
                for entry in self._edits.columns.entries.values()
                for index, value in model.values(model.source.spelled(entry.name)).items()
            },
            wavelength_class=prices.wavelength_class,
        )
        return Fractional(wavelength_class=prices.wavelength_class, column=column)

    def _proves(self, prices: Prices) -> bool:
        """Return whether the model's optimum is the largest reduced cost at these prices."""
        context, edits = self._context, self._edits
        if self._routes is not None or not edits.has_lagrangian_bound:
            return False
        lost = context.library.lost(edits.pricing)
        changed = lost & {s.name for s in context.library.added(edits.pricing)}
        # The variable toll is nonnegative, so it cannot state a negative u13.
        rewards = min(self._model_duals(prices).u13.values(), default=0) < -TOLERANCE / 10
        overcharges = (prices.fibres or prices.u13) and not edits.pricing_edits.stock_lit
        if rewards or overcharges or changed & {"toll", "Tolls", "u13"}:
            return False
        if edits.columns.entries and not (
            context.rules.complete and self._sparse_sums_are_complete
        ):
            return False
        if edits.pricing_edits.stock_objective and not lost & {"u2", "u3"}:
            return not prices.entries
        return self._is_reduced_cost(prices)

    def _is_reduced_cost(self, prices: Prices) -> bool:
        """Compare the variant's own objective, term by term, with the prices."""
        context, given = self._context, self._model_duals(prices)
        names = self._edits.uncharged_pricing
        rows = [s for s in context.library.statements(names) if s.is_rule]
        source = context.source(names, rows)
        data = {**model_data.expanded_graph(self._net), **self.data(prices)}
        try:
            linear = context.engine.linear(source, context.data(data))
        except ModelError:  # only AMPL can read it
            return False
        cost = dict(linear.cost)
        toll = cost.pop(("toll", ()), 0.0)
        # (17) makes b and lit the same on a candidate connection.
        same = "lit" if _tolls_are_on_lit(context) else "b"
        for c in self._net.connection_labels if same == "b" else ():
            cost["b", c] = cost.get(("b", c), 0.0) + cost.pop(("lit", c), 0.0)
        true: dict[Member, float] = {("a", pair): u for pair, u in prices.u3.items()}
        true |= {(source.spelled(name), index): u for (name, index), u in prices.entries.items()}
        true |= {(same, c): -u for c, u in prices.u13.items()}
        for c, u in given.u13.items():
            cost[same, c] = cost.get((same, c), 0.0) + toll * u
        wavelength_price = prices.u2 + prices.classes.get(prices.wavelength_class, 0.0)
        errors = [cost.get(member, 0.0) - true.get(member, 0.0) for member in cost.keys() | true]
        return toll <= 0 and all(
            abs(e) < TOLERANCE / 10 for e in [*errors, linear.constant + wavelength_price]
        )

    @cached_property
    def _sparse_sums_are_complete(self) -> bool:
        """Whether a coefficient that the master sums over USING[l] is 0 where l is unlit.

        Only then is that sum the same as one over CONFIGS, which is what the probes measure. The
        same goes for SERVING[s,d] and a[s,d] = 0.
        """
        context, net = self._context, self._net
        partial = [s for s in self._edits.columns.edited if {"USING", "SERVING"} & {*s.tokens}]
        groups: dict[Member, list[Member]] = defaultdict(list)
        for name, index in context.rules.entries:
            words = {word for s in partial if name in s.tokens for word in s.tokens}
            pairs, connections = model_data.named_in(net, index)
            for pair in pairs if "SERVING" in words else ():
                groups["a", pair].append((name, index))
            for c in connections if "USING" in words else ():
                groups["lit", net.connection_labels[c]].append((name, index))
        if not groups:
            return True
        declared = {s.name: " ".join(s.tokens) for s in context.library.added(self._edits.pricing)}
        names = {name for members in groups.values() for name, _ in members}
        if not all(re.search(r"> ?= 0 [;,<]| binary ", declared[name]) for name in names):
            return False  # terms of both signs could cancel in the sums below
        data = {**model_data.expanded_graph(net), **flows.data(net), "u2": 0}
        with context.open(self._edits.uncharged_pricing, data) as model:
            for (variable, key), members in groups.items():
                prefer: dict[str, dict[Any, float]] = defaultdict(dict)
                for name, index in members:
                    prefer[model.source.spelled(name)][index] = 1.0
                model.fix(variable, {key: 0})
                if model.solve(relax=True, prefer=dict(prefer)).bound > TOLERANCE:
                    return False
                model.unfix(variable, [key])
        return True
