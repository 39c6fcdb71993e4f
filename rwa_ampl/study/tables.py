"""Tables 1 to 4: bounds, plans, gaps and gains by traffic level, with the paper's beside ours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, tag
from rwa_ampl.report.wording import amount, percent
from rwa_ampl.study import published
from rwa_ampl.study.cases import WAVELENGTHS, Case, Scope
from rwa_ampl.study.outcomes import Exhibit, Outcomes, in_percent, mean


@dataclass(frozen=True)
class _TableColumn:
    """One quantity at each traffic level, for both the page and the CSV file."""

    group: str
    label: str
    key: str
    """Its name in the CSV file. That of a share ends in `_pct`."""
    values: Sequence[float | None]

    @property
    def is_share(self) -> bool:
        return self.key.endswith("_pct")

    def shown(self, value: float | None) -> str:
        return percent(value, 2 if self.label == "Gap" else 1) if self.is_share else amount(value)

    def stored(self, value: float | None) -> float | None:
        return in_percent(value) if self.is_share or value is None else round(value, 4)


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
            _html_table(scope.levels, columns),
            page.note(
                "Bound is the proven upper bound on all plans; the paper prints its LP instead. "
                "The shaded gaps and gains are the paper's, on its own instances."
            ),
        )
        rows = [[n, *(c.stored(c.values[i]) for c in columns)] for i, n in enumerate(scope.levels)]
        return Exhibit(self.name, html, ["level", *(column.key for column in columns)], rows)

    def _columns(self, levels: Sequence[int], outcomes: Outcomes) -> Iterator[_TableColumn]:
        runs = {p: [outcomes[self.case(level, p)] for level in levels] for p in self.problems}
        yield _TableColumn("", "W", "wavelengths", [run.plan.wavelengths for run in runs["an"]])
        yield _TableColumn("", "Requests", "requested", [run.plan.requested for run in runs["an"]])
        for problem in self.problems:

            def column(label: str, field: str, unit: str = "", p: str = problem) -> _TableColumn:
                values = [getattr(run.plan, field) for run in runs[p]]
                return _TableColumn(p, label, f"{p}_{field}{unit}", values)

            if any(run.plan.lp is not None for run in runs[problem]):
                yield column("LP", "lp")
            yield from (column("Bound", "bound"), column("Accepted", "accepted"))
            yield column("Gap", "gap", "_pct")
            theirs = [published.gap(self.number, problem, level) for level in levels]
            yield _TableColumn(problem, "Paper", f"paper_{problem}_gap_pct", theirs)
            if self.growing:
                yield from (column("Gen.", "generated"), column("Sel.", "selected"))
        for problem in self.problems[1:]:
            group, key = f"Gain of {problem}", f"{problem}_gain_pct"
            ours = [run.gain_over(an) for run, an in zip(runs[problem], runs["an"], strict=True)]
            theirs = [published.gain(self.number, problem, level) for level in levels]
            yield _TableColumn(group, "Ours", key, ours)
            yield _TableColumn(group, "Paper", f"paper_{key}", theirs)


def _html_table(levels: Sequence[int], columns: Sequence[_TableColumn]) -> Markup:
    """Set the columns under their groups' headings, with the mean of each share at the foot."""
    groups = [list(members) for _, members in groupby(columns, lambda column: column.group)]
    styles = [
        " ".join(["first"] * (i == 0) + ["published"] * (column.label == "Paper")) or None
        for members in groups
        for i, column in enumerate(members)
    ]

    def line(kind: str, name: str, cells: Iterable[str]) -> Markup:
        styled = (tag(kind, cell, class_=style) for cell, style in zip(cells, styles, strict=True))
        return tag("tr", tag(kind, name), *styled)

    spans = (tag("th", g[0].group, colspan=len(g), class_="first") for g in groups)
    head = (tag("tr", tag("th"), *spans), line("th", "Traffic", (c.label for c in columns)))
    body = (
        line("td", f"SD_{level}", (c.shown(c.values[i]) for c in columns))
        for i, level in enumerate(levels)
    )
    foot = line("th", "Mean", (c.shown(mean(c.values)) if c.is_share else "" for c in columns))
    density = " dense" if len(columns) > 18 else ""  # more need smaller type to fit the page
    parts = (tag("thead", *head), tag("tbody", *body), tag("tfoot", foot))
    return tag("div", tag("table", *parts, class_=f"results{density}"), class_="scroll")


TABLES = (
    Table(1, "nsfnet", growing=False),
    Table(2, "nsfnet", growing=True),
    Table(3, "usanet", growing=False),
    Table(4, "usanet", growing=True),
)
