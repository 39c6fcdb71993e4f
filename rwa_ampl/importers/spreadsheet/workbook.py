"""This module gives the sheets of an .xlsx or .xls workbook as tables of their stored values.

openpyxl and xlrd read the files. No formula is ever calculated.
"""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rwa_ampl.errors import InputError
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet import xlsx_checks
from rwa_ampl.importers.spreadsheet.table import MAX_CELLS, MAX_ROWS, Row, Table
from rwa_ampl.importers.units import Stored
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.limits import MAX_FILE_BYTES
from rwa_ampl.reading.names import folded
from rwa_ampl.reading.text import ZIP_SIGNATURE, normalise

LINK_SHEETS = ("links", "edges", "fibres", "fibers", "spans", "topology", "network")
_LAST_ROW = 1_048_576
"""Excel's own limit. openpyxl yields every empty row up to the last that a file names."""


class Workbook:
    """An open workbook. The names of its sheets are matched in any letter case."""

    def __init__(self, source: Source) -> None:
        self.source = source
        with _reading(source):
            self._book = (_Xlsx if source.workbook.startswith(ZIP_SIGNATURE) else _Xls)(source)
        self.visible = [name for name, is_shown in self._book.sheets.items() if is_shown]

    def find(self, *names: str) -> str | None:
        """Return the first sheet with one of these names."""
        return next(
            (name for name in self._book.sheets if folded(name) in map(folded, names)), None
        )

    def table(self, name: str) -> Table:
        """Return the rows of a sheet that must exist."""
        if (found := self.find(name)) is None:
            sheets = listing(self._book.sheets, most=20)
            self.source.fail(None, f"there is no sheet {quote(name)}. There are {sheets}.")
        source = self.source.on_sheet(found)
        with _reading(source):
            rows = list(_rows(source, self._book.values(source)))
        return Table.of(source, rows)

    def only_table(self, candidates: list[str], content: str, option: str) -> Table:
        """Return the one candidate sheet. If there are more or none, ask for the `option`."""
        if len(candidates) != 1:
            sheets = listing(candidates or self.visible, most=20)
            message = f"which sheet holds the {content} is unclear among {sheets}."
            self.source.fail(None, f"{message} Name it with {option} NAME.")
        self.note_unread(*candidates)
        return self.table(candidates[0])

    def note_unread(self, *read: str) -> None:
        """Note the visible sheets other than these."""
        rest = [name for name in self.visible if folded(name) not in map(folded, read)]
        self.source.note_count("Left {} unread", "sheet", rest)


def _rows(source: Source, values: Iterable[Sequence[object]]) -> Iterator[Row]:
    size = characters = count = 0
    for line, raw in enumerate(values, start=1):
        source.limit(line, _LAST_ROW, "rows")
        if not raw:
            continue
        size += len(raw)
        characters += sum(len(value) for value in raw if isinstance(value, str))
        source.limit(size, MAX_CELLS, "cells")
        source.limit(characters, MAX_FILE_BYTES, "characters")
        row = Row(line, ["" if value is None else _text(source, value) for value in raw])
        if row.first:
            source.limit(count := count + 1, MAX_ROWS, "rows")
            yield Row(line, row.cells[: row.filled[-1] + 1])


def _text(source: Source, value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(f"{value:.15g}")  # as Excel shows it, without a sum's last-bit error
    return " ".join(normalise(str(value), source.name).split())


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    """Report a damaged file, for which either library may raise an error of any class."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        source.fail(
            None,
            f"this cannot be read as an Excel workbook ({quote(str(error))}). It may be "
            "damaged, locked by a password, or of another kind. Save it as .xlsx or as CSV.",
        )


class _Xlsx:
    def __init__(self, source: Source) -> None:
        from openpyxl.reader.excel import ExcelReader

        parts = xlsx_checks.survey(source)
        file = io.BytesIO(source.workbook)
        reader: Any = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        reader.read()
        self._book = reader.wb
        self._parts = {s.name: parts.get(part.target) for s, part in reader.parser.find_sheets()}
        self.sheets = {s.title: bool(s.sheet_state == "visible") for s in self._book.worksheets}

    def values(self, source: Source) -> Iterator[Sequence[object]]:
        if part := self._parts[source.sheet]:
            part.report(source)
        sheet = self._book[source.sheet]
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
        yield from sheet.iter_rows(values_only=True)


class _Xls:
    def __init__(self, source: Source) -> None:
        import xlrd
        from xlrd.compdoc import CompDoc

        # xlrd follows the sectors of a small workbook without end, if they form a circle.
        document = CompDoc(source.workbook, logfile=io.StringIO())
        for entry in (e for e in document.dirlist if e.name.lower() in ("workbook", "book")):
            sector = entry.first_SID if entry.tot_size < document.min_size_std_stream else -1
            for _ in document.SSAT:
                sector = sector if sector < 0 else document.SSAT[sector]
            if sector >= 0:
                raise ValueError("its sectors form a circle")
        self._book = xlrd.open_workbook(
            file_contents=source.workbook, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        self.sheets: dict[str, bool] = {}
        for name in self._book.sheet_names():
            self.sheets[name] = not self._book.sheet_by_name(name).visibility
            self._book.unload_sheet(name)

    def values(self, source: Source) -> Iterator[Sequence[object]]:
        import xlrd

        convert = {
            xlrd.XL_CELL_BOOLEAN: bool,
            xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
            xlrd.XL_CELL_DATE: lambda days: xlrd.xldate_as_datetime(days, self._book.datemode),
        }
        empty = 0  # this format cannot tell ="" from a formula that was never calculated
        for cells in self._book.sheet_by_name(source.sheet).get_rows():
            empty += sum((cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, "") for cell in cells)
            yield [convert[c.ctype](c.value) if c.ctype in convert else c.value for c in cells]
        self._book.unload_sheet(source.sheet)
        sentence = (
            f"Took {{}} for empty, as stored. If they are formulas, {xlsx_checks.RECALCULATE}"
        )
        source.note_count(sentence, "cell", empty)
