"""This module splits a text into the rows of a table, and puts any table's header into one row."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from rwa_ampl.importers import units
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.findings import quote

MAX_ROWS = 300_000
MAX_COLUMNS = 16_384
MAX_CELLS = 4_000_000
SAMPLE_ROWS = 50
"""How many rows are looked at to find a header, or to tell what a column holds."""
_SAMPLE_CHARACTERS = 100_000
"""How much of a text is looked at to find its delimiter."""
_DELIMITERS = ";\t|,"
_END = "\0"
"""A sentinel appended as the last row. If it does not come back, a quotation was left open."""
_FORMULA_ERROR = re.compile(r"#(?:N/?[AV]|[A-Z/0]+[!?])")
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_RULE = re.compile(r"^(?=.*(?:[-=]{3}|:-|-:)|\|.*-|.*-- *\|)[-=+:|,;\t ]+$", re.MULTILINE)
"""A line drawn across a table, as Markdown has one below the header."""
_EMPHASIS = re.compile(r"^(\*\*|`)(.+)\1$")


@dataclass(frozen=True, slots=True)
class Row:
    """A row that is not empty, with its cells trimmed."""

    line: int
    cells: list[str]
    is_header: bool = False
    """It heads the columns, although it is written as a `#` comment."""

    def cell(self, column: int) -> str:
        """Return a cell, which is empty if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        """The columns that hold something."""
        return [column for column, cell in enumerate(self.cells) if cell]

    @property
    def first(self) -> str:
        """The first cell that holds something."""
        return next(filter(None, self.cells), "")

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a `#`, other than that of a formula's error such as #REF!."""
        is_marked = self.first.startswith("#") and not self.is_header
        return is_marked and not _FORMULA_ERROR.fullmatch(self.first)

    @property
    def end_columns(self) -> list[int]:
        """The columns that it heads as source and as target, if it names both."""
        tests = headings.names_source, headings.names_target
        found = [[c for c in self.filled if is_named(self.cells[c])] for is_named in tests]
        alike = [c for c in self.filled if self.cells[c].lstrip("# ").lower() in ("node", "city")]
        return [columns[0] for columns in found] if all(found) else alike * (len(alike) == 2)


@dataclass(frozen=True)
class Table:
    """The rows of a text or of one sheet. Those of a sheet have no delimiter."""

    source: Source
    rows: list[Row]
    delimiter: str = ""

    @classmethod
    def of(cls, source: Source, rows: list[Row], delimiter: str = "") -> Table:
        """Make a table, with its header no longer a comment, and a row of units joined to it."""
        return cls(source, _with_units(_with_comment_header(rows, delimiter), delimiter), delimiter)

    def record(self, row: Row, tag: str, columns: Mapping[str, int]) -> Element:
        """Return a row as an element, with the cells of these columns under their names."""
        values = {name: row.cell(column) for name, column in columns.items()}
        return Element(self.source, tag, self.source.place(row.line), values)

    def described(self, layout: str) -> str:
        """Return the name of a layout for the notes, with the sheet that it is on."""
        return f"{layout}, on the sheet {quote(self.source.sheet)}" if self.source.sheet else layout

    def reject_surplus(self, row: Row, columns: Collection[int], margin: int | None = None) -> None:
        """Record a mistake if the row has a cell outside these columns.

        Cells left of `margin`, by default the first column, are allowed: pandas numbers rows there.
        """
        margin = min(columns) if margin is None else margin
        if surplus := [row.cells[c] for c in row.filled if c not in columns and c >= margin]:
            self.source.problem(
                row.line,
                f"{quote(surplus[0])} stands in a column without a heading. Remove it, or head "
                "the column. A separator within a cell, such as a decimal comma, needs quotes.",
            )

    def note_skipped(self, used: Iterable[Row]) -> None:
        """Note the lines of all the other rows."""
        lines = {row.line for row in used}
        skipped = [str(row.line) for row in self.rows if row.line not in lines]
        self.source.note_count("Skipped {} of titles, totals or remarks", "line", skipped)


def read_table(source: Source, is_expected: Callable[[str], bool]) -> Table:
    """Split at the delimiter of a `sep=` line, else at the one that finds most expected cells.

    Spaces are the last resort, as names and titles have them too.
    """
    text = _RULE.sub("", source.text)
    sample = text[:_SAMPLE_CHARACTERS]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row.cells for row in islice(_rows(source, sample, delimiter), 4 * SAMPLE_ROWS)]
        cells = [cell for row in rows if len(row) > 1 and row[0][:1] != "#" for cell in row]
        return sum(map(is_expected, cells)), len(cells)

    stated = _SEP_LINE.match(text)
    if stated and stated[1] in _DELIMITERS + ": ":
        text, delimiter = text[stated.end() :], stated[1]
    else:
        delimiter = max(_DELIMITERS, key=merit)
        lines = [set(line.strip()) for line in sample.split("\n") if line[:1] not in ("", "#")]
        is_spaced = 2 * sum(not line.isdisjoint(_DELIMITERS) for line in lines) < len(lines)
        if is_spaced and not merit(delimiter)[0] and merit(" ") > merit(delimiter):
            delimiter = " "
    source.limit(text.count(delimiter) + text.count("\n"), MAX_CELLS, "cells")
    *rows, last = islice(_rows(source, f"{text}\n{_END}", delimiter), MAX_ROWS + 2)
    source.limit(len(rows), MAX_ROWS, "rows")
    if last.cells != [_END]:
        source.fail(last.line, "a quotation mark in this row is never closed. Close or remove it.")
    return Table.of(source, rows, delimiter)


def _rows(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            source.limit(len(raw), MAX_COLUMNS, "columns", line)
            cells = [" ".join(cell.split()) for cell in raw]
            if delimiter == "|":
                cells = [_EMPHASIS.sub(r"\2", cell) for cell in cells]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        source.fail(line, f"this row cannot be read ({error}). Is a quotation mark left open?")


def _with_comment_header(rows: list[Row], delimiter: str) -> list[Row]:
    """Take a comment such as `# km from to` for the header, if it fits the rows below it."""
    data = [row for row in rows[:SAMPLE_ROWS] if len(row.filled) > 1 and not row.is_comment]
    for at, row in enumerate(rows[:SAMPLE_ROWS]):
        below = [other for other in data if other.line > row.line]
        if not (row.is_comment and below):
            continue
        widths = {max(len(r.cells) for r in below), max(r.filled[-1] + 1 for r in below)}
        has_begun = any(len(other.filled) in widths for other in data if other.line < row.line)
        has_header = any(len(below[0].cells[c]) > 1 for c in below[0].end_columns)
        if has_begun or (has_header and not any(map(units.is_numeral, below[0].cells))):
            break  # it is a comment among the data, or above a proper header
        # The comment may be separated otherwise than the data, or have a label such as `Columns:`.
        text = (" " if delimiter == " " else ",").join(filter(None, row.cells))
        text = re.sub(r"^[#, ]+(?:[\w ]+: )?", "", text)
        cells = re.split(r" ?[,;|] ?" if re.search("[,;|]", text) else r" (?![(\[])", text)
        numbers_rows = all(r.first.isdigit() and not r.cells[r.filled[1]].isdigit() for r in below)
        is_aligned = row.first != "#" or numbers_rows or len(row.cells) in widths
        if row.end_columns and is_aligned and delimiter != " ":
            cells = row.cells
        elif len(cells) not in widths:
            continue
        header = Row(row.line, cells, is_header=True)
        # `# A B 100` is a link that was commented out.
        ends = [cells[column].lstrip("# ") for column in header.end_columns]
        is_link = any(map(units.is_numeral, cells)) and all(len(end) == 1 for end in ends)
        if ends and not is_link and not any(end in r.cells for r in below for end in ends):
            return [*rows[:at], header, *rows[at + 1 :]]
    return rows


def _with_units(rows: list[Row], delimiter: str) -> list[Row]:
    """Join a row of units to the header above it: `length` over `km` becomes `length (km)`."""
    for at, (header, below) in enumerate(pairwise(rows[:SAMPLE_ROWS])):
        if header.is_comment or not header.end_columns and any(map(units.is_numeral, header.cells)):
            continue
        ends = header.end_columns or header.filled[:2]
        others = [column for column in header.filled if column not in ends]
        cells = below.cells[delimiter == " " and below.first == "#" :]
        # Spaces cannot show empty cells, so the units may be all that the row has.
        columns = others if delimiter == " " and len(cells) == len(others) else range(len(cells))
        under = {c: cell.strip("()[]#-–— ") for c, cell in zip(columns, cells, strict=True)}
        stated = [column for column in others if headings.is_unit(under.get(column, ""))]
        is_empty = header.end_columns and not any(under.values())  # a dash says "no unit"
        has_no_nodes = all(under.get(end, "").lower() in ("", "node", "name") for end in ends)
        if is_empty or (stated and has_no_nodes):
            heads = list(header.cells)
            for column in stated:
                if under[column] not in re.split(r"[\s()\[\]]", heads[column]):
                    heads[column] += f" ({under[column]})"
            return [*rows[:at], replace(header, cells=heads), *rows[at + 2 :]]
    return rows
