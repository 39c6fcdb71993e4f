"""This module collects the mistakes in a file, so that they are reported together."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterable
from itertools import islice
from typing import NamedTuple

from rwa_ampl.errors import InputError

MAX_FINDINGS = 50
_MAX_QUOTED = 60
_MIN_LIKENESS = 0.6
"""difflib's own threshold for a close match."""


class Typo(NamedTuple):
    """An unknown word, with the known words among which a message can look for a suggestion."""

    word: str
    known: Collection[str]


class Findings:
    """The mistakes found so far in one file. Adding more than MAX_FINDINGS raises them all."""

    def __init__(self, where: str) -> None:
        self.where = where
        self._found: dict[tuple[int, str], tuple[Typo | None, str]] = {}

    def add(self, line: int | None, cause: str, cure: str = "", typo: Typo | None = None) -> None:
        """Note a mistake. The cause and the cure are sentences, the cause in lower case."""
        if len(self._found) == MAX_FINDINGS and (line or 0, cause) not in self._found:
            raise self.error(f"Stopped after {MAX_FINDINGS} errors; there are more.")
        self._found.setdefault((line or 0, cause), (typo, cure))

    def fatal(self, line: int | None, cause: str, cure: str = "") -> InputError:
        """Return the error to raise for a mistake that ends the reading."""
        self.add(line, cause, cure)
        return self.error()

    def raise_any(self) -> None:
        if self._found:
            raise self.error()

    def error(self, footer: str = "") -> InputError:
        lines = []
        for line, cause in sorted(self._found, key=lambda found: found[0]):
            typo, cure = self._found[line, cause]
            place = f"{self.where}:{line}:" if line else f"{self.where}:"
            lines.append(" ".join(filter(None, (place, cause, typo and suggestion(*typo), cure))))
        return InputError("\n".join(filter(None, (*lines, footer))))


def quote(text: str) -> str:
    """Return users' text for a message: quoted, cut short, and with nothing invisible in it."""
    return repr(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "...")


def listing(words: Collection[str], most: int = 8) -> str:
    """Return the first few words, quoted."""
    shown = ", ".join(map(quote, islice(words, most)))
    return shown if len(words) <= most else f"{shown} and {len(words) - most:,} more"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a question that offers the nearest known word, or "" when none is near."""
    match = nearest(word, known)
    return "" if match is None else f"Did you mean {quote(match)}?"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word most like this one, whatever the letter case, if any is close."""
    from difflib import SequenceMatcher

    matcher = SequenceMatcher(b=word[:_MAX_QUOTED].casefold(), autojunk=False)

    def shared_letters(candidate: str) -> float:
        matcher.set_seq1(candidate[:_MAX_QUOTED].casefold())
        return matcher.quick_ratio()

    def likeness(candidate: str) -> float:
        letters = shared_letters(candidate)  # counts too, so that swapped letters stay near
        return (letters + 2 * matcher.ratio()) / 3

    best = max(heapq.nlargest(20, known, key=shared_letters), key=likeness, default=None)
    return best if best is not None and likeness(best) >= _MIN_LIKENESS else None
