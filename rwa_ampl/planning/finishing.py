"""The last touches to a run's best solution: shorter routes, and whatever then still fits."""

from __future__ import annotations

import contextlib
from collections import Counter
from dataclasses import replace

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.heuristic.shortening import shorten
from rwa_ampl.planning.stopping import grace
from rwa_ampl.planning.tuning import SALVAGE_SECONDS
from rwa_ampl.problem.configuration import Solution, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants import incumbent_check
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.filling import fill
from rwa_ampl.variants.master import EditedMaster


def finish(context: RunContext, incumbent: Incumbent, stopped: bool) -> None:
    """Filling comes last, since a shorter route may leave room that no reason would explain."""
    assert incumbent.best
    incumbent.best = shortened(context, incumbent, incumbent.best, stopped)
    if not stopped:
        with contextlib.suppress(OutOfTimeError):
            fill(context, incumbent)
            return
    with grace(context, SALVAGE_SECONDS):
        fill(context, incumbent)


def shortened(
    context: RunContext, incumbent: Incumbent, solution: Solution, stopped: bool
) -> Solution:
    """A solution that is worth as much, and has passed the gate."""
    net, edits = context.net, context.edits
    changed = context.library.lost([*edits.master, *edits.pricing]) - {"GoS", "ReducedCost"}
    if changed - {"Budget", "CoverIn", "CoverOut"} or edits.spare:
        return solution  # the search for shorter routes would take the stock statement for granted
    needs_models = edits.gated or edits.column_edits
    if needs_models and stopped:
        return solution
    z = shorten(net, solution.z, solution.y, net.choices - solution.x)
    if not needs_models:
        return replace(solution, z=z)
    with contextlib.suppress(OutOfTimeError):
        incumbent.phase("shortening routes")
        return _if_as_good(context, solution, z) or solution
    return solution


def _if_as_good(context: RunContext, solution: Solution, z: Wavelengths) -> Solution | None:
    admitted: Wavelengths = Counter()
    for configuration, copies in context.feasibility.in_batches(z):
        allowed = context.feasibility.admit(configuration)
        if allowed.routes != configuration.routes:
            return None
        admitted[allowed] += copies
    master = EditedMaster(context, admitted, ["all_lit"])
    with master.model:
        master.switch(solution.x)
        shorter = master.solve_with(admitted)
    as_good = shorter and shorter.value >= solution.value - TOLERANCE
    return shorter if shorter and as_good and incumbent_check.holds(context, shorter) else None
