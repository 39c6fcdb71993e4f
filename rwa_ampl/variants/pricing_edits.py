"""Sort the edits to the pricing model into rules and statements that only steer the search."""

from __future__ import annotations

import re

from rwa_ampl.modelling import flows
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import last_objective
from rwa_ampl.modelling.statements import Statement, depending_on
from rwa_ampl.problem.network import Network
from rwa_ampl.variants import layers

_ALPHA = r"\{\((\w+),(\w+)\)inSD,(\w+in)?USABLE\[\1,\2\]\}$"
"""Matches the stock indexing of alpha, without spaces and under any names for its indices."""
_BESIDE_FLOWS = {
    *("Demand", "Disjoint", "Budget", "Selected", "Arrive", "Depart", "NoReturn"),
    *("a", "lit", "b", "T", "S", "W", "km", "ReducedCost", "Tolls", "toll"),
    *("u2", "u3", "u13"),
}
"""The stock statements of pricing that can go without changing what a and lit count."""


class PricingEdits:
    """What the search and the feasibility check need to know about an edited pricing model."""

    def __init__(
        self, library: Library, net: Network, master: tuple[str, ...], pricing: tuple[str, ...]
    ) -> None:
        statements, added = library.statements(pricing), library.added(pricing)
        stock, lost = library.stock_names(*pricing), library.lost(pricing)
        given = library.given(pricing)
        rows = {f"u_{s.name}" for s in library.statements(master) if s.kind == "constraint"}
        awaiting = (s for s in added if s.kind == "param" and s.awaits_data)
        self.named_duals = [s for s in awaiting if s.name in rows and s.name not in given]
        """The parameters u_NAME that receive the duals of the master's constraint NAME."""
        edited_layers = [name for name in flows.layers(net) if library.edited([name])]
        self.layers = flows.layers(net) if edited_layers else ()
        """The layers that the feasibility check must read: all of them, if any is edited."""
        paper = library.statements(layers.paper_models(net)[1])
        self.objective = last_objective(paper + library.added(edited_layers))
        self.stock_objective = self.objective not in added

        # Dependence on the duals is not followed through a changed stock declaration, since one
        # such change would then make every rule count as steering.
        duals = {"u2", "u3", "u13", "toll"} & stock | {s.name for s in self.named_duals}
        redeclared = [s for s in added if s.name in stock and s.is_declaration]
        priced = depending_on(duals, (s for s in added if s not in redeclared))
        self.steering = [s for s in priced if s.is_rule or s.kind == "var"]
        """The statements that mention a dual. They steer the search, and bind no plan."""
        self.steering += (s for s in redeclared if duals & s.mentions and not _takes_duals(s))
        self.steers = bool(self.steering) or not self.stock_objective
        """Whether the model may prefer another configuration than (6) does."""
        binding = [s for s in added if s not in library[pricing[0]].harmless]
        rules = [s for s in binding if s.is_rule and s not in priced]
        narrowed = [s for s in redeclared if s in binding and s.name not in duals]
        self.restricts = bool(rules or narrowed or "USABLE" in given or lost - _BESIDE_FLOWS)
        """Whether the model may refuse routes that the stock one allows together."""

        alpha = "".join(next((s.indexing for s in paper if s.name == "alpha"), ()))
        self.pair_flows = "USABLE" not in {*lost, *given} and bool(re.match(_ALPHA, alpha))
        """Whether routes are the stock flows alpha. Otherwise only a and lit are understood."""
        self.stock_lit = not self.pair_flows or "Lit" not in library.loosened(pricing)
        """Whether lit is 1 on just the arcs of the routes."""
        flow_names = {"alpha", "USABLE", "USERS"} & stock
        if not self.pair_flows:  # the variables of another formulation take their place
            own = (s for s in added if s.kind == "var" and s.file is library["pricing"].main)
            flow_names |= {s.name for s in own} - stock
        self.on_flows = depending_on(flow_names, statements)
        """The statements that look at single flows."""
        self.needs_flows = bool(
            edited_layers
            or not self.pair_flows
            or lost - _BESIDE_FLOWS
            or {*rules} & {*self.on_flows}
        )
        """Whether checking a configuration takes more than the rules on a and lit."""
        countable = [s for s in rules if s.kind == "constraint" and s not in self.on_flows]
        unsure = {"b"} if "Selected" in lost else set()  # only (17) makes b the same as lit
        self.counted: list[Statement] = [s for s in countable if not unsure & s.mentions]
        """The rules on a, lit and own variables. Their sums over all wavelengths hold too."""
        if edited_layers or not self.stock_lit:
            self.counted = []


def _takes_duals(statement: Statement) -> bool:
    """Return whether a changed declaration of u2, u3 or u13 still holds the plain duals."""
    is_sparse = statement.name == "u2" or re.search(r" default 0 [;,<>]", statement.outline)
    return statement.name in ("u2", "u3", "u13") and statement.awaits_data and bool(is_sparse)
