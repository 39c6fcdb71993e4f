"""The driver's column generation with its speed-ups, a limit on effort, phase 1 and the trace.

Each iteration tries the cheap things first: the LP relaxation of pricing for a bound, then
heuristic pricing for columns. Exact pricing is solved only when neither has settled the matter.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from rwa_ampl.driver.column_generation import Iteration, generate_columns
from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.driver.pricing import Column, Pricing
from rwa_ampl.modelling import flows
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.plan import Convergence
from rwa_ampl.speedups import events
from rwa_ampl.speedups.heuristic_pricing import HeuristicPricing
from rwa_ampl.speedups.relaxed_pricing import RelaxedPricing
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.enumeration import list_configurations
from rwa_ampl.variants.layers import paper_models
from rwa_ampl.variants.master import first_columns, in_phase_one
from rwa_ampl.variants.phase_one import restore_feasibility
from rwa_ampl.variants.pricing import LARGEST_PRICING, open_pricing, pricing_by_source
from rwa_ampl.variants.tuning import AFFORDABLE_PRICING, SMALL_PRICING

STALLED_ITERATIONS = 30
"""The iterations without a gain that end a run whose reduced costs miss part of the master."""


@dataclass
class Effort:
    """How much work is left. The default is as much as convergence takes."""

    iterations: float = math.inf
    exact_calls: float = math.inf
    nodes: int | None = None
    """The branch-and-bound nodes of each call to exact pricing."""


class ColumnGeneration:
    """Column generation for one run, which hands its columns and bounds to the incumbent."""

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        routes: Iterable[Route] = (),
        fractional: bool = False,
        as_written: bool = False,
    ) -> None:
        """`routes` start the pool of heuristic pricing, and `fractional` is for `open_pricing`.
        With `as_written`, no other formulation stands in for the pricing model in use."""
        self._context, self._incumbent = context, incumbent
        self.pricing = open_pricing(context, fractional)
        self.heuristic = HeuristicPricing(context, routes)
        self.effort = Effort()
        self.converged = False
        """Whether the last run proved that no configuration improves its LP."""
        self.exact: Pricing | None = self.pricing
        self._relaxed: RelaxedPricing | None = None
        self._listed: list[Configuration] = []
        if self.pricing.size > SMALL_PRICING:
            self._choose_formulations(as_written)
        if not context.edits.affine_columns:
            # (6) knows nothing of a rule on each configuration, and cannot find those that suit it.
            self._listed = list_configurations(context, incumbent.effort).configurations

    def run(
        self, master: Master, ceiling: float = math.inf, until_done: bool = False
    ) -> Relaxation | None:
        """Return the last LP. A `ceiling` is a value that it is known not to pass.

        With `until_done`, stop once the incumbent meets the bound.
        """
        master.add(*first_columns(self._context), *self._listed)
        lp = self._alternate(master, ceiling, until_done)
        if lp is None:
            self.restore_feasibility(master)
            lp = self._alternate(master, ceiling, until_done)
        return lp

    def refresh(self, master: Master) -> Relaxation | None:
        """Return the LP after a few rounds of cheap columns. They prove nothing."""
        for _ in range(2):
            if not (lp := master.relax()) or lp.value >= self._incumbent.bound - TOLERANCE:
                return lp
            with self._incumbent.trace.timing("pricing"):
                found, _ = self._cheap(master, lp.duals)
            if not found:
                return lp
            master.add(*found)
            self._incumbent.keep(found)
        return master.relax()

    def restore_feasibility(self, master: Master) -> None:
        """Run phase 1, and give the master the configurations that it finds."""

        def generate(phase_one: Master) -> tuple[Relaxation | None, bool]:
            return self._alternate(phase_one, ceiling=0.0), self.converged

        restore_feasibility(self._context, master, generate)

    def prove(self, step: Iteration) -> None:
        """Note the value and the bound of an iteration in which nothing was fixed."""
        incumbent, bound = self._incumbent, math.inf
        if step.converged or self._context.edits.keeps_to_w:
            bound = step.bound(self._context.net.wavelengths)
        if step.converged:
            incumbent.lp = step.lp.value
        incumbent.prove(bound)
        incumbent.convergence.append(
            Convergence(incumbent.shown(step.lp.value), incumbent.shown(bound))
        )

    def _choose_formulations(self, as_written: bool) -> None:
        """Choose the model for exact pricing, and the one whose LP relaxation gives bounds."""
        context, edits, size = self._context, self._context.edits, self.pricing.size
        if size > LARGEST_PRICING:
            self.exact = None
            return
        # The stock model allows every configuration that added rules and layers allow.
        covers = not as_written and not context.library.lost(edits.pricing)
        by_source = pricing_by_source(context) if covers else None
        if not edits.has_lagrangian_bound:
            return  # the prices do not tell the whole reduced cost
        if by_source:
            self._relaxed = RelaxedPricing(context, by_source)
            is_stock = edits.pricing == paper_models(context.net)[1] and not context.net.occupied
            if is_stock and not (context.library.edited(edits.pricing) or edits.column_edits):
                self.exact = by_source
                self._incumbent.progress.note("pricing.mod is unedited, so pricing is by source")
        elif size <= AFFORDABLE_PRICING and not (edits.steering or flows.layers(context.net)):
            self._relaxed = RelaxedPricing(context, self.pricing)

    def _alternate(
        self, master: Master, ceiling: float, until_done: bool = False
    ) -> Relaxation | None:
        incumbent, values = self._incumbent, list[float]()
        limit = math.inf  # on the reduced costs of this iteration

        def shortcut(lp: Relaxation) -> tuple[Sequence[Configuration], float] | None:
            nonlocal limit
            values.append(lp.value)
            incumbent.phase("column generation", f"iteration {len(values)}, LP {lp.value:.2f}")
            if lp.value >= ceiling - TOLERANCE:
                return [], 0.0
            self.effort.iterations -= 1
            if self.effort.iterations < 0 or self._has_stalled(values):
                return [], math.inf
            with incumbent.trace.timing("pricing"):
                found, limit = self._cheap(master, lp.duals)
            settled = found or limit <= 2 * TOLERANCE
            return (found, limit) if settled or self.effort.exact_calls <= 0 else None

        def exact(duals: Duals) -> Column:
            self.effort.exact_calls -= 1
            if self.exact is None:
                return Column(Configuration(), (), 0.0, limit)
            with incumbent.trace.timing("pricing"):
                column = self.exact.solve(duals, self.effort.nodes)
            return replace(column, bound=min(column.bound, limit))

        lp, self.converged = None, False
        incumbent.keep(master.numbers)
        with incumbent.trace.timing("master"):
            for step in generate_columns(master, exact, shortcut):
                lp, self.converged = step.lp, step.converged
                incumbent.keep(step.added)
                self.heuristic.learn(route for found in step.added for route in found)
                if master.free and not in_phase_one(master):  # else the LP is of some plans only
                    self.prove(step)
                events.iteration(incumbent, master, step)
                if until_done and incumbent.done:
                    break
        return lp

    def _cheap(self, master: Master, duals: Duals) -> tuple[list[Configuration], float]:
        """Return improving columns, and a limit on all reduced costs, without exact pricing."""
        # Exact pricing alone would repeat a configuration that a rule of its own holds back.
        if self.pricing.size <= SMALL_PRICING and self._context.edits.affine_columns:
            return [], math.inf
        most = self._relaxed.most(duals) if self._relaxed else math.inf
        if most <= 2 * TOLERANCE:
            return [], most
        routes = self._relaxed.routes() if self._relaxed and math.isfinite(most) else {}
        return self.heuristic.improving(duals, master.numbers, routes), most

    def _has_stalled(self, values: Sequence[float]) -> bool:
        """Return whether the LP stands still under a master whose reduced costs are not known."""
        if self._context.edits.affine_columns or len(values) <= STALLED_ITERATIONS:
            return False
        return values[-1] <= values[-1 - STALLED_ITERATIONS] + TOLERANCE


def Generation(  # noqa: N802
    context: RunContext, incumbent: Incumbent, _: Pricing, routes: Iterable[Route], effort: Effort
) -> ColumnGeneration:
    generation = ColumnGeneration(context, incumbent, routes)
    generation.effort = effort
    return generation
