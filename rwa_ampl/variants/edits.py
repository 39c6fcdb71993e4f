"""Answer, once for a run, the question "what did the user change?".

The search needs few facts, because it checks its plans against the models in use and does not
predict what they allow. The two bounds need few as well:

- The flow bound holds for every plan that a network can carry, and the verifier lets no other plan
  out. So no constraint can make it false. It needs an objective that the routing LP can state.
- The Lagrangian bound holds whatever the rows of pricing, since those rows define what a
  configuration is. It needs a pricing objective that is the column's true reduced cost.
"""

from __future__ import annotations

import re

from rwa_ampl.modelling import flows
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import last_objective
from rwa_ampl.modelling.statements import Statement, depending_on
from rwa_ampl.problem.network import Network
from rwa_ampl.variants import layers
from rwa_ampl.variants.columns import ColumnEdits


class Edits:
    """The models of one run, and what the edits to them mean for the search and the bounds.

    Edits that only say the same in other words are gone from the library by now; see restating.py.
    """

    def __init__(self, library: Library, net: Network, unit: float = 1.0) -> None:
        self.library = library
        self.master = layers.master_models(net, library)
        self.on_load = "load" in self.master
        """Whether the master has rules or costs on the fibres' loads."""
        self.pricing = layers.pricing_models(net, self.on_load)
        self.route = ("route", "reach") if net.reach else ("route",)
        self.columns = ColumnEdits(library, self.master, self.pricing)
        self.pricing_edits = PricingEdits(library, net, self.master, self.pricing)
        self.on_wavelengths = bool(
            self.columns.sums or self.columns.entries or self.pricing_edits.counted
        )
        """Whether there are rules on wavelengths whose totals the routing LP can state."""
        self.routing = layers.routing_models(net, self.on_load, self.on_wavelengths)

        added = library.added(self.master)
        self.objective = last_objective(library.statements(self.master))
        self.minimises = (self.objective.original or self.objective).tokens[0] == "minimize"
        self.unit = unit
        """The factor by which the user's objective is larger than the one that the run reads."""
        self.stock_objective = self.objective not in added
        """Whether the objective counts the accepted lightpaths."""
        self.stock_master = not library.edited(self.master)
        traffic = {"y", "y_protected", "load", *self.columns.names}
        self.stock_traffic = self.stock_objective and not (
            library.lost(self.master) - _SWITCHING or any(traffic & s.mentions for s in added)
        )
        """Whether the master is the stock one once x is fixed."""
        self.stock_pricing = self.master_keeps("S", "Budget") and not (
            self.pricing_edits.restricts or self.columns.entries
        )
        """Whether any fibre-disjoint routes through an allowed switching make a configuration."""
        self.unlit_routes_matter = self.on_load or not self.stock_pricing
        """Whether leaving a chosen route unlit can break a rule, or change the objective."""

        reasons = {"flow": self._why_no_flow_bound(), "Lagrangian": self._why_no_lagrangian_bound()}
        self.lost_bounds = {
            bound: f"{why}, so there is no {bound} bound." for bound, why in reasons.items() if why
        }
        """For "flow" or "Lagrangian", if that bound is lost, a sentence with the file and line."""
        self.has_flow_bound = not reasons["flow"]
        self.has_lagrangian_bound = not reasons["Lagrangian"]
        """Exact pricing must still find that its objective is the true reduced cost."""

    def master_keeps(self, *names: str) -> bool:
        """Whether every solution of the master keeps the stock statements with these names."""
        return self.library.loosened(self.master).isdisjoint(names)

    def _why_no_flow_bound(self) -> str:
        if self.objective in self.columns.edited and self.objective not in self.columns.sums:
            return f"{self.objective.place}: {self.objective.name} depends on single configurations"
        library = self.library
        # The routing LP gives these names their stock meaning.
        layered = [name for name in self.master if name not in ("master", "oas")]
        if lost := library.lost(layered) | (library.lost(self.master) & {"W", "SD", "CANDIDATES"}):
            return f"{library.place_of_loss(self.master, lost)}: {min(lost)} is changed"
        return self._first_edit(self.routing)

    def _why_no_lagrangian_bound(self) -> str:
        columns = self.columns
        for s in columns.not_affine:
            return f"{s.place}: {s.name} is not a plain sum over configurations of z times an entry"
        for s in columns.on_routes if self.on_load or columns.entries else ():
            return f"{s.place}: {s.name} counts spare routes, which loads and entries do not"
        for s in self.pricing_edits.steering:
            return f"{s.place}: {s.name or 'this check'} mentions a dual and only steers the search"
        return self._first_edit(tuple(name for name in self.pricing if "charges" in name))

    def _first_edit(self, models: tuple[str, ...]) -> str:
        """Names an edit to models that a bound needs just as they are."""
        library = self.library
        for s in (*library.added(models), *library.given(models).values()):
            return f"{s.place}: {s.name or 'this statement'} is an edit to a model of the bound"
        if lost := library.lost(models):
            return f"{library.place_of_loss(models, lost)}: {min(lost)} is missing"
        return ""

    def may_refuse(self, net: Network) -> bool:
        """Whether the variant may rule out a request that the network could carry."""
        has_route_rules = any(limit is not net.reach for limit in net.limits)
        return has_route_rules or not (self.stock_master and self.stock_pricing)


_SWITCHING = {
    *("Budget", "CoverIn", "CoverOut", "S", "x", "cover_ports", "BUDGETED", "AT", "NODES"),
    *("port_in", "port_out", "PORTS_IN", "PORTS_OUT"),
}
"""The master's stock statements that say only which switchings are allowed."""
_BESIDE_FLOWS = {
    *("Demand", "Disjoint", "Budget", "Selected", "Arrive", "Depart", "NoReturn"),
    *("a", "lit", "b", "T", "S", "W", "km", "ReducedCost", "Tolls", "toll"),
}
"""The stock statements of pricing that can go without changing what a and lit count."""


class PricingEdits:
    """The edits to the pricing model, sorted into rules and statements that steer the search."""

    def __init__(
        self, library: Library, net: Network, master: tuple[str, ...], pricing: tuple[str, ...]
    ) -> None:
        statements, added = library.statements(pricing), library.added(pricing)
        stock, lost = library.stock_names(*pricing), library.lost(pricing)
        given = library.given(pricing)
        rows = {f"u_{s.name}" for s in library.statements(master) if s.kind == "constraint"}
        self.named_duals = [
            s
            for s in added
            if s.name in rows - given.keys() and s.kind == "param" and s.awaits_data
        ]
        """The parameters u_NAME that receive the duals of the master's constraint NAME."""
        edited_layers = [name for name in flows.layers(net) if library.edited([name])]
        self.layers = flows.layers(net) if edited_layers else ()
        """The layers that the feasibility check must read: all of them, if any is edited."""
        paper = library.statements(layers.paper_models(net)[1])
        self.objective = last_objective(paper + library.added(edited_layers))
        self.stock_objective = self.objective not in added

        # A changed stock declaration passes nothing on, or one such change would void every rule.
        duals = {"u2", "u3", "u13", "toll"} & stock | {s.name for s in self.named_duals}
        redeclared = [s for s in added if s.name in stock and s.is_declaration]
        priced = depending_on(duals, (s for s in added if s not in redeclared))
        self.steering = [s for s in priced if s.is_rule or s.kind == "var"]
        """The statements that mention a dual. They steer the search, and bind no plan."""
        self.steering += (s for s in redeclared if duals & s.mentions)
        binding = [s for s in added if s not in library[pricing[0]].harmless]
        rules = [s for s in binding if s.is_rule and s not in priced]
        narrowed = [s for s in redeclared if s in binding and s.name != "toll"]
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


_ALPHA = r"\{\((\w+),(\w+)\)inSD,(\w+in)?USABLE\[\1,\2\]\}$"
