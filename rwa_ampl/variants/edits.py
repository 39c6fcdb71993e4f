"""Answer, once for a run, the question "what did the user change?".

The search needs few facts, because it checks its plans against the models in use and does not
predict what they allow. The two bounds need few as well:

- The flow bound holds for every plan that a network can carry, and the verifier lets no other plan
  out. So no constraint can make it false. It needs an objective that the routing LP can state.
- The Lagrangian bound holds whatever the rows of pricing, since those rows define what a
  configuration is. It needs a pricing objective that is the column's true reduced cost.
"""

from __future__ import annotations

from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import last_objective
from rwa_ampl.problem.network import Network
from rwa_ampl.variants import layers
from rwa_ampl.variants.columns import ColumnEdits
from rwa_ampl.variants.pricing_edits import PricingEdits

_SWITCHING = {
    *("Budget", "CoverIn", "CoverOut", "S", "x", "cover_ports", "BUDGETED", "AT", "NODES"),
    *("port_in", "port_out", "PORTS_IN", "PORTS_OUT"),
}
"""The master's stock statements that say only which switchings are allowed."""


class Edits:
    """The models of one run, and what the edits to them mean for the search and the bounds.

    Edits that only say the same in other words are gone from the library by now; see restating.py.
    """

    def __init__(self, library: Library, net: Network, unit: float = 1.0) -> None:
        self.library = library
        self.master = layers.master_models(net, library)
        """The models that make up the master. `pricing`, `route` and `routing` are like it."""
        self.on_load = "load" in self.master
        """Whether the master has rules or costs on the fibres' loads."""
        self.pricing = layers.pricing_models(net, self.on_load)
        self.uncharged_pricing = [name for name in self.pricing if "charges" not in name]
        """The pricing models without the layers that only add terms to the objective."""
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
            net.regenerators
            or library.lost(self.master) - _SWITCHING
            or any(traffic & s.mentions for s in added)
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
        """Whether no edit rules that bound out. Exact pricing still checks its objective."""

    def master_keeps(self, *names: str) -> bool:
        """Return whether every solution of the master satisfies these stock statements."""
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
        """Describe the first edit to models that a bound needs unedited, or return ""."""
        library = self.library
        for s in (*library.added(models), *library.given(models).values()):
            return f"{s.place}: {s.name or 'this statement'} is an edit to a model of the bound"
        if lost := library.lost(models):
            return f"{library.place_of_loss(models, lost)}: {min(lost)} is missing"
        return ""

    def may_refuse(self, net: Network) -> bool:
        """Return whether the variant may rule out a request that the network could carry."""
        has_route_rules = any(limit is not net.reach for limit in net.limits)
        return has_route_rules or not (self.stock_master and self.stock_pricing)
