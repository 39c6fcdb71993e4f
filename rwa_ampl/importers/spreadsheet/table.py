"""The rows of a table, and how a spreadsheet saved as text is split into them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from rwa_ampl.importers.draft import some
from rwa_ampl.importers.source import Source

_DELIMITERS = ",;\t|"
_END = "\0"
"""A last row that no text holds. An open quotation swallows it, as it would rows of traffic."""
MAX_ROWS = 300_000
MAX_COLUMNS = 16_384
MAX_CELLS = 4_000_000
_SAMPLE_CHARACTERS = 100_000
_FORMULA_ERROR = re.compile(r"#(?:N/?[AV]|[A-Z/0]+[!?])")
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

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a `#`, other than that of a formula's error such as #REF!."""
        return self.first.startswith("#") and not _FORMULA_ERROR.fullmatch(self.first)


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, with their cells trimmed."""

    rows: list[Row]
    delimiter: str = ""
    notes: Sequence[str] = ()


def read_table(source: Source, is_expected: Callable[[str], bool]) -> Table:
    """Split at the delimiter of a `sep=` line, else at the one that finds most expected cells.

    Spaces are the last resort, as names and titles have them too.
    """

    def merit(delimiter: str) -> tuple[int, int]:
        sample = source.text[:_SAMPLE_CHARACTERS]
        rows = [row.cells for row in islice(_rows(source, sample, delimiter), 200)]
        split = [cells for cells in rows if len(cells) > 1 and not cells[0].startswith("#")]
        return sum(is_expected(cell) for cells in split for cell in cells), len(split)

    stated = _SEP_LINE.match(source.text)
    if stated and stated[1] in _DELIMITERS + ": ":
        text, delimiter = source.text[stated.end() :], stated[1]
    else:
        text, delimiter = source.text, max(_DELIMITERS, key=merit)
        if not merit(delimiter)[0] and merit(" ") > merit(delimiter) and _is_spaced(source):
            delimiter = " "
    source.limit(text.count(delimiter) + text.count("\n"), MAX_CELLS, "cells")
    *rows, last = islice(_rows(source, f"{text}\n{_END}", delimiter), MAX_ROWS + 2)
    source.limit(len(rows), MAX_ROWS, "rows")
    if last.cells != [_END]:
        source.fail(last.line, "a quotation mark in this row is never closed. Close or remove it.")
    return Table(rows, delimiter)


def _is_spaced(source: Source) -> bool:
    """Whether most of the first lines are without any other delimiter."""
    lines = [line for line in source.text[:_SAMPLE_CHARACTERS].split("\n") if line[:1] not in "#"]
    return 2 * sum(not set(line.strip()).isdisjoint(_DELIMITERS) for line in lines) < len(lines)


def _rows(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            source.limit(len(raw), MAX_COLUMNS, "columns", line)
            cells = [" ".join(cell.split()) for cell in raw]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        source.fail(line, f"this row cannot be read ({error}). Is a quotation mark left open?")


def skipped_notes(table: Table, used: Iterable[Row]) -> list[str]:
    lines = {row.line for row in used}
    skipped = [str(row.line) for row in table.rows if row.line not in lines]
    note = f"Skipped line{'s' * (len(skipped) > 1)} {some(skipped)}: titles, totals or remarks."
    return [note] if skipped else []
