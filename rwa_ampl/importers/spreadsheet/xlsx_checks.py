"""This module makes one quick pass over an .xlsx file before openpyxl reads it.

openpyxl builds whatever a file describes, so the size is checked first. It also does not tell a
formula that was never calculated from an empty cell, nor a hidden row from a visible one.
"""

from __future__ import annotations

import io
import zipfile
from collections import Counter
from contextlib import suppress
from typing import IO
from xml.parsers import expat

from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet.table import MAX_COLUMNS
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_NESTING, MEGABYTE

RECALCULATE = "open the workbook in a spreadsheet program, and save it"
MAX_UNPACKED_BYTES = 100 * MEGABYTE
_MOST = {
    "parts in this workbook": 2_000,
    "XML elements of cells": 2_500_000,  # a cell has two or three
    "styles and other XML elements": 300_000,  # these take far more memory than cells
}
_OF_CELLS = frozenset({"row", "c", "v", "f", "is", "si", "t"})
_NEVER_READ = ("xl/pivotCache/", "xl/externalLinks/", "xl/media/", "xl/calcChain", "customXml/")


def survey(source: Source) -> dict[str, Part]:
    """Return the files in the archive by name, once they are known to be within the limits."""
    with zipfile.ZipFile(io.BytesIO(source.workbook)) as archive:
        members, counts, parts = archive.infolist(), Counter[str](), {}
        if "[Content_Types].xml" not in archive.namelist():
            source.fail(None, "this is a zip archive. Unpack it, or save it as .xlsx or as CSV.")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            limit = f"the limit is {MAX_UNPACKED_BYTES // MEGABYTE} MB"
            source.fail(None, f"the workbook is too large unpacked; {limit}. Remove other sheets.")
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise ValueError("unusual compression")
        for member in members:
            if not member.filename.startswith(_NEVER_READ):
                with archive.open(member) as stream:
                    parts[member.filename] = Part(source, stream, counts)
        return parts


class Part:
    """One file of the archive, scanned for formulas and hidden rows in case it is a sheet."""

    def __init__(self, source: Source, stream: IO[bytes], counts: Counter[str]) -> None:
        self._source, self._counts = source, counts
        self._hidden_rows = self._columns = 0
        self._open = [""]
        self._cell: dict[str, str] = {}
        """The attributes of the latest cell, and under "stored" its value, if it has one."""
        self._formulas: list[dict[str, str]] = []
        self._count("parts in this workbook")
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = lambda *_: source.fail(None, "a DOCTYPE is not accepted.")
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        parser.EndElementHandler = lambda name: self._open.pop()
        # A picture is no XML. In a part that matters, openpyxl will stop at the same place.
        with suppress(expat.ExpatError):
            while chunk := stream.read(MEGABYTE):
                parser.Parse(chunk)

    def report(self, sheet: Source) -> None:
        """Refuse the sheet if a formula has no value, and note what else may surprise."""
        for cell in self._formulas:
            if not cell.get("stored") and not ("stored" in cell and cell.get("t") == "str"):
                cause = f"the formula in cell {quote(cell.get('r', '?'))} has no stored value"
                sheet.problem(None, f"{cause}. To calculate it, {RECALCULATE}.")
        sheet.check()
        if {cell.get("stored") for cell in self._formulas} == {"0"}:
            sheet.note(f"Every formula of {quote(sheet.sheet)} is 0. If wrongly, {RECALCULATE}.")
        sheet.note_count("Read {} like the others", "hidden row", self._hidden_rows)

    def _count(self, what: str) -> None:
        self._counts[what] += 1
        self._source.limit(self._counts[what], _MOST[what], what)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(tag := name.rpartition(":")[2])
        self._count(
            "XML elements of cells" if tag in _OF_CELLS else "styles and other XML elements"
        )
        self._source.limit(len(self._open), 2 * MAX_NESTING, "levels of nesting")
        if tag == "row":
            self._columns = 0
            self._hidden_rows += attributes.get("hidden") in ("1", "true")
        elif tag == "c":
            self._cell, self._columns = attributes, self._columns + 1
            self._source.limit(self._columns, MAX_COLUMNS, "columns")
        elif tag == "f" and self._open[-2] == "c":
            self._formulas.append(self._cell)
        elif tag in ("v", "t"):
            self._cell["stored"] = ""

    def _text(self, text: str) -> None:
        if self._open[-1] in ("v", "t"):
            self._cell["stored"] = text
