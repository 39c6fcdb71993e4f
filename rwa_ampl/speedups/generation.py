"""The driver's column generation with its speed-ups: cheap pricing first, and limits on effort."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rwa_ampl.driver.column_generation import Iteration, generate_columns
from rwa_ampl.driver.master import Relaxation
from rwa_ampl.driver.pricing import Column, Duals
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups import events
from rwa_ampl.speedups.heuristic_pricing import Proposer
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.enumeration import list_configurations
from rwa_ampl.variants.master import EditedMaster, first_columns
from rwa_ampl.variants.phase_one import restore_feasibility
from rwa_ampl.variants.pricing import EditedPricing

STALLED_ITERATIONS = 30
"""Without a gain, where a rule on each configuration makes reduced costs meaningless."""


@dataclass
class Effort:
    """How much work is left. The default is as much as convergence takes."""

    iterations: float = math.inf
    exact_calls: float = math.inf
    nodes: int | None = None
    """For each exact call."""


class Generation:
    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        pricing: EditedPricing,
        proposer: Proposer,
        effort: Effort,
    ) -> None:
        self._context, self._incumbent = context, incumbent
        self._pricing, self._proposer, self._effort = pricing, proposer, effort
        self.converged = False
        """Whether the last run proved that no configuration improves its LP."""
        # (6) is blind to a master's rule on each configuration, and cannot find those that suit it.
        self._blind = not context.edits.affine_columns
        self._listed: list[Configuration] = []
        if self._blind:
            self._listed = list_configurations(context, pricing, incumbent.effort).configurations

    def run(
        self, master: EditedMaster, ceiling: float = math.inf, until_done: bool = False
    ) -> Relaxation | None:
        """Returns the last LP. A `ceiling` is a value that it is known not to pass."""
        master.add(*first_columns(self._context), *self._listed)
        lp = self._alternate(master, ceiling, until_done)
        if lp is None:
            self.restore_feasibility(master)
            lp = self._alternate(master, ceiling, until_done)
        return lp

    def restore_feasibility(self, master: EditedMaster) -> None:
        def generate(phase_one: EditedMaster) -> tuple[Relaxation | None, bool]:
            return self._alternate(phase_one, ceiling=0.0), self.converged

        restore_feasibility(self._context, master, self._pricing, generate)

    def _alternate(
        self, master: EditedMaster, ceiling: float, until_done: bool = False
    ) -> Relaxation | None:
        incumbent, values = self._incumbent, list[float]()

        def shortcut(lp: Relaxation) -> Sequence[Configuration] | None:
            values.append(lp.value)
            incumbent.phase("column generation", f"iteration {len(values)}, LP {lp.value:.2f}")
            earlier = values[:-STALLED_ITERATIONS]
            stalled = self._blind and earlier and lp.value <= earlier[-1] + TOLERANCE
            return [] if stalled or lp.value >= ceiling - TOLERANCE else self._cheap(master, lp)

        lp, self.converged = None, False
        incumbent.keep(master.numbers)
        for step in generate_columns(master, self._exact, shortcut):
            lp, self.converged = step.lp, step.converged or step.lp.value >= ceiling - TOLERANCE
            incumbent.keep(step.added)
            self._proposer.learn(route for configuration in step.added for route in configuration)
            if not (master.fixed or master.feasibility):  # else the LP speaks of some plans only
                self.prove(step)
            events.iteration(incumbent, master, step, self.converged)
            if until_done and incumbent.done:
                break
        return lp

    def _cheap(self, master: EditedMaster, lp: Relaxation) -> list[Configuration] | None:
        self._effort.iterations -= 1
        if self._effort.iterations < 0:
            return []
        found = self._proposer.improving(lp.duals, master.numbers)
        return found if found or self._effort.exact_calls <= 0 else None

    def _exact(self, duals: Duals) -> Column:
        self._effort.exact_calls -= 1
        return self._pricing.solve(duals, self._effort.nodes)

    def prove(self, step: Iteration) -> None:
        """Note the bound of an iteration in which nothing was fixed."""
        if step.converged:
            self._incumbent.lp = step.lp.value
        if math.isfinite(step.most) and (step.converged or self._context.edits.keeps_to_w):
            self._incumbent.prove(step.bound(self._context.net.wavelengths))
