"""Numbers and counts as the pages print them."""

from __future__ import annotations

NOTHING = "–"


def amount(value: float | None) -> str:
    """1,234 or 1,234.56."""
    return NOTHING if value is None else f"{value:z,.2f}".rstrip("0").removesuffix(".")


def frequency(thz: float | None) -> str:
    """191.35, 191.40 or 191.35625."""
    return NOTHING if thz is None else f"{thz:.2f}" if thz == round(thz, 2) else f"{thz:.9g}"


def percent(share: float | None, digits: int = 1) -> str:
    """A share in per cent. What is only nearly 0 or 1 gets more digits, not rounded to them."""
    if share is None:
        return NOTHING
    while digits < 4 and 0 < share < 1 and round(100 * share, digits) in (0, 100):
        digits += 1
    return f"{share:z.{digits}%}"


def counted(count: int, noun: str) -> str:
    """1 fibre, 2 fibres."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
