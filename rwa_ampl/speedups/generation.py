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
from rwa_ampl.driver.pricing import Column
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.flows import SMALL_PRICING
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.plan import Convergence
from rwa_ampl.speedups import events
from rwa_ampl.speedups.heuristic_pricing import HeuristicPricing
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.enumeration import list_configurations
from rwa_ampl.variants.master import first_columns, in_phase_one
from rwa_ampl.variants.phase_one import restore_feasibility
from rwa_ampl.variants.pricing import LARGEST_PRICING, may_price_by_source, open_pricing

STALLED_ITERATIONS = 30
"""The iterations without a gain that end a run whose reduced costs miss part of the master."""
DIVING_ITERATIONS = 3
"""The rounds of new columns after each z that is fixed. Later rounds gain little."""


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

        With `as_written`, only the pricing model in use may prove that the LP is optimal.
        """
        self._context, self._incumbent, edits = context, incumbent, context.edits
        context.net.chain_arcs.complete()  # Pricing cannot add chain arcs, so all must exist.
        self.effort = Effort()
        self.converged = False
        """Whether the last run proved that no configuration improves its LP."""
        small = flows.size(context.net) <= SMALL_PRICING
        by_source = not (small or as_written) and may_price_by_source(context)
        self.pricing = open_pricing(context, fractional, by_source=by_source)
        if by_source:
            incumbent.progress.note("pricing.mod is unedited, so exact pricing is by source")
        # Exact pricing is quick enough for a small network. But (6) ignores a rule such as
        # z[c] <= 1, so under one it keeps finding the same column, and others must be supplied.
        affine = edits.columns.affine
        self._heuristic = None if small and affine else HeuristicPricing(context, routes)
        self._enumerated = (
            [] if affine else list_configurations(context, incumbent.effort).configurations
        )
        # The relaxation bounds only physical configurations, and edited pricing may allow more.
        self._relaxation_proves = not (as_written or context.library.loosened(edits.pricing))
        self._relaxed_bound = math.inf

    def run(
        self, master: Master, ceiling: float = math.inf, until_done: bool = False
    ) -> Relaxation | None:
        """Generate columns, and return the last LP. `ceiling` is a known upper bound on it.

        With `until_done`, stop once the incumbent meets the bound.
        """
        master.add(*first_columns(self._context), *self._enumerated)
        lp = self._alternate(master, ceiling, until_done)
        if lp is None:
            self.restore_feasibility(master)
            lp = self._alternate(master, ceiling, until_done)
        return lp

    def refresh(self, master: Master) -> Relaxation | None:
        """Return the LP after a few rounds of heuristic columns, for a dive that has fixed a z."""
        for _ in range(DIVING_ITERATIONS):
            lp = master.relax()
            if not lp or lp.value >= self._incumbent.bound - TOLERANCE:
                return lp
            if not (found := self._cheap_columns(master, lp.duals)):
                return lp
            master.add(*found)
            self._incumbent.keep(found)
        return master.relax()

    def restore_feasibility(self, master: Master) -> None:
        """Run phase 1, and give the master the configurations that it finds."""

        def generate(phase_one: Master) -> tuple[Relaxation | None, bool]:
            return self._alternate(phase_one, ceiling=0.0), self.converged

        restore_feasibility(self._context, master, generate)

    def prove(self, step: Iteration, most: float = math.inf) -> None:
        """Note the value and the bound of an iteration in which nothing was fixed.

        `most` is a further limit on the reduced cost of the configurations that a plan can have.
        """
        incumbent, bound = self._incumbent, math.inf
        if step.converged:
            bound = incumbent.lp = step.lp.value
        elif self._context.edits.master_keeps("W", "Wavelengths", "z"):
            bound = replace(step, most=min(step.most, most)).bound(self._context.net.wavelengths)
        incumbent.prove(bound)
        shown = incumbent.shown
        incumbent.convergence.append(Convergence(shown(step.lp.value), shown(bound)))

    def _alternate(
        self, master: Master, ceiling: float, until_done: bool = False
    ) -> Relaxation | None:
        incumbent, values = self._incumbent, list[float]()

        def shortcut(lp: Relaxation) -> tuple[Sequence[Configuration], float] | None:
            values.append(lp.value)
            incumbent.phase("column generation", f"iteration {len(values)}, LP {lp.value:.2f}")
            self._relaxed_bound = math.inf
            if lp.value >= ceiling - TOLERANCE:
                return [], 0.0
            self.effort.iterations -= 1
            if self.effort.iterations < 0 or self._has_stalled(values):
                return [], math.inf
            found = self._cheap_columns(master, lp.duals)
            most = self._relaxed_bound if self._relaxation_proves else math.inf
            exact_too_costly = self.effort.exact_calls <= 0 or self.pricing.size > LARGEST_PRICING
            return (found, most) if found or most <= 2 * TOLERANCE or exact_too_costly else None

        lp, self.converged = None, False
        incumbent.keep(master.numbers)
        with incumbent.trace.timing("master"):
            for step in generate_columns(master, self._exact, shortcut):
                lp, self.converged = step.lp, step.converged
                incumbent.keep(step.added)
                if master.free and not in_phase_one(master):  # Other LPs do not bound all plans.
                    self.prove(step, self._relaxed_bound)
                events.iteration(incumbent, master, step)
                if until_done and incumbent.done:
                    break
        return lp

    def _cheap_columns(self, master: Master, duals: Duals) -> list[Configuration]:
        """Solve the LP relaxation of pricing, note its bound, and return heuristic columns."""
        edits, heuristic = self._context.edits, self._heuristic
        if heuristic is None:
            return []
        with self._incumbent.trace.timing("pricing"):
            most = heuristic.relaxed.reduced_cost_bound(duals)
            # The relaxation assumes at most T routes a pair. Only (9) holds spare routes to that.
            if edits.has_lagrangian_bound and (self._relaxation_proves or not edits.columns.spare):
                self._relaxed_bound = most
            return heuristic.improving(duals, master.numbers) if most > 2 * TOLERANCE else []

    def _exact(self, duals: Duals) -> Column:
        self.effort.exact_calls -= 1
        with self._incumbent.trace.timing("exact"):
            column = self.pricing.solve(duals, self.effort.nodes)
        if self._heuristic:
            self._heuristic.learn(column.configuration)
        return column

    def _has_stalled(self, values: Sequence[float]) -> bool:
        """Return whether the LP stands still under a master whose reduced costs are not known."""
        if self._context.edits.columns.affine or len(values) <= STALLED_ITERATIONS:
            return False
        return values[-1] <= values[-1 - STALLED_ITERATIONS] + TOLERANCE
