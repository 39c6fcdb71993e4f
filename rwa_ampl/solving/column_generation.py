"""Column generation: solve the master LP over all configurations without listing them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rwa_ampl.modelling.statements import Statement
from rwa_ampl.network import Configuration
from rwa_ampl.solving import diagnosis, events
from rwa_ampl.solving.master import Master, Relaxation
from rwa_ampl.solving.pricing import Pricing
from rwa_ampl.solving.proposals import Proposer
from rwa_ampl.solving.search import TOLERANCE, Search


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

    def run(
        self, master: Master, ceiling: float = math.inf, until_done: bool = False
    ) -> Relaxation | None:
        """Alternate master and pricing. A `ceiling` is a value that the LP is known not to pass."""
        search, iteration = self._search, 0
        while lp := master.relax() or self._restore_feasibility(master):
            iteration += 1
            search.phase("column generation", f"iteration {iteration}, LP {lp.value:.2f}")
            self.converged = lp.value >= ceiling - TOLERANCE
            found = [] if self.converged else self._price(master, lp)
            master.add(found)
            events.iteration(search, iteration, master, lp, found, self.converged)
            if not found or (until_done and search.done):
                break
        return lp

    def _price(self, master: Master, lp: Relaxation) -> list[Configuration]:
        """Configurations with a positive reduced cost: found cheaply if possible, else exactly."""
        effort, duals = self._effort, lp.duals
        closed = frozenset(c for c, installed in master.fixed.items() if not installed)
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
            self.converged = False
            lp = self.run(phase_one, ceiling=0.0)
        if not master.fixed and (lp is None or (self.converged and lp.value < -TOLERANCE)):
            why = ", on this network's fibres and wavelengths" if lp else ""
            raise diagnosis.infeasible(master.model.source, self._feasible_without, why)
        master.add(search.configurations)
        return master.relax()

    def _feasible_without(self, rules: Sequence[Statement]) -> bool:
        master = Master(self._search, self._search.configurations, without=rules)
        with master.model:
            return master.model.solve(relax=True).status != "infeasible"
