"""Checks that a plan's objective, bound, gap and status agree. It does not prove the bound."""

from __future__ import annotations

import math
from collections.abc import Iterator

from rwa_ampl.problem.plan import Plan
from rwa_ampl.verifier.rules import Violation

SOLVER_TOLERANCE = 1e-6
GAP_TOLERANCE = 1e-4
"""A gap may be written with as few as four decimals."""


def check_claims(plan: Plan) -> Iterator[Violation]:
    for name, value in (("objective", plan.objective), ("bound", plan.bound), ("gap", plan.gap)):
        if value is not None and not math.isfinite(value):
            yield Violation(name, f"{name} is {value}")
            return
    if not plan.edited and not _same(plan.objective, plan.accepted):
        yield Violation(
            "objective",
            f"objective is {plan.objective}, but with the stock models it equals accepted, "
            f"{plan.accepted}",
        )
    if not plan.edited and plan.sense != "maximize":
        yield Violation("objective", f"sense is {plan.sense}, but the stock models maximize")
    least = plan.wavelengths_bound
    if least is not None and least > plan.wavelengths and plan.accepted == plan.requested:
        yield Violation(
            "bound",
            f"wavelengths_bound is {least}, but the plan carries all traffic on {plan.wavelengths}",
        )
    if plan.bound is not None:
        yield from _check_bound(plan, plan.bound)
        return
    if plan.gap is not None:
        yield Violation("gap", f"gap is {plan.gap}, but there is no bound to measure it from")
    if plan.status == "optimal":
        yield Violation("status", "status is optimal, but there is no bound to prove it")


def _check_bound(plan: Plan, bound: float) -> Iterator[Violation]:
    minimizes = plan.sense == "minimize"
    if not _same(bound, plan.objective) and (bound > plan.objective) == minimizes:
        side = "above" if minimizes else "below"
        yield Violation("bound", f"bound {bound} is {side} the plan's objective, {plan.objective}")
        return
    gaps = [_gap(plan.objective, each) for each in _bounds_for_gap(plan, bound)]
    if plan.edited and bound:  # an edited objective may be far smaller than the tolerance
        gaps.append(abs(bound - plan.objective) / abs(bound))
    if plan.gap is not None and not any(_agrees(plan.gap, gap) for gap in gaps):
        yield Violation(
            "gap",
            f"gap is {plan.gap}, but objective {plan.objective} and bound {bound} "
            f"give {gaps[0]:.6g}",
        )
    if plan.status == "optimal" and min(gaps) > 0:
        yield Violation(
            "status",
            f"status is optimal, but objective {plan.objective} does not meet the bound, {bound}",
        )


def _bounds_for_gap(plan: Plan, bound: float) -> list[float]:
    """Return the values of the bound from which the plan may have measured its gap.

    If the objective is a whole number, the bound is rounded towards it. An edited objective may be
    whole only by chance, so the unrounded bound is then accepted too.
    """
    if not _same(plan.objective, round(plan.objective)):
        return [bound]
    if plan.sense == "minimize":
        rounded = math.ceil(bound - SOLVER_TOLERANCE)
    else:
        rounded = math.floor(bound + SOLVER_TOLERANCE)
    return [rounded, bound] if plan.edited else [rounded]


def _gap(objective: float, bound: float) -> float:
    if _same(objective, bound):
        return 0.0
    return abs(bound - objective) / abs(bound) if bound else math.inf


def _agrees(stated: float, gap: float) -> bool:
    """Tell whether the stated gap is right. With a bound of 0, any positive gap is accepted."""
    return stated > 0 if math.isinf(gap) else abs(stated - gap) <= GAP_TOLERANCE


def _same(first: float, second: float) -> bool:
    """Compare two whole numbers exactly, and other numbers within the solvers' tolerance."""
    if first % 1 == second % 1 == 0:
        return first == second
    return math.isclose(first, second, rel_tol=SOLVER_TOLERANCE, abs_tol=SOLVER_TOLERANCE)
