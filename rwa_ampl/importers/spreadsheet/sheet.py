"""This module tells the traffic in a table from the titles, totals and footnotes around it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rwa_ampl.importers.spreadsheet.headings import names_total
from rwa_ampl.importers.spreadsheet.table import SAMPLE_ROWS, Row, Table
from rwa_ampl.importers.traffic import NodeIndex


@dataclass(frozen=True, slots=True)
class Entry:
    """A demand, with its cells as they were typed."""

    line: int
    source: str
    target: str
    amount: str
    times: str = "1"
    """How many services there are of this amount each."""
    protected: str = ""


@dataclass(frozen=True)
class Layout:
    """What a list or a matrix holds, before its numbers and units are read."""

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


class Sheet:
    """A table, with the network's nodes to recognise in it. `at` is always a row's index."""

    def __init__(self, table: Table, nodes: NodeIndex) -> None:
        self.table, self.source, self.rows, self.nodes = table, table.source, table.rows, nodes

    def is_node(self, cell: str) -> bool:
        """Tell whether a cell names a node."""
        return self.nodes.get(cell) is not None

    def below(self, at: int) -> list[Row]:
        """Return a sample of the rows under one."""
        return self.rows[at + 1 : at + 1 + SAMPLE_ROWS]

    def captions(self, at: int) -> list[str]:
        """Return the cells above a row, the nearest first, and then the footnotes."""
        rows = [*reversed(self.rows[:at]), *self.rows[self._footnotes_start(at + 1) :]]
        if self.table.delimiter == " ":
            return [" ".join(row.cells) for row in rows]
        return [cell for row in rows for cell in row.cells if cell]

    def column_under(self, at: int, column: int) -> list[str]:
        """Return a sample of the filled cells under a heading, less comments and totals."""
        rows = [row for row in self.below(at) if any(map(self.is_node, row.cells))]
        return [row.cell(column) for row in rows or self.below(at) if row.cell(column)]

    def body(self, start: int, labels: Sequence[int]) -> list[Row]:
        """Return the rows from `start` on that are meant to have nodes in the `labels` columns."""
        rows = self.rows[start : self._footnotes_start(start)]
        return [row for row in rows if not self._is_comment_or_total(row, labels)]

    def _is_comment_or_total(self, row: Row, labels: Sequence[int]) -> bool:
        ends = [row.cell(column) for column in labels]
        if row.is_comment:
            return not all(map(self.is_node, ends))
        is_total = any(names_total(cell) and not self.is_node(cell) for cell in (row.first, *ends))
        return is_total and not any(map(self.is_node, ends))

    def _footnotes_start(self, earliest: int) -> int:
        """Return the index of the first footnote, a row at the end with only one filled cell.

        A cell that starts with a node's name is not a footnote, but a demand with the wrong
        delimiter.
        """
        at = len(self.rows)
        while at > earliest and len((row := self.rows[at - 1]).filled) == 1:
            if any(self.is_node(re.split(gap, row.first)[0]) for gap in ("[,;| ]", "[,;|]")):
                break
            at -= 1
        return at
