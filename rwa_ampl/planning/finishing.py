"""The last steps of either method: shorten the routes, and add whatever then still fits."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.heuristic.chain_fit import refitted
from rwa_ampl.heuristic.shortening import shorten
from rwa_ampl.planning.stopping import EXTRA_SECONDS, extra_time
from rwa_ampl.problem.configuration import Solution, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants import incumbent_check
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.filling import fill
from rwa_ampl.variants.master import open_master


def finish(context: RunContext, incumbent: Incumbent, stopped: bool) -> None:
    """Improve the best solution. Filling comes last, since shortening may free a wavelength."""
    assert incumbent.best
    if context.net.regenerators:
        _run_step(context, stopped, lambda: _refit_chains(context, incumbent))
    incumbent.best = shortened(context, incumbent, incumbent.best, stopped)
    _run_step(context, stopped, lambda: fill(context, incumbent))


def _run_step(context: RunContext, stopped: bool, step: Callable[[], None]) -> None:
    """Take a step that needs the engine, with a little extra time if the run has none left."""
    if not stopped:
        with contextlib.suppress(OutOfTimeError):
            return step()
    with extra_time(context, 2 * EXTRA_SECONDS):
        return step()


def _refit_chains(context: RunContext, incumbent: Incumbent) -> None:
    """Save regenerators, and use those and the free wavelengths for further requests."""
    assert incumbent.best
    if not context.edits.columns.spare:
        for with_more in (True, False):  # a variant may want none of the further requests
            z = refitted(context, incumbent.best, with_more)
            if better := _accepted_without_loss(context, incumbent.best, z):
                incumbent.offer(better)
                incumbent.best = better
                return


def shortened(
    context: RunContext, incumbent: Incumbent, solution: Solution, stopped: bool
) -> Solution:
    """Return a solution with shorter routes that is worth as much, or else the same one."""
    net, edits = context.net, context.edits
    if edits.columns.spare:
        return solution  # the master asks for unused routes, which shortening would drop
    needs_models = edits.unlit_routes_matter or edits.columns.edited
    if needs_models and stopped:
        return solution
    z = shorten(net, solution.z, solution.y, net.choices - solution.x)
    if not needs_models:
        return replace(solution, z=z)
    with contextlib.suppress(OutOfTimeError):
        incumbent.phase("shortening routes")
        return _accepted_without_loss(context, solution, z) or solution
    return solution


def _accepted_without_loss(
    context: RunContext, solution: Solution, z: Wavelengths
) -> Solution | None:
    """Return the solution with these wavelengths, if the models accept them at no loss."""
    admitted: Wavelengths = Counter()
    for configuration, copies in context.feasibility.in_batches(z):
        allowed = context.feasibility.admit(configuration)
        if allowed.routes != configuration.routes:
            return None
        admitted[allowed] += copies
    master = open_master(context, admitted, ["all_lit"])
    with master.model:
        master.switch(solution.x)
        shorter = master.solve_with(admitted)
    if shorter is None or shorter.value < solution.value - TOLERANCE:
        return None
    return shorter if incumbent_check.holds(context, shorter) else None
