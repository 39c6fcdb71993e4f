"""This module reads numbers and their units, in cells, headings and attributes.

Numbers are exact fractions, so that rounding a demand up never meets the error of a float.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from rwa_ampl.reading.findings import quote

GIGA = 10**9
RATES = "Gb/s, Mb/s or Tb/s"
"""Examples, for the message about a unit that is not known."""

# Digits and exponent are bounded, so that every number fits a float and is cheap to make exact.
_PLAIN_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,60})?|\.[0-9]{1,60})"
    r"(?:[eE](?:-[0-9]{1,3}|\+?0?[0-9]{1,2}))?"
)
_NUMERAL = re.compile(r"[+-]?[.,]?[0-9][0-9.,'’ ]{0,120}(?:[eE][+-]?[0-9]+)?")
_EITHER_MARK = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]*)?")

_KM_IN = {
    r"kms?|kilomet(?:er|re)s?": Fraction(1),
    r"m|met(?:er|re)s?": Fraction(1, 1000),
    r"mi|miles?": Fraction("1.609344"),
    r"nmi|nautical ?miles?": Fraction("1.852"),
    r"ft|feet": Fraction("0.0003048"),
}
_SIGNALS = {
    "0.155": "stm1 oc3",
    "0.622": "stm4 oc12",
    "1.25": "odu0",
    "2.5": "stm16 oc48 odu1 otu1",
    "10": "stm64 oc192 odu2 otu2 odu2e otu2e",
    "40": "stm256 oc768 odu3 otu3",
    "100": "odu4 otu4",
}
_NOMINAL_GBPS = {name: gbps for gbps, names in _SIGNALS.items() for name in names.split()}
_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4, "p": 5}
_PREFIX = r"(?:kilo|mega|giga|tera|peta|[kmgtp]i?)"
_DATA = r"(?:bits?|bytes?|b)"
_RATE = re.compile(
    rf"(?P<prefix>{_PREFIX}?)[ -]?(?P<data>{_DATA})"
    r"(?P<second>(?:[ _]?(?:/|per|p)[ _]?|_)?s(?:ec(?:ond)?s?)?)?",
    re.IGNORECASE,
)
_SHORT_RATE = re.compile(r"(?i:g(?:b?e|ige?)?)|M|T")  # as in 100G, 100GbE or 1.6T
_PER = r"(?:[ _]?(?:/|per)[ _]?[a-z]+|ps|_s(?:ec)?)"
_RATE_IN_TEXT = re.compile(
    r"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z])))"  # a word's start, in TrafficMbps too
    rf"(?:{_PREFIX}{_DATA}(?:{_PER}|s)?|(?:bit|byte)s?{_PER}|bps|b/s)(?![^\W\d_])",
    re.IGNORECASE,
)
# As in "100 Gb/s services" or "4x100G". The number in "2030 Gb/s" or "Q1 Gb/s" is a date, and
# 5G is a kind of traffic.
_LINE_RATE = re.compile(
    r"(?<![0-9a-z.])(?<!year )(?!20[1-9][0-9])(?![2-6]G\b)(?:([0-9]{1,4}) ?)?(?:[x×] ?)?"
    r"(?<![0-9])([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([kmgt]b[a-z/]*|g(?:e|ige?)?(?![a-z]))",
    re.IGNORECASE,
)
_MEASURE = re.compile(rf"({_NUMERAL.pattern}) ?([^\W\d_].*|%)?")
_TIMES = re.compile(r"([0-9]{1,9}) ?[x×*] ?(.+)|(.*[^\W\d_]) ?[x×*] ?([0-9]{1,9})", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"erl(?:angs?)?|[km]?pps|%|[mµu]?s|db|dbm|[gt]hz|nm|eur|usd|[€$£]", re.I)


class Stored(str):
    """The text of a workbook's numeric cell, in which a point is always a decimal point."""


def exact(text: str) -> Fraction | None:
    """Return the value of a number with a decimal point, or None if the text is not one."""
    return Fraction(text) if _PLAIN_NUMBER.fullmatch(text) else None


def either_reading(number: str) -> str:
    """Return the message that a number such as 1.234 is ambiguous, without its subject."""
    whole, decimal = re.sub("[.,]", "", number), number.replace(",", ".")
    return f"could be {whole} or a decimal number. Write {whole} or {decimal}0"


def is_numeral(cell: str) -> bool:
    """Tell whether a cell is a bare number, in the spelling of any country."""
    return bool(_NUMERAL.fullmatch(cell))


class Numerals:
    """Reads a column of numbers in any locale: 1234.5, 1234,5, 1,234.5 or 1 234,5.

    Whether 1.234 is a decimal or a thousand and more is decided from the column's other cells.
    """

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
        """Return the number in a cell that is not ambiguous, or None if it holds none."""
        if isinstance(cell, Stored):
            return exact(cell)
        grouped = _GROUPED.fullmatch(cell)
        is_decimal = _EITHER_MARK.fullmatch(cell) and (self._mark or ".") in cell
        if grouped and not is_decimal:
            cell = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
        return exact(cell.replace(",", "."))


def _decimal_mark(cell: str) -> str:
    """Return the decimal mark that a number shows or implies, if it does.

    Both 1,5 and 1.234.567 give the comma: the second has used the point to group its thousands.
    """
    if grouped := _GROUPED.fullmatch(cell):
        return (grouped[3] or "")[:1] or {".": ",", ",": "."}.get(grouped[2], "")
    return next((mark for mark in ".," if mark in cell and is_numeral(cell)), "")


def km_in(unit: str) -> Fraction | None:
    """Return the km in a unit such as "m" or "miles", or None if it is no known unit of length."""
    return next((km for names, km in _KM_IN.items() if re.fullmatch(names, unit, re.I)), None)


def gbps_in(unit: str) -> Fraction | None:
    """Return the Gb/s in a unit such as "Mbit/s" or "G", or None if it is no known bit rate.

    B is a byte, except in GBPS. Neither GB nor GB/S tells bits from bytes, so they are not known.
    """
    found = _RATE.fullmatch(f"{unit[0]}b" if _SHORT_RATE.fullmatch(unit) else unit)
    if found is None:
        return None
    prefix, data, second = found["prefix"].lower(), found["data"], found["second"] or ""
    is_bytes = data.lower().startswith("byte") or (data == "B" and second != "PS")
    if not (second or prefix) or (is_bytes and second.lower() in ("", "s")):
        return None
    if data == "B" and second == "/S":
        return None
    step = 1024 if prefix[1:] == "i" else 1000
    return Fraction(step ** _POWERS[prefix[:1]] * (8 if is_bytes else 1), GIGA)


def conversion_note(unit: str) -> str:
    """Return the note on traffic in a known bit rate, or in no stated unit."""
    if not unit:
        return "Assumed that traffic is in Gb/s: the file gives no unit."
    is_bytes = "byte" in unit.lower() or gbps_in(unit) != gbps_in(unit.lower())
    as_bytes = ", taking it for bytes of 8 bits" if is_bytes else ""
    return f"Converted traffic from {quote(unit)} to Gb/s{as_bytes}."


def measures_no_traffic(unit: str) -> bool:
    """Tell whether it is a common unit of something else than a bit rate, such as Erlang or km."""
    return bool(_OTHER_UNIT.fullmatch(unit)) or km_in(unit) is not None


def rate_unit(text: str) -> str:
    """Return what reads like a unit of data in a text such as "Traffic (Mb/s)", known or not."""
    found = _RATE_IN_TEXT.search(_LINE_RATE.sub(" ", text))
    return found[0] if found else ""


def line_rate(text: str) -> Fraction | None:
    """Return the Gb/s of each thing that a text such as "100G services" counts."""
    found = _LINE_RATE.search(text)
    unit = found and gbps_in(found[3])
    return int(found[1] or 1) * Fraction(found[2]) * unit if found and unit else None


def without_rates(text: str) -> str:
    """Return a text without the bit rates and their units in it."""
    return _RATE_IN_TEXT.sub(" ", _LINE_RATE.sub(" ", text))


def split_amount(cell: str) -> tuple[int, str, str] | None:
    """Return the factor, the number and the unit in a cell such as "3", "2x100G" or "OTU4"."""
    found = _TIMES.fullmatch(cell) if len(cell) < 100 else None
    each = found[2] or found[3] if found else cell
    signal = _NOMINAL_GBPS.get(re.sub("[ -]", "", each.lower()))
    measure = (Stored(signal), "Gb/s") if signal else split_measure(each)
    if measure is None or (found and not measure[1]):
        return None
    return int(found[1] or found[4]) if found else 1, *measure


def is_amount(cell: str) -> bool:
    """Tell whether a cell is a number, bare or with a bit rate for its unit."""
    parts = split_amount(cell)
    return parts is not None and (not parts[2] or gbps_in(parts[2]) is not None)


def split_measure(text: str) -> tuple[str, str] | None:
    """Return the number and the unit, which may be empty, of a text such as "85.5 km"."""
    found = _MEASURE.fullmatch(text)
    if found is None:
        return None
    return (found[1].strip(), found[2]) if found[2] else (text, "")
