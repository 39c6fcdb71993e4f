"""Tables 1 to 4: bounds, plans, gaps and gains by traffic level, with the paper's beside ours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rwa_ampl.report import page
from rwa_ampl.study import published
from rwa_ampl.study.cases import WAVELENGTHS, Case
from rwa_ampl.study.columns import Column, csv_rows, results_table
from rwa_ampl.study.exhibit import Exhibit, Scope
from rwa_ampl.study.outcomes import Outcome, Outcomes


@dataclass(frozen=True)
class Table:
    number: int
    network: str
    growing: bool
    """Whether the wavelengths grow with the traffic."""

    @property
    def name(self) -> str:
        return f"table{self.number}"

    @property
    def problems(self) -> tuple[str, ...]:
        return ("an", "oas") if self.growing else ("an", "oas", "full")

    def case(self, level: int, problem: str) -> Case:
        return Case.of(self.network, level, problem, growing=self.growing)

    def cases(self, scope: Scope) -> list[Case]:
        levels = scope.levels if self.network in scope.networks else ()
        return [self.case(level, problem) for level in levels for problem in self.problems]

    def exhibit(self, scope: Scope, outcomes: Outcomes) -> Exhibit:
        columns = list(self._columns(scope.levels, outcomes))
        first, last = WAVELENGTHS[self.network]
        count = f"{first} to {last:,}" if self.growing else str(first)
        html = page.section(
            f"Table {self.number}: {self.network.upper()}, {count} wavelengths",
            results_table(scope.levels, columns),
            page.note(
                "Bound is the proven upper bound on all plans; the paper prints its LP instead. "
                "The shaded gaps and gains are the paper's, on its own instances."
            ),
        )
        head = ["level", *(column.key for column in columns)]
        return Exhibit(self.name, html, head, csv_rows(scope.levels, columns))

    def _columns(self, levels: Sequence[int], outcomes: Outcomes) -> Iterator[Column]:
        runs = {p: [outcomes[self.case(level, p)] for level in levels] for p in self.problems}
        yield Column("", "W", "wavelengths", [run.plan.wavelengths for run in runs["an"]])
        yield Column("", "Requests", "requested", [run.plan.requested for run in runs["an"]])
        for problem in self.problems:
            yield from self._problem_columns(problem, levels, runs[problem])
        for problem in self.problems[1:]:
            group, key = f"Gain of {problem}", f"{problem}_gain_pct"
            ours = [run.gain_over(an) for run, an in zip(runs[problem], runs["an"], strict=True)]
            theirs = [published.gain(self.number, problem, level) for level in levels]
            yield Column(group, "Ours", key, ours, percent_digits=1)
            yield Column.of_paper(group, key, theirs)

    def _problem_columns(
        self, problem: str, levels: Sequence[int], runs: Sequence[Outcome]
    ) -> Iterator[Column]:
        plans = [run.plan for run in runs]
        if any(plan.lp is not None for plan in plans):
            yield Column(problem, "LP", f"{problem}_lp", [plan.lp for plan in plans])
        yield Column(problem, "Bound", f"{problem}_bound", [plan.bound for plan in plans])
        yield Column(problem, "Accepted", f"{problem}_accepted", [plan.accepted for plan in plans])
        key = f"{problem}_gap_pct"
        yield Column(problem, "Gap", key, [plan.gap for plan in plans], percent_digits=2)
        yield Column.of_paper(
            problem, key, [published.gap(self.number, problem, i) for i in levels]
        )
        if self.growing:
            yield Column(problem, "Gen.", f"{problem}_generated", [p.generated for p in plans])
            yield Column(problem, "Sel.", f"{problem}_selected", [p.selected for p in plans])


TABLES = (
    Table(1, "nsfnet", growing=False),
    Table(2, "nsfnet", growing=True),
    Table(3, "usanet", growing=False),
    Table(4, "usanet", growing=True),
)
