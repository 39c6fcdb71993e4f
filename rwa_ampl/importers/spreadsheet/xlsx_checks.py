"""One quick pass over an .xlsx file, for its size and for what openpyxl does not tell."""

from __future__ import annotations

import io
import zipfile
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from rwa_ampl.importers.draft import counted
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet.table import MAX_COLUMNS, MAX_ROWS
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MEGABYTE

LAST_ROW = 1_048_576
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_ELEMENTS = 2_500_000
"""In the whole workbook. A cell is two or three."""
_MAX_PARTS = 2_000
_MAX_OTHER_ELEMENTS = 300_000
"""Those that are not cells or their texts, such as styles, which take far more memory."""
_MAX_DEPTH = 64
_CONTENT = frozenset({"row", "c", "v", "f", "is", "si", "t"})
_NEVER_READ = ("xl/pivotCache/", "xl/externalLinks/", "xl/media/", "xl/calcChain", "customXml/")


@dataclass
class Part:
    """What one file of the archive holds, if it is a sheet."""

    uncalculated: list[str] = field(default_factory=list)
    """The first few cells with a formula and no stored value."""
    formulas: int = 0
    zero_formulas: int = 0
    rows: int = 0
    filled_rows: int = 0
    hidden_rows: int = 0

    def verdict(self, source: Source) -> list[str]:
        """Notes on the sheet being read. A formula without a value is an error."""
        source.limit(self.rows, LAST_ROW, "rows")
        source.limit(self.filled_rows, MAX_ROWS, "rows")
        for cell in self.uncalculated:
            source.problem(
                None,
                f"the formula in cell {quote(cell)} has no stored value, and formulas are not "
                "calculated here. Open the workbook in a spreadsheet program, and save it.",
            )
        source.check()
        notes = []
        if self.zero_formulas == self.formulas > 0:
            notes.append(
                f"Took the stored 0 for every formula of {quote(source.sheet)}. If they were never "
                "calculated, open the workbook in a spreadsheet program and save it."
            )
        if self.hidden_rows:
            notes.append(f"Read {counted(self.hidden_rows, 'hidden row')} like the others.")
        return notes


def survey(source: Source) -> dict[str, Part]:
    """The archive's parts by name, once they are known to be within the limits."""
    with zipfile.ZipFile(io.BytesIO(source.workbook)) as archive:
        members = archive.infolist()
        if "[Content_Types].xml" not in archive.namelist():
            source.fail(
                None,
                "this is a zip archive, but no Excel workbook. Unpack it, or if it is a "
                "spreadsheet, save it as .xlsx or as CSV.",
            )
        source.limit(len(members), _MAX_PARTS, "parts in this workbook")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            source.fail(
                None,
                "the workbook is too large unpacked; the limit is "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. Copy the needed sheets to a new one.",
            )
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise ValueError("unusual compression")
        scanner = _Scanner(source)
        parts = {}
        for member in members:
            if not member.filename.startswith(_NEVER_READ):
                with archive.open(member) as stream:
                    parts[member.filename] = scanner.scan(stream)
        return parts


class _Scanner:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._part = Part()
        self._elements = self._others = self._depth = self._columns = 0
        self._cell: dict[str, str] = {}
        self._is_formula = self._in_value = self._is_row_empty = False
        self._value: str | None = None

    def scan(self, stream: IO[bytes]) -> Part:
        self._part, self._depth = Part(), 0
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        try:
            while chunk := stream.read(MEGABYTE):
                parser.Parse(chunk)
        except expat.ExpatError:
            pass  # a picture, say. If it is a part that matters, openpyxl stops at the same place.
        return self._part

    def _doctype(self, *_: object) -> None:
        self._source.fail(None, "a DOCTYPE is not accepted in a workbook. Save it again.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        self._elements += 1
        self._depth += 1
        if tag == "c":
            self._cell, self._is_formula, self._value = attributes, False, None
            self._columns += 1
        elif tag == "f":
            self._is_formula = True
        elif tag in ("v", "t"):
            self._part.filled_rows += self._is_row_empty
            self._in_value, self._value, self._is_row_empty = True, "", False
        elif tag == "row":
            self._columns, self._is_row_empty = 0, True
            self._part.rows += 1
            self._part.hidden_rows += attributes.get("hidden") in ("1", "true")
        elif tag not in _CONTENT:
            self._others += 1
            self._source.limit(self._others, _MAX_OTHER_ELEMENTS, "styles and other elements")
        if self._elements > MAX_ELEMENTS or self._depth > _MAX_DEPTH or self._columns > MAX_COLUMNS:
            self._source.limit(self._elements, MAX_ELEMENTS, "XML elements in this workbook")
            self._source.limit(self._depth, _MAX_DEPTH, "levels of nesting")
            self._source.limit(self._columns, MAX_COLUMNS, "columns")

    def _text(self, text: str) -> None:
        if self._in_value:
            self._value = text

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._in_value = False
        if self._is_formula and name.rpartition(":")[2] == "c":
            part = self._part
            part.formulas += 1
            part.zero_formulas += self._value == "0"
            is_empty_text = self._value == "" and self._cell.get("t") == "str"
            if not (self._value or is_empty_text) and len(part.uncalculated) < 10:
                part.uncalculated.append(self._cell.get("r", "?"))
