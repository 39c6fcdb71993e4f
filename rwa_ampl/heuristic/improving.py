"""Stage 4, improve: while the plan is short of its target, look for a better one nearby."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from rwa_ampl.heuristic.relaxing import FractionalRouting
from rwa_ampl.heuristic.rounding import Lightpaths
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.support.tolerances import TOLERANCE

FIXED_SHARES = 0.85, 0.7, 0.4
"""The shares of the best plan that successive attempts keep. A large one is quick to complete."""


def by_local_search(problem: Subproblem) -> None:
    """Add a few lightpaths at a time. It suits only models that simply count lightpaths."""
    if problem.attempts and not problem.finished:
        from rwa_ampl.heuristic.local_search import LocalSearch  # it loads numpy

        if routing := problem.relaxation.solve(Counter()):
            LocalSearch(problem, routing).run()


def by_large_neighbourhoods(
    round_: Callable[[Subproblem, FractionalRouting], Lightpaths | None],
    assign: Callable[[Subproblem, Lightpaths], None],
    problem: Subproblem,
) -> None:
    """Fix a random part of the best plan, and take stages 1 to 3 again for the other wavelengths.

    This is large neighbourhood search. It suits any variant, since the LP holds the master's rules
    and the pricing model checks each configuration.
    """
    edits = problem.context.edits
    # Diving is slow, and gets fewer attempts. An edited master first gets one with nothing fixed.
    count = problem.attempts - 1 if problem.needs_diving else 2 * problem.attempts
    shares = [FIXED_SHARES[attempt % len(FIXED_SHARES)] for attempt in range(count)]
    for share in shares if edits.stock_traffic else [0.0, *shares]:
        if problem.finished:
            return
        routing = _with_part_fixed(problem, share)
        lightpaths = routing and round_(problem, routing)
        if lightpaths and not problem.finished:
            assign(problem, lightpaths)
        elif not share:  # if the whole has no integer solution, its parts have none either
            return


def _with_part_fixed(problem: Subproblem, share: float) -> FractionalRouting | None:
    """Solve the relaxation with that share fixed, or less if the target is then out of reach."""
    wavelengths = list(problem.best.elements())
    problem.context.random.shuffle(wavelengths)
    target = problem.incumbent.attainable(problem.target) - 10 * TOLERANCE
    count = int(share * len(wavelengths))
    while True:
        routing = problem.relaxation.solve(Counter(wavelengths[:count]))
        if not count or (routing and problem.lp.objective() >= target):
            return routing
        count = count * 3 // 4
