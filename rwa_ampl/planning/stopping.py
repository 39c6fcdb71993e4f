"""When a time limit or Ctrl-C cuts in: turn the work in progress into a solution, promptly."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from collections.abc import Iterator, Mapping

from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.planning.tuning import SALVAGE_SECONDS
from rwa_ampl.problem.configuration import Configuration, Solution, Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import EditedMaster, score
from rwa_ampl.variants.switching_rules import SwitchingRules

LAST_RESORT_SECONDS = 20.0
"""To score a first plan after a stop. The stock models need far less; an edit might never end."""
ADMISSION_SECONDS = 2.0
"""After a stop with no plan, for an edited pricing model to judge first fit."""


def salvage(context: RunContext, incumbent: Incumbent, round_master: bool) -> None:
    """Score the draft or round the master LP, and fall back on first fit if no plan is left."""
    with grace(context, SALVAGE_SECONDS):
        if incumbent.draft:
            kept, x = incumbent.draft()
            incumbent.offer(score(context, incumbent, _first_fit(context, kept, x), x))
        elif round_master and incumbent.configurations:
            incumbent.offer(EditedMaster(context, incumbent.configurations).round_down())
    if incumbent.best is None:
        with grace(context, LAST_RESORT_SECONDS):
            x = _any_switching(context)
            incumbent.offer(score(context, incumbent, _first_fit(context, {}, x), x))
            if incumbent.best is None:  # first fit broke a rule, which no lightpath at all may keep
                incumbent.offer(score(context, incumbent, {}, None))
    if incumbent.best is None:  # more time would not help a model that is infeasible
        with grace(context, SALVAGE_SECONDS):
            refuse_shortfall(context)


def top_up(context: RunContext, incumbent: Incumbent, wavelengths: int) -> Solution | None:
    """The work in progress, with the traffic that it lacks on further wavelengths."""
    with grace(context, LAST_RESORT_SECONDS):
        best = incumbent.best
        kept, x = incumbent.draft() if incumbent.draft else (best.z, best.x) if best else ({}, None)
        context.net.wavelengths = wavelengths
        x = _any_switching(context) if x is None else x
        return score(context, incumbent, _first_fit(context, kept, x), x)
    return None


@contextlib.contextmanager
def grace(context: RunContext, seconds: float) -> Iterator[None]:
    """A little more time, on an engine that the stop may have killed."""
    context.close_models()
    context.engine.deadline = time.monotonic() + seconds
    with contextlib.suppress(OutOfTimeError):
        yield


def _any_switching(context: RunContext) -> Switching:
    """As much of the given switching as the rules allow."""
    return SwitchingRules(context).witness if context.net.choices else frozenset()


def _first_fit(context: RunContext, kept: Mapping[Configuration, int], x: Switching) -> Wavelengths:
    """Add shortest routes, short ones first, as far as the pricing model admits them in time."""
    net = context.net
    assignment = Assignment(net, net.wavelengths, kept)
    assignment.fill(RouteFinder(net, closed=net.choices - x))
    if context.edits.stock_pricing:
        return assignment.configurations()
    if kept:
        return Counter(kept)
    admitted: Wavelengths = Counter()
    until = time.monotonic() + ADMISSION_SECONDS
    for configuration, copies in assignment.configurations().items():
        if time.monotonic() < until and (allowed := context.feasibility.admit(configuration)):
            admitted[allowed] += copies
    return admitted
