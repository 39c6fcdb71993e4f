"""A spreadsheet saved as text: its rows, whatever the delimiter."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from rwa_ampl.importers.source import Source

_DELIMITERS = ",;\t|"
_END = "\0"
"""A last row that no text holds. An open quotation swallows it, as it would rows of traffic."""
_MAX_ROWS = 300_000
_MAX_COLUMNS = 16_384
_MAX_CELLS = 4_000_000
_SAMPLE_CHARACTERS = 100_000
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        """The columns that hold something."""
        return [column for column, cell in enumerate(self.cells) if cell]

    @property
    def first(self) -> str:
        """The first cell that holds something."""
        return next(filter(None, self.cells))


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, with their cells trimmed."""

    rows: list[Row]
    delimiter: str


def read_table(source: Source, is_expected: Callable[[str], bool]) -> Table:
    """Split at the delimiter of a `sep=` line, else at the one that finds most expected cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        sample = source.text[:_SAMPLE_CHARACTERS]
        rows = [row.cells for row in islice(_rows(source, sample, delimiter), 200)]
        split = [cells for cells in rows if len(cells) > 1]
        return sum(is_expected(cell) for cells in split for cell in cells), len(split)

    stated = _SEP_LINE.match(source.text)
    if stated and stated[1] in _DELIMITERS + ": ":
        text, delimiter = source.text[stated.end() :], stated[1]
    else:
        text, delimiter = source.text, max(_DELIMITERS, key=merit)
    source.limit(text.count(delimiter) + text.count("\n"), _MAX_CELLS, "cells")
    *rows, last = islice(_rows(source, f"{text}\n{_END}", delimiter), _MAX_ROWS + 2)
    source.limit(len(rows), _MAX_ROWS, "rows")
    if last.cells != [_END]:
        source.fail(last.line, "a quotation mark in this row is never closed. Close or remove it.")
    return Table(rows, delimiter)


def _rows(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            source.limit(len(raw), _MAX_COLUMNS, "columns", line)
            cells = [" ".join(cell.split()) for cell in raw]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        source.fail(line, f"this row cannot be read ({error}). Is a quotation mark left open?")
