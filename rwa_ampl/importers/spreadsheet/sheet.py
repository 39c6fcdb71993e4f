"""What the list and the matrix share: titles above the traffic, totals and footnotes below it."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass

from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet.headings import names_total
from rwa_ampl.importers.spreadsheet.table import Row
from rwa_ampl.importers.traffic import NodeIndex
from rwa_ampl.reading.findings import quote

SAMPLE_ROWS = 50
"""How many rows are looked at to find a header, or to tell what a column holds."""


@dataclass(frozen=True, slots=True)
class Entry:
    """A demand, its cells as they were typed."""

    line: int
    source: str
    target: str
    amount: str
    times: str = "1"
    """How many services there are of this amount each."""
    protected: str = ""


@dataclass(frozen=True)
class Layout:
    description: str
    entries: list[Entry]
    captions: list[str]
    """The titles and footnotes, which may name the unit of the amounts, the nearest first."""
    used: list[Row]
    """The header and the rows of traffic."""
    heading: str = ""
    """The cell that heads the amounts: that of a list's column, or a matrix's corner."""
    has_amounts: bool = True
    """Without them, each row is one lightpath."""
    unit: str = ""
    """What a list's `unit` column says."""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    """A table's rows, seen against the nodes of a network."""

    source: Source
    rows: list[Row]
    nodes: NodeIndex

    def is_node(self, cell: str) -> bool:
        return self.nodes.get(cell) is not None

    def is_total(self, cell: str) -> bool:
        return names_total(cell) and not self.is_node(cell)

    def below(self, at: int) -> list[Row]:
        """A sample of the rows under one."""
        return self.rows[at + 1 : at + 1 + SAMPLE_ROWS]

    def captions(self, at: int) -> list[str]:
        """The cells above a row, the nearest first, and then the footnotes."""
        rows = [*reversed(self.rows[:at]), *self.rows[self._footnotes_start(at + 1) :]]
        return [cell for row in rows for cell in row.cells if cell]

    def column_under(self, at: int, column: int) -> list[str]:
        """A sample of the filled cells under a heading, less comments and totals."""
        rows = (row for row in self.below(at) if any(map(self.is_node, row.cells)))
        return [row.cell(column) for row in list(rows) or self.below(at) if row.cell(column)]

    def body(self, start: int, labels: Sequence[int]) -> list[Row]:
        """The rows from `start` on that are meant to have nodes in the `labels` columns."""
        rows = self.rows[start : self._footnotes_start(start)]
        return [row for row in rows if not self._is_aside(row, labels)]

    def reject_surplus(self, row: Row, columns: Container[int]) -> None:
        if surplus := [row.cells[column] for column in row.filled if column not in columns]:
            self.source.problem(
                row.line,
                f"{quote(surplus[0])} stands in a column without a heading. Remove it, or head "
                "the column. Between commas, a number with a decimal comma needs quotes.",
            )

    def _footnotes_start(self, earliest: int) -> int:
        at = len(self.rows)
        while at > earliest and self._is_footnote(self.rows[at - 1]):
            at -= 1
        return at

    def _is_aside(self, row: Row, labels: Sequence[int]) -> bool:
        """Whether it is a comment, or a row of totals."""
        ends = [row.cell(column) for column in labels]
        if row.is_comment:
            return not all(map(self.is_node, ends))
        return any(map(self.is_total, (row.first, *ends))) and not any(map(self.is_node, ends))

    def _is_footnote(self, row: Row) -> bool:
        """Whether it is a lone remark, and not a demand typed with another delimiter."""
        words = re.split(r"[,;| ]+", row.first)
        like_demand = self.is_node(words[0]) or self.is_node(re.split(r"[,;|]", row.first)[0])
        return len(row.filled) == 1 and not like_demand
