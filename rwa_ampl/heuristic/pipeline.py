"""The default method from end to end: relax, round, assign, improve, bound."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from rwa_ampl.heuristic import assigning, improving, relaxing, rounding
from rwa_ampl.heuristic.bounding import tighten_bound
from rwa_ampl.heuristic.learned_limit import within_learned_limit
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.variants.context import RunContext

ATTEMPTS = 4
"""How many attempts in a row may fail to improve a plan. Most gains come in the first two."""
SMALL_GAP = 0.005
"""A gap this small may come from the Lagrangian's inexact flows, so the routing LP is then tried.
A larger one comes from wavelength continuity, which the LP does not see either."""
EFFORT_WITH_TIME_LIMIT = 32
"""A time limit says that the user will wait, so a gap then gets this many times the usual work."""


def solve(context: RunContext, incumbent: Incumbent) -> None:
    """Run the method. If it leaves a gap and there is a time limit, run it with more effort."""
    relaxation = relaxing.choose(context)
    run(context, incumbent, relaxation)
    is_near = not incumbent.done and incumbent.value >= (1 - SMALL_GAP) * incumbent.bound
    if is_near and isinstance(relaxation, relaxing.ByLagrangian) and not context.net.choices:
        relaxation = relaxing.ByLP(context)
        run(context, incumbent, relaxation, attempts=1)
    if not incumbent.done and raise_effort(context, incumbent):
        run(context, incumbent, relaxation)


def run(
    context: RunContext,
    incumbent: Incumbent,
    relaxation: relaxing.Relaxation,
    attempts: int = ATTEMPTS,
) -> None:
    """Take the five stages once. With no `attempts`, stop at the first plan."""
    has_solution = relaxation.prove_bound(incumbent)  # with every connection allowed
    stages = choose_stages(context, relaxation)
    tried: list[Subproblem] = []

    def plan_under(switching: Switching, attempts: int) -> None:
        problem = Subproblem(context, incumbent, relaxation, switching, attempts)  # 1. relax
        if not problem.finished and (fractional := relaxation.solve(Counter())):
            tried.append(problem)
            lightpaths = stages.round(problem, fractional)  # 2. round
            stages.assign(problem, lightpaths)  # 3. assign
            stages.improve(problem)  # 4. improve

    if has_solution and not incumbent.done:
        with within_learned_limit(context, incumbent):
            if context.net.choices:
                from rwa_ampl.heuristic.switching import search  # it loads numpy

                prices = relaxation.prices
                search.solve(context, incumbent, prices, plan_under, attempts, relaxation.lp)
            else:
                plan_under(frozenset(), attempts * incumbent.effort)
    if attempts and relaxation.lp:
        tighten_bound(context, incumbent, relaxation.lp, tried[-1] if tried else None)  # 5. bound


class Stages(NamedTuple):
    """The implementation of each of the stages 2 to 4."""

    round: Callable[[Subproblem, relaxing.FractionalRouting], rounding.Lightpaths]
    assign: Callable[[Subproblem, rounding.Lightpaths], None]
    improve: Callable[[Subproblem], None]


def choose_stages(context: RunContext, relaxation: relaxing.Relaxation) -> Stages:
    """Pick the stages that suit the relaxation and the models in use.

    stage     stock models              large network        edited models
    relax     routing LP                Lagrangian           routing LP
    round     integer program           largest remainders   integer program
    assign    ejection chains           ejection chains      the same, or diving (pricing rules)
    improve   local search              local search         large neighbourhood search
    """
    edits = context.edits
    round_ = rounding.by_integer_program if relaxation.lp else rounding.by_largest_remainders
    assign = assigning.by_ejection_chains if edits.stock_pricing else assigning.under_pricing_rules
    if edits.stock_traffic and edits.stock_pricing:
        return Stages(round_, assign, improving.by_local_search)
    # The search repeats stages 2 and 3. For an edited master, it then rounds more thoroughly.
    again = round_ if edits.stock_traffic else rounding.for_an_edited_master
    return Stages(round_, assign, partial(improving.by_large_neighbourhoods, again, assign))


def raise_effort(context: RunContext, incumbent: Incumbent) -> bool:
    """Allow more work if there is a time limit. Returns whether that is a change."""
    if context.engine.deadline is None or incumbent.effort > 1:
        return False
    incumbent.effort = EFFORT_WITH_TIME_LIMIT
    return True
