"""What the user's edits leave standing, decided once for a run.

Every shortcut and every bound rests on some fact about the models. Here each fact is checked
against the text in use. What is not recognised as safe switches the shortcut off.
"""

from __future__ import annotations

from rwa_ampl.modelling import flows
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import last_objective
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.network import Network
from rwa_ampl.variants import columns, layers
from rwa_ampl.variants.columns import COLUMN_NAMES, depending_on

# Stock statements that a variant may change, and still leave ...
_PRICING_A_BOUND = {
    *("Demand", "Disjoint", "NoReturn", "Arrive", "Depart", "Budget", "ReducedCost"),
    *("T", "W", "S", "km", "a", "alpha"),
}
_ROUTING_A_BOUND = {
    *("GoS", "Demand", "y", "T", "NODES"),
    *("Budget", "CoverIn", "CoverOut", "S", "x", "cover_ports", "BUDGETED", "AT"),
    *("port_in", "port_out", "PORTS_IN", "PORTS_OUT"),
}
_ROUTES_AS_THEY_ARE = {"ReducedCost", "Budget", "Demand", "Tolls", "toll"}

_FLOW_NAMES = ("alpha", "USABLE", "USERS")
_DUAL_NAMES = ("u2", "u3", "u13", "toll")


class Edits:
    """The models of one problem, and the edits to them."""

    def __init__(self, library: Library, net: Network) -> None:
        self._library = library
        self.master = layers.master_models(net, library)
        self.on_load = "load" in self.master
        """Whether the master has rules or costs on the fibres' loads."""
        self.pricing = layers.pricing_models(net, self.on_load)
        self.route = ("route", "reach") if net.reach else ("route",)
        self._read_master()
        self._read_pricing(net)

        self.gated = self.on_load or not self.stock_pricing
        """Whether leaving a route dark can break a rule, or change the objective."""
        self.restricts = not (self.stock_master and self.stock_pricing) or net.limits != (
            (net.reach,) if net.reach else ()
        )
        """Whether the variant may rule out a request that the network could carry."""
        # A spare route counts in a, yet not in the loads or entries. No one column says that.
        self.whole_columns = not (self.spare and (self.on_load or self.entries))
        """Whether every plan is a solution of the master over what pricing can find."""
        self.pricing_proves = (
            self.affine_columns
            and self.whole_columns
            and not self.steering
            and library.lost(self.pricing) <= _PRICING_A_BOUND
            and not library.edited([name for name in self.pricing if "charges" in name])
        )
        """The pricing optimum is the largest reduced cost, provided that its objective is that."""

        self.sums = [s for s in self.column_edits if self._affine(s) and not self._on_routes(s)]
        """The master's statements on sums over z and own entries, which routing.mod can keep."""
        if library.lost(self.master) & {"z", "CONFIGS"}:
            self.sums = []
        self.on_wavelengths = bool(self.sums or self.entries or self.counted_rules)
        self.routing = layers.routing_models(net, self.on_load, self.on_wavelengths)
        self.plain_routing = set(self.routing) <= {"routing", "oas_routing"}
        """Whether the routing LP has no layer."""
        self.routing_relaxes = (
            library.lost(self.master) <= _ROUTING_A_BOUND
            and library.lost(self.pricing) <= _ROUTES_AS_THEY_ARE
            and (self.objective not in self.column_edits or self.objective in self.sums)
        )
        """Every plan is a solution of the routing LP, and worth as much there."""
        self.flows_relax = self.routing_relaxes and self.objective not in self.column_edits
        """The same for a relaxation that leaves out all that depends on configurations."""

    def _read_master(self) -> None:
        library = self._library
        statements, added = library.statements(self.master), library.added(self.master)
        self.stock_master = not library.edited(self.master)
        self.objective = last_objective(statements)
        self.stock_objective = self.objective not in added
        changed = library.lost(self.master) - (_ROUTING_A_BOUND - {"GoS", "Demand", "y", "T"})
        on_traffic = {"y", "y_protected", "load", *COLUMN_NAMES}
        self.stock_traffic = self.stock_objective and not (
            changed or any(on_traffic.intersection(s.tokens) for s in added)
        )
        """Whether the master is the stock one once x is fixed."""
        self.minimises = self.objective.tokens[0] == "minimize"
        self.keeps_to_w = not library.lost(self.master) & {"W", "Wavelengths", "z"}
        """The z still sum to W at most."""

        on_columns = depending_on(COLUMN_NAMES, statements)
        self._column_names = {s.name for s in on_columns if s.kind in ("set", "param", "var")}
        self.column_rules = [s for s in on_columns if s.kind in ("constraint", "check")]
        """The master's constraints on configurations, which its relaxations leave out."""

        given = self._given(self.master)
        filled = {s.name for s in library.added(self.pricing) if s.kind == "var"}
        open_ = {s: e for s in added if (e := columns.as_entry(s)) and s.name not in given}
        open_ = {s: e for s, e in open_.items() if s.name not in COLUMN_NAMES}
        self.entries = {s: entry for s, entry in open_.items() if s.name in filled}
        """The variant's own column entries, by their declarations in the master."""
        self.unfilled = [
            s
            for s in open_
            if s not in self.entries and len(self._column_names.intersection(s.tokens)) <= 2
        ]
        """Parameters over CONFIGS that neither pricing nor their own default fills."""

        self.column_edits = [s for s in added if s in on_columns and s not in self.entries]
        """Edits that give a configuration's column more than (6) prices."""
        self.affine_columns = all(map(self._affine, self.column_edits))
        """A column depends on its own configuration alone, and linearly."""
        self.spare = not self.affine_columns or any(map(self._on_routes, self.column_edits))
        """Whether the master may ask for routes that the plan leaves dark."""

    def _read_pricing(self, net: Network) -> None:
        library = self._library
        statements, added = library.statements(self.pricing), library.added(self.pricing)
        rows = {s.name for s in library.statements(self.master) if s.kind == "constraint"}
        given = self._given(self.pricing)
        self.dual_params = [
            s
            for s in added
            if s.name[:2] == "u_" and columns.awaits_data(s) and s.name not in given
        ]
        self.named_duals = [s for s in self.dual_params if s.name[2:] in rows]
        """The parameters u_NAME that receive the duals of the master's constraint NAME."""
        paper = library.statements(layers.paper_models(net)[1])
        own_layers = [name for name in flows.layers(net) if library.edited([name])]
        self.pricing_objective = last_objective(paper + library.added(own_layers))
        self.stock_reduced_cost = self.pricing_objective not in added

        # The stock declarations hand nothing on, or one change to USABLE would void every rule.
        duals = {*_DUAL_NAMES, *(s.name for s in self.named_duals)}
        stock = {name for model in self.pricing for name in library.stock_names(model)}
        own = [s for s in added if s.name not in stock or s.kind in ("constraint", "check")]
        priced = depending_on(duals, own)
        self.steering = [s for s in priced if s.kind in ("constraint", "check", "var")]
        """Pricing statements that mention a dual. They steer the search, and bind no plan."""
        self.steering += (
            s
            for s in added
            if s not in own and s.kind != "objective" and duals.intersection(s.tokens)
        )
        rules = [s for s in added if s.kind in ("constraint", "check") and s not in priced]

        lost = library.lost(self.pricing) - {"ReducedCost", "Tolls", "toll"}
        budgets_edited = library.lost(self.master) & {"S", "Budget"}
        self.stock_pricing = not (rules or lost or self.entries or budgets_edited)
        """Any fibre-disjoint routes through an allowed switching make a configuration."""
        self.on_flows = depending_on(_FLOW_NAMES, statements)
        """The pricing statements that look at single flows."""
        self.flow_layers = flows.layers(net) if own_layers else ()
        """The layers of pricing that judging a proposal needs: all of them, if any is edited."""
        self.needs_flows = bool(
            own_layers or set(rules).intersection(self.on_flows) or lost - {"Demand", "Budget"}
        )
        """Whether judging a proposal takes more than a and lit."""
        counted = not own_layers and not lost - {"Demand", "Budget"}
        self.counted_rules = [
            s for s in rules if counted and s.kind == "constraint" and s not in self.on_flows
        ]
        """The pricing rules on a, lit and own variables, whose sum over wavelengths is valid."""

    def _given(self, models: tuple[str, ...]) -> set[str]:
        """The names that the variant's data mentions."""
        return {word for name in models for s in self._library[name].data for word in s.tokens}

    def _affine(self, statement: Statement) -> bool:
        return columns.is_affine(statement, self.entries.values(), self._column_names)

    def _on_routes(self, statement: Statement) -> bool:
        return not {"a", "b", "SERVING", "USING"}.isdisjoint(statement.tokens)
