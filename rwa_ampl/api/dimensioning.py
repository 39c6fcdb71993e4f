"""`dimension`: the fewest wavelengths that carry all traffic, with a proven lower bound."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from typing import Any

from rwa_ampl.api import solving
from rwa_ampl.bounds.counting import counting_bound, highest_in_use
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.errors import EngineError, InputError, ModelError
from rwa_ampl.heuristic import pipeline, relaxing
from rwa_ampl.planning import unservable
from rwa_ampl.planning.finishing import finish, shortened
from rwa_ampl.planning.paper import by_paper
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.planning.stopping import complete_on_more_wavelengths, searches_heed_time_limit
from rwa_ampl.problem.configuration import Solution, as_written, numbered
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext


def dimension(instance: Instance | solving.File, problem: str = "an", **options: Any) -> Plan:
    """Return a plan that carries every request on as few wavelengths as could be found.

    Its `wavelengths` is that number, and no plan needs fewer than its `wavelengths_bound`. The
    keyword arguments and the errors are those of `solve`, without `wavelengths`.
    """
    if "wavelengths" in options:
        raise InputError("dimension finds the number of wavelengths. Leave `wavelengths` out.")
    checked = solving.Options(problem=problem, **options)
    with solving.started(checked) as engine:
        context = solving.prepare(instance, checked, engine, any_wavelengths=True)
        unservable.refuse_route_rules_on_w(context)
        unservable.refuse_requests_without_route(context.net)
        return _Dimensioning(context, checked).run()


class _Dimensioning:
    """A search over the number of wavelengths, W, which solves the usual problem at each."""

    def __init__(self, context: RunContext, options: solving.Options) -> None:
        self._context, self._net, self._options = context, context.net, options
        self._incumbent = solving.new_incumbent(context, dataclasses.replace(options, gap=0.0))
        self._relaxation = relaxing.choose(context)
        net, edits = context.net, context.edits
        self._requested = net.instance.requested
        self._min_w = counting_bound(net)
        """No plan for all traffic has fewer wavelengths."""
        occupied = max((mask.bit_length() for mask in net.taken), default=0)
        segments = self._requested + sum(net.regenerators.values())
        self._max_w = min(max(occupied + segments, 1), MAX_WAVELENGTHS)
        """The largest W to try. It gives each lightpath its own wavelength, if the limit allows."""
        rules = context.library.added(edits.pricing)
        self._is_monotone = edits.stock_master and not any("W" in s.tokens for s in rules)
        """Whether a proof that some wavelengths are too few holds for any fewer as well."""
        self._best: Plan | None = None
        """The plan for all traffic that has the fewest wavelengths so far."""

    def run(self) -> Plan:
        context, stop = self._context, None
        try:
            self._search()
        except (OutOfTimeError, KeyboardInterrupt) as cause:
            stop = cause
            if self._best is None:
                stopped, self._incumbent = self._incumbent, dataclasses.replace(self._incumbent)
                complete_on_more_wavelengths(context, stopped, self._incumbent, self._max_w)
                if self._incumbent.best:
                    finish(context, self._incumbent, stopped=True)  # it adds regenerated lightpaths
                self._accept(stopped=True)
        if self._best is None:
            if isinstance(stop, KeyboardInterrupt):
                raise stop
            raise EngineError("The time ran out before any plan carried all traffic. Allow more.")
        proven = self._used == self._min_w and self._best.gap == 0
        plan = dataclasses.replace(
            self._best,
            wavelengths_bound=self._min_w,
            status="optimal" if proven else "feasible" if stop is None else "stopped",
            seconds=context.engine.elapsed,
        )
        if isinstance(stop, KeyboardInterrupt):
            raise solving.Interrupted(plan)
        return plan

    def _search(self) -> None:
        """Raise W until all traffic fits, bisect, and then try one fewer with more effort."""
        if self._min_w <= self._max_w and isinstance(self._relaxation, relaxing.ByLP):
            self._raise_bound_by_lp(self._relaxation)
        if self._max_w < MAX_WAVELENGTHS:  # then wavelengths are not what is lacking
            self._min_w = min(self._min_w, self._max_w)
        if self._min_w > self._max_w:
            raise InputError(
                f"{unservable.where(self._net)}: this traffic needs more than the limit of "
                f"{MAX_WAVELENGTHS:,} wavelengths. Add fibres, or check the demands' unit."
            )
        failed, wavelengths, step = self._min_w - 1, self._min_w, 1.0
        while not self._fits(wavelengths, thorough=wavelengths == self._max_w):
            if wavelengths == self._max_w:
                raise unservable.never_enough(self._net, self._incumbent.best)
            failed = max(wavelengths, self._min_w - 1)
            wavelengths = min(max(wavelengths + int(step), self._min_w), self._max_w)
            step *= 1.5
        while self._used - (failed := max(failed, self._min_w - 1)) > 1:
            if not self._fits(middle := (failed + self._used) // 2, thorough=False):
                failed = middle
        while self._used * (1 - self._options.gap) > self._min_w:
            fits = self._fits(self._used - 1, thorough=True)
            if not fits and not pipeline.raise_effort(self._context, self._incumbent):
                break

    def _raise_bound_by_lp(self, relaxation: relaxing.ByLP) -> None:
        """Find the fewest wavelengths at which the routing LP carries all traffic."""
        self._resize(self._max_w)  # so that the big-M of (13), which is W, cuts off nothing
        with searches_heed_time_limit(self._context):
            lp = relaxation.open(self._incumbent)
            # Where spectrum is occupied, a fibre's free wavelengths are not linear in W.
            applies = lp.proves and self._is_monotone and not self._net.occupied
            if applies and math.isfinite(fewest := lp.fewest_wavelengths()):
                self._min_w = max(self._min_w, math.ceil(fewest - INTEGRALITY))

    def _fits(self, wavelengths: int, thorough: bool) -> bool:
        """Solve with so many wavelengths, and return whether all traffic fits."""
        self._resize(wavelengths)
        context, incumbent = self._context, self._incumbent
        incumbent.progress.begin(f"W = {wavelengths} (at least {self._min_w})")
        # At the largest W a partial plan is wanted too, so that the error can name what it lacks.
        all_or_nothing = context.edits.stock_objective and wavelengths < self._max_w
        incumbent.needed = self._requested if all_or_nothing else -math.inf
        try:
            with searches_heed_time_limit(context):
                if self._options.method == "paper":
                    by_paper(context, incumbent)
                else:
                    attempts = pipeline.ATTEMPTS if thorough else 0
                    pipeline.run(context, incumbent, self._relaxation, attempts)
        except ModelError:  # an edited model may be infeasible on few wavelengths only
            if wavelengths == self._max_w:
                raise
        is_too_few = incumbent.bound < incumbent.needed
        if is_too_few and (self._is_monotone or wavelengths == self._min_w):
            self._min_w = max(self._min_w, wavelengths + self._wavelengths_missing())
        return self._accept()

    def _wavelengths_missing(self) -> int:
        """Return how many more wavelengths are needed at least, once W is proven too few."""
        can_extrapolate = self._is_monotone and self._options.method != "paper"
        if not (can_extrapolate and isinstance(self._relaxation, relaxing.ByLagrangian)):
            return 1
        lagrangian = self._relaxation.lagrangian
        missing = self._requested - lagrangian.bound - INTEGRALITY
        return max(math.ceil(missing / lagrangian.slope), 1)

    def _accept(self, stopped: bool = False) -> bool:
        """Take the incumbent's solution as the best plan, if it carries all traffic."""
        context, incumbent = self._context, self._incumbent
        solution = incumbent.best
        if solution is None or solution.served(self._net).total() < self._requested:
            return False
        if context.edits.stock_master:  # an edited one may count on W in other ways
            incumbent.prove(self._requested)
        if self._is_monotone:
            solution = self._without_unlit_wavelengths(solution)
        solution = shortened(context, incumbent, solution, stopped)
        self._best = verified_plan(context, incumbent, solution, self._options.method, False)
        return True

    def _without_unlit_wavelengths(self, solution: Solution) -> Solution:
        """Lower W to the highest wavelength in use. The classes that remain keep their numbers."""
        net = self._net
        lit = [configuration for configuration in as_written(net, solution) if configuration]
        net.wavelengths = max([1, highest_in_use(net), *(w + 1 for _, w in numbered(net, lit))])
        return dataclasses.replace(solution, z=Counter(lit))

    @property
    def _used(self) -> int:
        assert self._best
        return self._best.wavelengths

    def _resize(self, wavelengths: int) -> None:
        """Start afresh, with this many wavelengths."""
        self._net.wavelengths = wavelengths
        # The copy has the same settings, and no solution or bound.
        self._incumbent = dataclasses.replace(self._incumbent)
        if self._relaxation.lp:
            self._relaxation.lp.resize()
