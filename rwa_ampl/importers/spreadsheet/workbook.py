"""The sheets of an .xlsx or .xls workbook, as tables of their stored values.

Nothing is calculated. The libraries build whatever a file describes, so its size is checked first.
"""

from __future__ import annotations

import io
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rwa_ampl.errors import InputError
from rwa_ampl.importers.draft import counted, some
from rwa_ampl.importers.numerals import Stored
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet import xlsx_checks
from rwa_ampl.importers.spreadsheet.table import MAX_CELLS, MAX_ROWS, Row, Table
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.limits import MAX_FILE_BYTES
from rwa_ampl.reading.text import ZIP_SIGNATURE, normalise


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        with self._reading():
            self._book = (_Xlsx if source.workbook.startswith(ZIP_SIGNATURE) else _Xls)(source)
        self.visible = [name for name, shown in self._book.sheets.items() if shown]

    def find(self, *names: str) -> str | None:
        """The first sheet with one of these names, whatever the letter case."""
        wanted = [_fold(name) for name in names]
        return next((name for name in self._book.sheets if _fold(name) in wanted), None)

    def named(self, name: str) -> str:
        found = self.find(name)
        if found is None:
            sheets = listing(self._book.sheets, most=20)
            self._source.fail(None, f"there is no sheet {quote(name)}. There are {sheets}.")
        return found

    def table(self, name: str) -> Table:
        """A sheet's rows. From here on, the source's lines are those of this sheet."""
        self._source.sheet = name
        notes: list[str] = []
        with self._reading():
            return Table(self._rows(self._book.values(name, notes)), notes=notes)

    def note_unread(self, read: Iterable[str]) -> list[str]:
        rest = [name for name in self.visible if name not in read]
        return [f"Left {counted(len(rest), 'sheet')} unread: {some(rest)}."] if rest else []

    def _rows(self, values: Iterable[Sequence[object]]) -> list[Row]:
        source = self._source
        rows: list[Row] = []
        size = characters = 0
        for line, raw in enumerate(values, start=1):
            source.limit(line, xlsx_checks.LAST_ROW, "rows")
            if not raw:
                continue
            size += len(raw)
            characters += sum(len(value) for value in raw if isinstance(value, str))
            source.limit(size, MAX_CELLS, "cells")
            source.limit(characters, MAX_FILE_BYTES, "characters")
            cells = ["" if value is None else self._text(value) for value in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, cells))
                source.limit(len(rows), MAX_ROWS, "rows")
        return rows

    def _text(self, value: object) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            return Stored(f"{value:.15g}")  # as Excel shows it, without a sum's last-bit error
        return " ".join(normalise(str(value), self._source.name).split())

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """A damaged file makes either library raise errors of any class."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            self._source.fail(
                None,
                f"this cannot be read as an Excel workbook ({quote(str(error))}). It may be "
                "damaged, locked by a password, or of another kind. Save it as .xlsx or as CSV.",
            )


class _Xlsx:
    def __init__(self, source: Source) -> None:
        import openpyxl

        self._source = source
        self._parts = xlsx_checks.survey(source)
        self._book: Any = openpyxl.load_workbook(
            io.BytesIO(source.workbook), read_only=True, data_only=True, keep_links=False
        )
        self.sheets: dict[str, bool] = {
            sheet.title: sheet.sheet_state == "visible" for sheet in self._book.worksheets
        }

    def values(self, name: str, notes: list[str]) -> Iterable[Sequence[object]]:
        sheet = self._book[name]
        notes += self._parts[sheet._worksheet_path].verdict(self._source)
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
        rows: Iterable[Sequence[object]] = sheet.iter_rows(values_only=True)
        return rows


class _Xls:
    def __init__(self, source: Source) -> None:
        import xlrd

        self._refuse_circles(source.workbook)
        self._book = xlrd.open_workbook(
            file_contents=source.workbook, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        self.sheets: dict[str, bool] = {
            name: not hidden
            for name, hidden in zip(
                self._book.sheet_names(), self._book._sheet_visibility, strict=False
            )
        }

    def values(self, name: str, notes: list[str]) -> Iterator[Sequence[object]]:
        import xlrd

        convert = {
            xlrd.XL_CELL_BOOLEAN: bool,
            xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
            xlrd.XL_CELL_DATE: lambda days: xlrd.xldate_as_datetime(days, self._book.datemode),
        }
        sheet, empty = self._book.sheet_by_name(name), 0
        for index in range(sheet.nrows):
            cells = list(zip(sheet.row_types(index), sheet.row_values(index), strict=True))
            empty += cells.count((xlrd.XL_CELL_TEXT, ""))
            yield [convert[kind](value) if kind in convert else value for kind, value in cells]
        self._book.unload_sheet(name)
        if empty:  # this format cannot tell ="" from a formula that was never calculated
            notes.append(
                f"Took {counted(empty, 'cell')} of {quote(name)} for empty, as stored. If they are "
                "formulas without a value, open the workbook in a spreadsheet program and save it."
            )

    @staticmethod
    def _refuse_circles(data: bytes) -> None:
        """xlrd follows the sectors of a small workbook without end, if they form a circle."""
        from xlrd.compdoc import CompDoc

        document = CompDoc(data, logfile=io.StringIO())
        for entry in document.dirlist:
            if entry.name.lower() in ("workbook", "book"):
                sector = entry.first_SID if entry.tot_size < document.min_size_std_stream else -1
                for _ in document.SSAT:
                    sector = sector if sector < 0 else document.SSAT[sector]
                if sector >= 0:
                    raise ValueError("its sectors form a circle")


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()
