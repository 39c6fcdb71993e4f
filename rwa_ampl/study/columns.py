"""A table of results by traffic level, defined once for both HTML and CSV."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from rwa_ampl.report.markup import Markup, tag
from rwa_ampl.report.spreadsheet import Cell
from rwa_ampl.report.wording import amount, percent
from rwa_ampl.study.outcomes import in_percent, mean

MOST_COLUMNS = 18
"""With more, the table needs smaller type to fit the page."""


@dataclass(frozen=True)
class Column:
    group: str
    label: str
    key: str
    """Its name in the CSV file."""
    values: Sequence[float | None]
    percent_digits: int | None = None
    """Set for a column of shares."""
    published: bool = False

    @classmethod
    def of_paper(cls, group: str, key: str, shares: Sequence[float]) -> Column:
        """The paper's counterpart of the column with this key."""
        return cls(group, "Paper", f"paper_{key}", shares, percent_digits=1, published=True)

    def shown(self, value: float | None) -> str:
        return amount(value) if self.percent_digits is None else percent(value, self.percent_digits)

    def stored(self, value: float | None) -> Cell:
        if self.percent_digits is not None:
            return in_percent(value)
        return None if value is None else round(value, 4)

    @property
    def footer(self) -> str:
        return "" if self.percent_digits is None else self.shown(mean(self.values))


def csv_rows(levels: Sequence[int], columns: Sequence[Column]) -> list[list[Cell]]:
    return [[level, *(c.stored(c.values[i]) for c in columns)] for i, level in enumerate(levels)]


def results_table(levels: Sequence[int], columns: Sequence[Column]) -> Markup:
    groups = [list(members) for _, members in groupby(columns, lambda column: column.group)]
    styles = [
        " ".join(["first"] * (i == 0) + ["published"] * column.published) or None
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
    foot = line("th", "Mean", (c.footer for c in columns))
    density = " dense" if len(columns) > MOST_COLUMNS else ""
    parts = (tag("thead", *head), tag("tbody", *body), tag("tfoot", foot))
    return tag("div", tag("table", *parts, class_=f"results{density}"), class_="scroll")
