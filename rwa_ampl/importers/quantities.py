"""Numbers, kept as exact fractions so that rounding up never meets a float's error."""

from __future__ import annotations

import re
from fractions import Fraction

from rwa_ampl.errors import InputError

Rate = float | str | Fraction
"""Gb/s per lightpath, as a caller may give it."""

# Digits and exponent are bounded, so that every number fits a float and is cheap to make exact.
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,60})?|\.[0-9]{1,60})"
    r"(?:[eE](?:-[0-9]{1,3}|\+?0?[0-9]{1,2}))?"
)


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
