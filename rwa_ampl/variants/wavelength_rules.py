"""Read a variant's pricing rules as numbers from the translated model.

Each lit wavelength keeps these rows, so their sums over all wavelengths hold too. The routing LP
states those sums, which lets the flow bound take the rules into account.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.engines.protocol import Linear, Member
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import diagnosis, flows, model_data
from rwa_ampl.modelling.flows import AFFORDABLE_PRICING
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.variants import layers
from rwa_ampl.variants.edits import Edits

MOST_SUMMED_RULES = 5000
"""Pricing rows whose sums the routing LP takes on. More would slow each of its solves."""


@dataclass(frozen=True)
class WavelengthRules:
    """Rows of the form: what the routes use, plus the variant's own variables, <= a limit."""

    limits: list[float] = field(default_factory=list)
    uses: Mapping[Member, Mapping[int, float]] = field(default_factory=dict)
    """The coefficients of each a[s,d] and lit[l], by row."""
    own: Mapping[Member, Mapping[int, float]] = field(default_factory=dict)
    """The coefficients of each variable of the variant's, its entries included, by row."""
    entries: tuple[Member, ...] = ()
    complete: bool = True
    """Whether `entries` are known to be all that there are."""

    def use(self, net: Network, route: Route) -> dict[int, float]:
        """Return what one lightpath adds to each row."""
        arcs = [net.fibre_labels[fibre] for fibre in net.held(route)]
        arcs += (net.connection_labels[c] for c in net.crossings(route))
        rows: dict[int, float] = defaultdict(float)
        for member in (("a", net.pair(route)), *(("lit", arc) for arc in arcs)):
            for row, use in self.uses.get(member, {}).items():
                rows[row] += use
        return rows


def read_rules(formulation: Formulation, edits: Edits) -> WavelengthRules:
    """Return the rules on a, lit and the variant's variables, with the members of its entries."""
    if not edits.pricing_edits.counted and not edits.columns.entries:
        return WavelengthRules()
    names = {entry.name for entry in edits.columns.entries.values()}
    try:
        linear = _translated(formulation, edits, edits.pricing_edits.counted)
        members, complete = linear.bounds, not edits.pricing_edits.needs_flows
        if names and not complete and flows.size(formulation.net) <= AFFORDABLE_PRICING:
            every = formulation.library.added(edits.pricing)
            members, complete = _translated(formulation, edits, every).bounds, True
    except ModelError:
        if formulation.engine.name == "glpk":
            raise
        return WavelengthRules(complete=not names)  # only AMPL can read these rules
    entries = tuple(member for member in members if member[0] in names)

    rows = [(row.lower, row.terms, row.upper) for row in linear.rows]
    if len(rows) > MOST_SUMMED_RULES:
        rows = []
    stock = formulation.library.stock_names(*edits.pricing)
    variables = dict.fromkeys([*entries, *(m for _, terms, _ in rows for m in terms)])
    own: dict[Member, dict[int, float]] = {m: {} for m in variables if m[0] not in stock}
    rows += [(members[m][0], {m: 1.0}, members[m][1]) for m in own if m in members]
    uses: dict[Member, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    limits: list[float] = []
    for lower, terms, upper in rows:
        if any(member not in own and member[0] not in ("a", "lit", "b") for member in terms):
            continue
        for sign, limit in ((1, upper), (-1, -lower)):
            if math.isfinite(limit):
                for (name, index), factor in terms.items():
                    if (name, index) in own:
                        own[name, index][len(limits)] = sign * factor
                    else:  # (17) makes b the same as lit
                        uses["a" if name == "a" else "lit", index][len(limits)] += sign * factor
                limits.append(limit)
    return WavelengthRules(limits, dict(uses), own, entries, complete or not names)


def refuse_unsolvable_pricing(formulation: Formulation, edits: Edits) -> None:
    """Raise where the pricing model can have no optimum, whatever the network and the prices."""
    net, library, pricing = formulation.net, formulation.library, edits.pricing_edits
    names = layers.paper_models(net)[1]
    rows = [s for s in library.statements(names) if s.is_rule]
    data = {**model_data.expanded_graph(net), "u2": 0}

    def status(kept: Collection[Statement], **options: Any) -> str:
        with formulation.open(names, data, [s for s in rows if s not in kept]) as model:
            return model.solve(nodes=1, purpose="quick", **options).status

    def feasible_without(rules: Collection[Statement]) -> bool:
        return status(set(pricing.counted).difference(rules), prefer={}) != "infeasible"

    if pricing.counted and not feasible_without(()):
        raise diagnosis.infeasible(formulation.source(names), feasible_without)
    own_objective = not (pricing.stock_objective or pricing.needs_flows or pricing.steering)
    without_flows = [s for s in rows if s not in pricing.on_flows]
    if own_objective and status(without_flows, relax=True) == "unbounded":
        raise diagnosis.unbounded(formulation.source(names))


def _translated(formulation: Formulation, edits: Edits, rules: list[Statement]) -> Linear:
    """Return the pricing model with these constraints alone."""
    net, pricing = formulation.net, edits.pricing_edits
    names = layers.paper_models(net)[1] + pricing.layers
    statements = formulation.library.statements(names)
    others = [s for s in statements if s.is_rule and (s not in rules or s in pricing.steering)]
    data = {**model_data.expanded_graph(net), **(flows.data(net) if pricing.layers else {})}
    source = formulation.source(names, others)
    return formulation.engine.linear(source, formulation.data({**data, "u2": 0}))
