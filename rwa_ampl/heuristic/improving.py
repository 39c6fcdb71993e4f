"""Stage 4, improve: while the plan is short of its target, look for a better one nearby."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from rwa_ampl.heuristic.relaxing import FractionalRouting
from rwa_ampl.heuristic.rounding import Lightpaths
from rwa_ampl.heuristic.subproblem import Subproblem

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
