"""The report's two charts: the length of the routes, and the course of the search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import charts, page, svg
from rwa_ampl.report.charts import Series
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.wording import amount

MOST_BARS = 12
MOST_PHASES = 8
INFINITE = 1e15
"""Solvers write a bound that they lack as a huge number."""


def hops_section(plan: Plan) -> Markup:
    hops = Counter(len(path.links) for path in plan.lightpaths)
    if not hops:
        return page.section("Hops", page.paragraph("The plan has no lightpath."))
    longest = max(hops)
    bars = {str(length): hops[length] for length in range(1, min(longest, MOST_BARS) + 1)}
    if longest > MOST_BARS:
        del bars[str(MOST_BARS)]
        bars[f"{MOST_BARS}+"] = hops.total() - sum(bars.values())
    mean = sum(length * count for length, count in hops.items()) / hops.total()
    return page.section(
        "Hops",
        charts.bar_chart(bars, "hops", "lightpaths"),
        page.note(f"Hops in a route: {amount(mean)} on average, {longest} at most."),
    )


def convergence_section(plan: Plan) -> Markup:
    plans = _points(step.objective for step in plan.history)
    bounds = _points(step.bound for step in plan.history)
    if not plans and not bounds:
        return page.section("Convergence", page.paragraph("The plan records no search history."))
    series = [
        Series("best plan", plans, Pen(svg.BLUE, 2.5), charts.SQUARE, stepped=True),
        Series("bound", bounds, Pen(svg.VERMILION, 2, "6 4"), charts.WEDGE, stepped=True),
    ]
    measure = "objective" if plan.edited else "lightpaths accepted"
    return page.section(
        "Convergence", charts.line_chart(series, "step", measure), page.note(_phases(plan))
    )


def _points(values: Iterable[float | None]) -> list[tuple[float, float]]:
    return [(i, y) for i, y in enumerate(values, 1) if y is not None and abs(y) < INFINITE]


def _phases(plan: Plan) -> str:
    spans = []
    for phase, run in groupby(enumerate(plan.history, 1), key=lambda entry: entry[1].phase):
        steps = [i for i, _ in run]
        spans.append(f"{steps[0]}–{steps[-1]} {phase}" if steps[1:] else f"{steps[0]} {phase}")
    if len(spans) > MOST_PHASES:
        spans[MOST_PHASES - 1 : -1] = ["…"]
    return f"Steps: {'; '.join(spans)}."
