"""The last touches to a run's best solution: shorter routes, and whatever then still fits."""

from __future__ import annotations

import contextlib
from collections import Counter
from dataclasses import replace

from rwa_ampl import tuning
from rwa_ampl.configuration import Solution, Wavelengths
from rwa_ampl.dive.shortening import shorten
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.planning.stopping import grace
from rwa_ampl.record import Record
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants import gate
from rwa_ampl.variants.filling import fill
from rwa_ampl.variants.master import EditedMaster
from rwa_ampl.variants.setting import Setting


def finish(setting: Setting, record: Record, stopped: bool) -> None:
    """Filling comes last, since a shorter route may leave room that no reason would explain."""
    assert record.best
    record.best = shortened(setting, record, record.best, stopped)
    if not stopped:
        with contextlib.suppress(OutOfTimeError):
            fill(setting, record)
            return
    with grace(setting, tuning.SALVAGE_SECONDS):
        fill(setting, record)


def shortened(setting: Setting, record: Record, solution: Solution, stopped: bool) -> Solution:
    """A solution that is worth as much, and has passed the gate."""
    net, edits = setting.net, setting.edits
    changed = setting.library.lost([*edits.master, *edits.pricing]) - {"GoS", "ReducedCost"}
    if changed - {"Budget", "CoverIn", "CoverOut"} or edits.spare:
        return solution  # the search for shorter routes would take the stock statement for granted
    needs_models = edits.gated or edits.column_edits
    if needs_models and stopped:
        return solution
    z = shorten(net, solution.z, solution.y, net.choices - solution.x)
    if not needs_models:
        return replace(solution, z=z)
    with contextlib.suppress(OutOfTimeError):
        record.phase("shortening routes")
        return _if_as_good(setting, solution, z) or solution
    return solution


def _if_as_good(setting: Setting, solution: Solution, z: Wavelengths) -> Solution | None:
    admitted: Wavelengths = Counter()
    for configuration, copies in setting.judge.in_batches(z):
        allowed = setting.judge.admit(configuration)
        if allowed.routes != configuration.routes:
            return None
        admitted[allowed] += copies
    master = EditedMaster(setting, admitted, ["all_lit"])
    with master.model:
        master.switch(solution.x)
        shorter = master.solve_with(admitted)
    as_good = shorter and shorter.value >= solution.value - TOLERANCE
    return shorter if shorter and as_good and gate.holds(setting, shorter) else None
