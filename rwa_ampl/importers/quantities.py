"""Numbers and units, kept as exact fractions so that rounding up never meets a float's error."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.errors import InputError
from rwa_ampl.importers.draft import Flow
from rwa_ampl.reading.findings import quote

Rate = float | str | Fraction
"""Gb/s per lightpath, as a caller may give it."""

# Digits and exponent are bounded, so that every number fits a float and is cheap to make exact.
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,60})?|\.[0-9]{1,60})"
    r"(?:[eE](?:-[0-9]{1,3}|\+?0?[0-9]{1,2}))?"
)
_BIT_RATE = re.compile(
    r"(?:(?<![a-z])|(?-i:(?<=[a-z])(?=[A-Z])))"  # a word's start, in TrafficMbps too
    r"(?:([kmgt])(?:(?:ilo|ega|iga|era)?bit|bps|b/s)|(bps|bit/s|bitpersec))",
    re.IGNORECASE,
)
# As in "100 Gb/s services" or "4x100Gb/s". The number in "2030 Gb/s" or "Q1 Gb/s" is a date.
_LINE_RATE = re.compile(
    r"(?<![0-9a-wyz])(?<!year )(?!20[1-9][0-9])[0-9]+ ?[kmgt]b[a-z/]*", re.IGNORECASE
)
_GIGA = {"k": Fraction(1, 10**6), "m": Fraction(1, 10**3), "g": Fraction(1), "t": Fraction(10**3)}
BITS_IN_GIGABIT = 10**9


def exact(text: str) -> Fraction | None:
    """The value of a decimal number, or None if the text is not one."""
    return Fraction(text) if _NUMBER.fullmatch(text) else None


def exact_rate(rate: Rate | None) -> Fraction | None:
    """A checked rate. A float stands for the decimal that prints it, so 0.1 is one tenth."""
    if rate is None:
        return None
    value = rate if isinstance(rate, Fraction) else exact(str(rate).strip())
    if value is None or value <= 0:
        raise InputError(
            f"--rate must be a positive number of Gb/s, such as 100 or 2.5, not {rate!r}."
        )
    return value


def gbps_per_unit(text: str) -> Fraction | None:
    """The Gb/s in the unit that a text names, such as "Traffic (Mb/s)"; None if it names none."""
    found = _BIT_RATE.search(_LINE_RATE.sub(" ", text))
    if found is None:
        return None
    return Fraction(1, BITS_IN_GIGABIT) if found[2] else _GIGA[found[1].lower()]


def in_gbps(flows: list[Flow], unit: str, notes: list[str]) -> list[Flow]:
    """Flows whose amounts are in the file's unit, in Gb/s. Says what was converted or assumed."""
    factor = gbps_per_unit(unit)
    if not flows or factor == 1:
        return flows
    if factor is None:
        stated = f"its unit as {quote(unit)}" if unit else "no unit"
        notes.append(f"Assumed that traffic is in Gb/s: the file gives {stated}.")
        return flows
    notes.append(f"Converted traffic from {quote(unit)} to Gb/s.")
    return [replace(flow, amount=flow.amount * factor) for flow in flows]
