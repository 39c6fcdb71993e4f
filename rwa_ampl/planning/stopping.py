"""What happens when a time limit or Ctrl-C stops a run: the work in progress becomes a plan."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator

from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.heuristic.first_fit import offer_first_fit
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import open_master, score
from rwa_ampl.variants.switching_rules import SwitchingRules

EXTRA_SECONDS = 1.5
"""The time for each step after a stop. Longer would make Ctrl-C feel ignored."""
LAST_RESORT_SECONDS = 20.0
"""The time to find any plan at all after a stop. Only edited models can need that long."""


def finish_stopped_run(context: RunContext, incumbent: Incumbent, round_master: bool) -> None:
    """Complete the search's partial solution or round the master's LP, or else use first fit."""
    with extra_time(context, EXTRA_SECONDS):
        if incumbent.draft:
            offer_first_fit(context, incumbent, *incumbent.draft(), EXTRA_SECONDS / 2)
        elif round_master and incumbent.configurations:
            incumbent.offer(open_master(context, incumbent.configurations).round_down())
    if incumbent.best is None:
        with extra_time(context, LAST_RESORT_SECONDS):
            offer_first_fit(context, incumbent, {}, _any_switching(context), EXTRA_SECONDS)
            if incumbent.best is None:  # first fit broke a rule, which an empty plan may keep
                incumbent.offer(score(context, incumbent, {}, None))
    if incumbent.best is None:  # more time would not help a model that is infeasible
        with extra_time(context, EXTRA_SECONDS):
            refuse_shortfall(context)


def complete_on_more_wavelengths(
    context: RunContext, stopped: Incumbent, incumbent: Incumbent, wavelengths: int
) -> None:
    """Offer the incumbent a stopped search's work, with the rest on further wavelengths."""
    with extra_time(context, LAST_RESORT_SECONDS):
        best = stopped.best
        start, x = stopped.draft() if stopped.draft else (best.z, best.x) if best else ({}, None)
        context.net.wavelengths = wavelengths
        switching = _any_switching(context) if x is None else x
        offer_first_fit(context, incumbent, start, switching, EXTRA_SECONDS)


@contextlib.contextmanager
def extra_time(context: RunContext, seconds: float) -> Iterator[None]:
    """Allow a step so much more time, on an engine that the stop may have killed."""
    context.close_models()
    context.engine.stopped = True
    context.engine.deadline = time.monotonic() + seconds
    with contextlib.suppress(OutOfTimeError):
        yield


@contextlib.contextmanager
def searches_heed_time_limit(context: RunContext) -> Iterator[None]:
    """Make route searches stop at the time limit, inside this block.

    Outside it only their limits on work apply, since even a stopped run needs some of them to
    finish and explain its plan.
    """
    net = context.net
    before, net.check_time = net.check_time, context.engine.check_time
    try:
        yield
    finally:
        net.check_time = before


def _any_switching(context: RunContext) -> Switching:
    """Return as much of the given switching as the rules allow."""
    return SwitchingRules(context).witness if context.net.choices else frozenset()
