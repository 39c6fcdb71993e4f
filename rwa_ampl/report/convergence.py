"""Charts of how a run closed in on its answer, for the report and for `compare --out`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from rwa_ampl.problem.plan import Convergence, Plan
from rwa_ampl.report import page
from rwa_ampl.report.charts import Series, line_chart
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.wording import amount

Runs = Mapping[str, Sequence[Convergence]]
"""The iterations of column generation in each run, by the run's label."""


def convergence_page(title: str, runs: Runs) -> str:
    """Return an HTML page that plots each run's master LP and Lagrangian bound by iteration."""
    rows = [
        {
            "Run": label,
            "Iterations": amount(len(iterations)),
            "Last master LP": amount(iterations[-1].master if iterations else None),
            "Last Lagrangian bound": amount(iterations[-1].bound if iterations else None),
        }
        for label, iterations in runs.items()
    ]
    chart = column_generation_section(runs) or page.note("No run took two iterations or more.")
    return page.document(title, page.header(title, ()), page.table(rows), chart)


def column_generation_section(runs: Runs) -> Markup:
    """Plot the master LP and the Lagrangian bound by iteration, and the gap between them."""
    if all(len(iterations) < 2 for iterations in runs.values()):
        return join([])
    values, differences = [], []
    for label, iterations in runs.items():
        prefix = f"{label}: " if len(runs) > 1 else ""
        masters = _points(i.master for i in iterations)
        bounds = _points(i.bound for i in iterations)
        values.append(Series(f"{prefix}master LP", masters))
        values.append(Series(f"{prefix}Lagrangian bound", bounds, dashed=True))
        # Rounding turns the solver's noise at convergence into 0, which the chart leaves out.
        apart = [(n, round(abs(y - iterations[int(n) - 1].master), 4)) for n, y in bounds]
        differences.append(Series(f"{prefix}bound to master LP", apart))
    charts = [line_chart(values, "iteration", "objective")]
    if any(sum(y > 0 for _, y in series.points) > 1 for series in differences):
        charts.append(line_chart(differences, "iteration", "difference", logarithmic=True))
    return page.section(
        "Column generation",
        page.columns(*charts),
        page.note(
            "The master LP is the optimum over the configurations found so far. The Lagrangian "
            "bound follows from an iteration's duals and its pricing problem, and holds for all "
            "configurations. The optimum of the whole LP lies between the two."
        ),
    )


def history_section(plan: Plan) -> Markup:
    """Plot the best plan and the bound after each step, unless neither ever changed."""
    plans = _points(step.objective for step in plan.history)
    bounds = _points(step.bound for step in plan.history)
    if all(len({y for _, y in points}) < 2 for points in (plans, bounds)):
        return join([])
    series = [
        Series("best plan", plans, stepped=True),
        Series("bound", bounds, dashed=True, stepped=True),
    ]
    measure = "objective" if plan.edited else "lightpaths accepted"
    return page.section("Search", line_chart(series, "step", measure), page.note(_phases(plan)))


def _points(values: Iterable[float | None]) -> list[tuple[float, float]]:
    """Number the values from 1. A huge one is how a solver says that it has none."""
    return [(i, y) for i, y in enumerate(values, 1) if y is not None and abs(y) < 1e15]


def _phases(plan: Plan) -> str:
    spans = []
    for phase, run in groupby(enumerate(plan.history, 1), key=lambda entry: entry[1].phase):
        steps = [i for i, _ in run]
        spans.append(f"{steps[0]}–{steps[-1]} {phase}" if steps[1:] else f"{steps[0]} {phase}")
    if len(spans) > 8:
        spans[7:-1] = ["…"]
    return f"Steps: {'; '.join(spans)}."
