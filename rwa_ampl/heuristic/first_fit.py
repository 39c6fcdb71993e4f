"""First fit on shortest routes. It gives a quick plan, and completes the plan of a stopped run."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Mapping

from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.problem.configuration import Configuration, Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score


def offer_first_fit(
    context: RunContext,
    incumbent: Incumbent,
    start: Mapping[Configuration, int],
    switching: Switching,
    seconds: float = math.inf,
) -> None:
    """Complete some valid wavelengths by first fit, and offer the plan to the incumbent.

    A variant's pricing rules have to admit each wavelength. `seconds` limits the time for that.
    """
    net, until = context.net, time.monotonic() + seconds
    if not start or (context.edits.stock_pricing and not net.regenerators):
        assignment = Assignment(net, net.wavelengths, start)
        assignment.fill(RouteFinder(net, closed=net.choices - switching))
        admitted: Wavelengths = Counter()
        for configuration, copies in context.feasibility.in_batches(assignment.configurations()):
            if time.monotonic() > until and not context.edits.stock_pricing:
                break
            admitted[context.feasibility.admit(configuration)] += copies
        start = {configuration: n for configuration, n in admitted.items() if configuration}
    incumbent.offer(score(context, incumbent, start, switching))
