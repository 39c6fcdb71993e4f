"""A file being imported: its text, and the problems found in it so far."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from os import PathLike
from typing import NoReturn

from rwa_ampl.importers.draft import Place
from rwa_ampl.importers.quantities import exact
from rwa_ampl.reading.findings import Findings, Typo, quote
from rwa_ampl.reading.limits import MAX_LINKS, MAX_NODES
from rwa_ampl.reading.text import decode, normalise, read_bytes

MAX_FIBRES = 2 * MAX_LINKS
MAX_RECORDS = 1_000_000
"""Lines of a text file, elements of an XML or GML file, and objects of a JSON file."""

# Latin-1 is left out: `decode` reads it as Windows-1252, which is what its writers mean.
_XML_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']"""
    rb"""((?:iso-8859-(?!1["'])|windows-|cp|koi8|mac|shift|euc|gb|big5)[\w-]{0,12})["']""",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"(?<!\S)#.*")
_UNKNOWN = ("", "none", "null", "nan", "n/a")


class Source:
    """A reader notes each problem and reads on, so that `check` can report them together."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self._findings = Findings(name)
        self._reported: set[tuple[str, str]] = set()

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Source:
        name = os.fspath(path)
        source = cls(name, _decode(read_bytes(path), name))
        if not source.text.strip():
            source.fail(None, "the file is empty. Check that it is the right one.")
        source.limit(source.text.count("\n"), MAX_RECORDS, "lines")
        return source

    def lines_of_words(self) -> Iterator[tuple[int, list[str]]]:
        """Each line that holds more than a `#` comment, with its number."""
        for number, line in enumerate(self.text.split("\n"), start=1):
            if words := _COMMENT.sub("", line).split():
                yield number, words

    def problem(self, place: Place | None, message: str) -> None:
        self._findings.add(*_located(place, message))

    def check(self) -> None:
        """Raise the problems found so far, if any."""
        self._findings.raise_any()

    def fail(self, place: Place | None, message: str) -> NoReturn:
        """Raise a problem that ends the reading, with those before it."""
        self.problem(place, message)
        raise self._findings.error() from None

    def limit(self, count: int, most: int, what: str, place: Place | None = None) -> None:
        if count > most:
            self.fail(place, f"too many {what}: the limit is {most:,}. Check the file.")

    def unknown(self, place: Place, kind: str, word: str, known: Iterable[str]) -> None:
        """Note a word that refers to nothing, where it first occurs, with the nearest match."""
        if (kind, word) not in self._reported:
            self._reported.add((kind, word))
            typo = Typo(word, list(islice(known, MAX_NODES)))
            line, cause = _located(place, f"there is no {kind} {quote(word)}.")
            self._findings.add(line, cause, "Correct the name.", typo)

    def required(self, text: str | None, place: Place, what: str) -> str:
        if not text:
            self.problem(place, f"{what} is missing. Add it.")
        return text or ""

    def amount(self, text: str | None, place: Place, what: str) -> Fraction:
        """A number that must be given and cannot be negative."""
        value = exact(self.required(text, place, what))
        if value is not None and value >= 0:
            return value
        if text:
            self.problem(place, f"{what} must be a number, 0 or more, not {quote(text)}.")
        return Fraction(0)

    def length(self, text: str, place: Place) -> Fraction | None:
        return None if text.lower() in _UNKNOWN else self.amount(text, place, "the length")

    def coordinate(self, text: str | None, place: Place) -> Fraction | None:
        if text is None or text.lower() in _UNKNOWN:
            return None
        value = exact(text)
        if value is None:
            self.problem(place, f"a coordinate must be a number such as 5.32, not {quote(text)}.")
        return value


def _located(place: Place | None, message: str) -> tuple[int | None, str]:
    return (None, f"{place}: {message}") if isinstance(place, str) else (place, message)


def _decode(data: bytes, name: str) -> str:
    """Editors save as UTF-8 and leave an XML declaration as it was, so valid UTF-8 outranks it."""
    if declared := _XML_CODE_PAGE.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return normalise(data.decode(encoding), name)
    return decode(data, name)
