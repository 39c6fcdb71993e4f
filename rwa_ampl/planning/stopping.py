"""When a time limit or Ctrl-C cuts in: turn the work in progress into a solution, promptly."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from collections.abc import Iterator, Mapping

from rwa_ampl import tuning
from rwa_ampl.configuration import (
    Configuration,
    Solution,
    Switching,
    Wavelengths,
)
from rwa_ampl.dive.assignment import Assignment
from rwa_ampl.dive.shortfall import refuse_shortfall
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.record import Record
from rwa_ampl.routes import RouteFinder
from rwa_ampl.switching.rules import SwitchingRules
from rwa_ampl.variants.master import EditedMaster, score
from rwa_ampl.variants.setting import Setting


def salvage(setting: Setting, record: Record, round_master: bool) -> None:
    """Score the draft or round the master LP, and fall back on first fit if no plan is left."""
    with grace(setting, tuning.SALVAGE_SECONDS):
        if record.draft:
            kept, x = record.draft()
            record.offer(score(setting, record, _first_fit(setting, kept, x), x))
        elif round_master and record.configurations:
            record.offer(EditedMaster(setting, record.configurations).round_down())
    if record.best is None:
        with grace(setting, tuning.LAST_RESORT_SECONDS):
            x = _any_switching(setting)
            record.offer(score(setting, record, _first_fit(setting, {}, x), x))
            if record.best is None:  # first fit broke a rule, which no lightpath at all may keep
                record.offer(score(setting, record, {}, None))
    if record.best is None:  # more time would not help a model that is infeasible
        with grace(setting, tuning.SALVAGE_SECONDS):
            refuse_shortfall(setting)


def top_up(setting: Setting, record: Record, wavelengths: int) -> Solution | None:
    """The work in progress, with the traffic that it lacks on further wavelengths."""
    with grace(setting, tuning.LAST_RESORT_SECONDS):
        best = record.best
        kept, x = record.draft() if record.draft else (best.z, best.x) if best else ({}, None)
        setting.net.wavelengths = wavelengths
        x = _any_switching(setting) if x is None else x
        return score(setting, record, _first_fit(setting, kept, x), x)
    return None


@contextlib.contextmanager
def grace(setting: Setting, seconds: float) -> Iterator[None]:
    """A little more time, on an engine that the stop may have killed."""
    setting.close_models()
    setting.engine.deadline = time.monotonic() + seconds
    with contextlib.suppress(OutOfTimeError):
        yield


def _any_switching(setting: Setting) -> Switching:
    """As much of the given switching as the rules allow."""
    return SwitchingRules(setting).witness if setting.net.choices else frozenset()


def _first_fit(setting: Setting, kept: Mapping[Configuration, int], x: Switching) -> Wavelengths:
    """Add shortest routes, short ones first, as far as the pricing model admits them in time."""
    net = setting.net
    assignment = Assignment(net, net.wavelengths, kept)
    assignment.fill(RouteFinder(net, closed=net.choices - x))
    if setting.edits.stock_pricing:
        return assignment.configurations()
    if kept:
        return Counter(kept)
    admitted: Wavelengths = Counter()
    until = time.monotonic() + tuning.ADMISSION_SECONDS
    for configuration, copies in assignment.configurations().items():
        if time.monotonic() < until and (allowed := setting.judge.admit(configuration)):
            admitted[allowed] += copies
    return admitted
