"""How close the plans of each problem come to their bounds, here and in the paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rwa_ampl.report import page
from rwa_ampl.report.spreadsheet import Cell
from rwa_ampl.report.wording import amount, percent
from rwa_ampl.study import published
from rwa_ampl.study.cases import LEVELS
from rwa_ampl.study.outcomes import Exhibit, Outcomes, in_percent, mean
from rwa_ampl.study.tables import TABLES

HEAD = {
    "problem": "Problem",
    "runs": "Runs",
    "optimal": "Proven optimal",
    "mean_gap_pct": "Mean gap",
    "worst_gap_pct": "Worst gap",
    "tables_mean_gap_pct": "Mean gap in the tables",
    "paper_mean_gap_pct": "The paper's, same rows",
}


@dataclass(frozen=True)
class GapSummary:
    problem: str
    runs: int
    optimal: int
    mean: float | None
    worst: float | None
    in_tables: float | None
    """The mean over the runs that the paper's tables have too."""
    in_paper: float | None

    @property
    def shares(self) -> Sequence[float | None]:
        return self.mean, self.worst, self.in_tables, self.in_paper


def summarise(outcomes: Outcomes) -> list[GapSummary]:
    problems = [p for p in ("an", "oas", "full") if any(case.problem == p for case in outcomes)]
    return [_summary(problem, outcomes) for problem in problems]


def _summary(problem: str, outcomes: Outcomes) -> GapSummary:
    plans = [outcome.plan for case, outcome in outcomes.items() if case.problem == problem]
    overall = mean(plan.gap for plan in plans)
    rows = [
        (table, level)
        for table in TABLES
        for level in LEVELS
        if problem in table.problems and table.case(level, problem) in outcomes
    ]
    return GapSummary(
        problem,
        len(plans),
        sum(plan.status == "optimal" for plan in plans),
        overall,
        None if overall is None else max(plan.gap or 0 for plan in plans),
        mean(outcomes[table.case(level, problem)].plan.gap for table, level in rows),
        mean(published.gap(table.number, problem, level) for table, level in rows),
    )


def gaps_exhibit(summaries: Sequence[GapSummary]) -> Exhibit:
    shown = (
        [s.problem, amount(s.runs), amount(s.optimal), *(percent(share, 2) for share in s.shares)]
        for s in summaries
    )
    html = page.section(
        "Gaps",
        page.table([dict(zip(HEAD.values(), row, strict=True)) for row in shown]),
        page.note(
            "Our gap is measured to the proven bound, which no plan can pass. The paper's is "
            "(LP − ILP) / LP, with the master LP. For oas that LP is a weak bound, so part of "
            "the difference comes from the bound and not from the plan."
        ),
    )
    rows: list[list[Cell]] = [
        [s.problem, s.runs, s.optimal, *map(in_percent, s.shares)] for s in summaries
    ]
    return Exhibit("gaps", html, list(HEAD), rows)
