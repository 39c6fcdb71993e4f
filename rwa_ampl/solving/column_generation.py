"""Column generation: solve the master LP over all configurations without listing them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

from rwa_ampl.network import Configuration
from rwa_ampl.routes import RouteFinder
from rwa_ampl.solving import diagnosis, events
from rwa_ampl.solving.listing import list_configurations
from rwa_ampl.solving.master import Master, Relaxation, feasible_without
from rwa_ampl.solving.packing import pack_greedily
from rwa_ampl.solving.pricing import Pricing
from rwa_ampl.solving.proposals import Proposer
from rwa_ampl.solving.search import TOLERANCE, Search

_PATIENCE = 30  # iterations without a gain, where reduced costs cannot be trusted


@dataclass
class Effort:
    """How much work is left. The default is as much as convergence takes."""

    iterations: float = math.inf
    exact_calls: float = math.inf
    nodes: int | None = None
    """For each exact call."""


class ColumnGeneration:
    def __init__(
        self, search: Search, pricing: Pricing, proposer: Proposer, effort: Effort
    ) -> None:
        self._search, self._pricing, self._proposer = search, pricing, proposer
        self._effort = effort
        self.converged = False
        """Whether the last run proved that no configuration improves its LP."""
        # (6) is blind to a master's rule on each configuration, and cannot find those that suit it.
        self._blind = not search.edits.affine_columns
        self._listed = list_configurations(search, pricing).configurations if self._blind else []

    def run(
        self, master: Master, ceiling: float = math.inf, until_done: bool = False
    ) -> Relaxation | None:
        """Alternate master and pricing. A `ceiling` is a value that the LP is known not to pass."""
        search, iteration, value, gained = self._search, 0, -math.inf, 0
        master.add(self._listed)
        while lp := master.relax() or self._restore_feasibility(master):
            iteration += 1
            search.phase("column generation", f"iteration {iteration}, LP {lp.value:.2f}")
            self.converged = lp.value >= ceiling - TOLERANCE
            if lp.value > value + TOLERANCE:
                value, gained = lp.value, iteration
            stalled = self._blind and iteration - gained >= _PATIENCE
            found = [] if self.converged or stalled else self._price(master, lp)
            master.add(found)
            events.iteration(search, iteration, master, lp, found, self.converged)
            if not found or (until_done and search.done):
                break
        return lp

    def _price(self, master: Master, lp: Relaxation) -> list[Configuration]:
        """Configurations with a positive reduced cost: found cheaply if possible, else exactly."""
        effort, duals, closed = self._effort, lp.duals, master.closed
        effort.iterations -= 1
        if effort.iterations < 0:
            return []
        if (found := self._proposer.improving(duals, closed)) or effort.exact_calls <= 0:
            return found

        effort.exact_calls -= 1
        best, most = self._pricing.exact(duals, closed, effort.nodes)
        self.converged = most <= 2 * TOLERANCE
        self._prove(master, lp, most)
        if self.converged or best is None or best in master:
            return []
        self._proposer.learn(best)
        return [best] if duals.reduced_cost(self._search.net, best) > TOLERANCE else []

    def _prove(self, master: Master, lp: Relaxation, most: float) -> None:
        """Each of the W wavelengths can gain at most the largest reduced cost (Lagrange)."""
        search = self._search
        if master.fixed or master.feasibility:  # that LP speaks of some plans only
            return
        if self.converged:
            search.lp = lp.value
            search.prove(lp.value)
        elif search.edits.keeps_to_w:
            search.prove(lp.value + search.net.wavelengths * most)

    def _restore_feasibility(self, master: Master) -> Relaxation | None:
        """Phase 1. Raises if the edited master is proven infeasible with no x fixed."""
        if master.feasibility:
            return None
        search = self._search
        phase_one = Master(search, search.configurations, feasibility=True)
        with phase_one.model:
            phase_one.fix(master.fixed)
            hopeless = self._is_hopeless(phase_one)
            self.converged = False
            lp = self.run(phase_one, ceiling=0.0)
        falls_short = lp and self.converged and lp.value < -TOLERANCE
        if (hopeless or falls_short) and not master.fixed:
            why = ", on this network's fibres and wavelengths" if lp else ""
            raise diagnosis.infeasible(master.model.source, partial(feasible_without, search), why)
        master.add(search.configurations)
        return master.relax()

    def _is_hopeless(self, phase_one: Master) -> bool:
        """Whether no configurations could give phase 1 a solution. Adds those that might.

        A rule such as sum z = W leaves it without one, and so without duals, until it has some.
        """
        search, net = self._search, self._search.net
        if phase_one.relax():
            return False
        if not search.edits.column_edits or not feasible_without(search, search.edits.column_rules):
            return True
        finder = RouteFinder(net, closed=phase_one.closed)
        routes = sorted(finder.cheapest_routes(net.demands), key=len)
        seeds = [
            pack_greedily(net, [r, *rest], net.demands) for r in routes for rest in (routes, [])
        ]
        phase_one.add(filter(None, map(self._pricing.admit, seeds)))
        if phase_one.relax():
            return False
        listing = list_configurations(search, self._pricing)
        phase_one.add(listing.configurations)
        return listing.complete and not phase_one.relax()
