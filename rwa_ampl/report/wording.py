"""Writes numbers and counts as the pages print them."""

from __future__ import annotations

NOTHING = "–"


def amount(value: float | None) -> str:
    """Write a number as 1,234 or 1,234.56."""
    return NOTHING if value is None else f"{value:z,.2f}".rstrip("0").removesuffix(".")


def km(length: float | None) -> str:
    """Write a length to the nearest km."""
    return NOTHING if length is None else f"{length:z,.0f}"


def frequency(thz: float | None) -> str:
    """Write a frequency as 191.35, 191.40 or 191.35625."""
    return NOTHING if thz is None else f"{thz:.2f}" if thz == round(thz, 2) else f"{thz:.9g}"


def percent(share: float | None, digits: int = 1) -> str:
    """Write a share in per cent, with more digits where it would be rounded to 0% or 100%."""
    if share is None:
        return NOTHING
    while digits < 4 and 0 < share < 1 and round(100 * share, digits) in (0, 100):
        digits += 1
    return f"{share:z.{digits}%}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in "1 fibre" and "2 fibres"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
