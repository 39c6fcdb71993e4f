"""Numbers as spreadsheets write them: 1234.5, 1234,5, 1,234.5, 1.234,5 or 1 234,5."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from rwa_ampl.importers.quantities import exact

_NUMERAL = re.compile(r"[+-]?[.,]?[0-9][0-9.,'’ ]*(?:[eE][+-]?[0-9]+)?")
_EITHER_MARK = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]*)?")


class Stored(str):
    """A number that a workbook stores as one, so that its point can only be a decimal point."""


def either_reading(number: str) -> str:
    """The end of the message about an ambiguous number."""
    whole, decimal = re.sub("[.,]", "", number), number.replace(",", ".")
    return f"could be {whole} or a decimal number. Write {whole} or {decimal}0"


def is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell))


class Numerals:
    """Reads numbers with a decimal point or comma. The other cells settle what 1.234 means."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        typed = {cell for cell in cells if not isinstance(cell, Stored)}
        marks = {_decimal_mark(cell) for cell in typed if not _EITHER_MARK.fullmatch(cell)}
        marks.discard("")
        self._mark = marks.pop() if len(marks) == 1 else ""
        # Locales that group thousands with a point do not separate cells with commas.
        self._point_is_decimal = delimiter == "," and self._mark != ","

    def is_ambiguous(self, cell: str) -> bool:
        settled = self._mark or ("." in cell and self._point_is_decimal)
        return not settled and not isinstance(cell, Stored) and bool(_EITHER_MARK.fullmatch(cell))

    def value(self, cell: str) -> Fraction | None:
        """The number in a cell that is not ambiguous, or None if it holds none."""
        if isinstance(cell, Stored):
            return exact(cell)
        grouped = _GROUPED.fullmatch(cell)
        is_decimal = _EITHER_MARK.fullmatch(cell) and (self._mark or ".") in cell
        if grouped and not is_decimal:
            cell = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
        return exact(cell.replace(",", "."))


def _decimal_mark(cell: str) -> str:
    """The decimal mark that a number shows or implies; empty if it tells nothing."""
    if grouped := _GROUPED.fullmatch(cell):
        return (grouped[3] or "")[:1] or {".": ",", ",": "."}.get(grouped[2], "")
    return next((mark for mark in ".," if mark in cell and is_numeral(cell)), "")


PLAIN = Numerals((), delimiter=",")
"""For the formats that programs write, where a point is a decimal point."""
