"""The one reader of units: bit rates and lengths, in cells, headings and attributes."""

from __future__ import annotations

import re
from fractions import Fraction

from rwa_ampl.importers.numerals import Stored

BITS_IN_GIGABIT = 10**9
RATES = "Gb/s, Mb/s or Tb/s"
LENGTHS = "km, m or mi"
"""Examples, for the message about a unit that is not known."""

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
_MEASURE = re.compile(r"([+-]?[.,]?[0-9][0-9.,'’ ]{0,120}(?:[eE][+-]?[0-9]+)?) ?([^\W\d_].*|%)?")
_OTHER_UNIT = re.compile(r"erl(?:angs?)?|[km]?pps|%|[mµu]?s|db|dbm|[gt]hz|nm|eur|usd|[€$£]", re.I)


def km_in(unit: str) -> Fraction | None:
    """The km in a unit such as "m" or "miles". None if it is no known unit of length."""
    return next((km for names, km in _KM_IN.items() if re.fullmatch(names, unit, re.I)), None)


def gbps_in(unit: str) -> Fraction | None:
    """The Gb/s in a unit such as "Mbit/s", "G" or "MB/s". None if it is no known bit rate.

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
    return Fraction(step ** _POWERS[prefix[:1]] * (8 if is_bytes else 1), BITS_IN_GIGABIT)


def counts_bytes(unit: str) -> bool:
    """Whether a known bit rate is stated in bytes."""
    return "byte" in unit.lower() or gbps_in(unit) != gbps_in(unit.lower())


def measures_no_traffic(unit: str) -> bool:
    """Whether it is a common unit of something else than a bit rate, such as Erlang or km."""
    return bool(_OTHER_UNIT.fullmatch(unit)) or km_in(unit) is not None


def rate_unit(text: str) -> str:
    """What reads like a unit of data in a text such as "Traffic (Mb/s)", known or not."""
    found = _RATE_IN_TEXT.search(_LINE_RATE.sub(" ", text))
    return found[0] if found else ""


def line_rate(text: str) -> Fraction | None:
    """The Gb/s of each thing that a text such as "100G services" counts."""
    found = _LINE_RATE.search(text)
    unit = found and gbps_in(found[3])
    return int(found[1] or 1) * Fraction(found[2]) * unit if found and unit else None


def without_rates(text: str) -> str:
    return _RATE_IN_TEXT.sub(" ", _LINE_RATE.sub(" ", text))


def split_signal(text: str) -> tuple[str, str] | None:
    """As `split_measure`, for the name of a standard signal such as "OTU4" or "STM-64"."""
    gbps = _NOMINAL_GBPS.get(re.sub("[ -]", "", text.lower()))
    return (Stored(gbps), "Gb/s") if gbps else None


def split_measure(text: str) -> tuple[str, str] | None:
    """The number and the unit, which may be empty, of a text such as "85.5 km"."""
    found = _MEASURE.fullmatch(text)
    if found is None:
        return None
    return (found[1].strip(), found[2]) if found[2] else (text, "")
