"""A file being imported: its text, and the problems found in it so far."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import NoReturn

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Place
from rwa_ampl.importers.numerals import PLAIN, Numerals, either_reading
from rwa_ampl.importers.quantities import exact
from rwa_ampl.reading.findings import Findings, Typo, quote
from rwa_ampl.reading.limits import MAX_LINKS, MAX_NODES
from rwa_ampl.reading.text import (
    OFFICE_SIGNATURE,
    ZIP_SIGNATURE,
    decode,
    is_legacy,
    normalise,
    read_bytes,
)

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
_BLANK = ("", "none", "null", "nan", "n/a", "-", "–", "—")


class Source:
    """A reader notes each problem and reads on, so that `check` can report them together."""

    def __init__(self, name: str, text: str = "", workbook: bytes = b"") -> None:
        self.name = name
        self.text = text
        self.workbook = workbook
        """The bytes of an .xlsx or .xls file, which has no text."""
        self.notes: list[str] = []
        """What was assumed in making text of the file."""
        self.sheet = ""
        """The sheet being read, whose rows the line numbers stand for."""
        self._findings = Findings(name)
        self._reported: set[tuple[str, str]] = set()

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Source:
        name, data = os.fspath(path), read_bytes(path)
        if data.startswith((ZIP_SIGNATURE, OFFICE_SIGNATURE)):
            return cls(name, workbook=data)
        source = cls(name, _decode(data, name))
        if not _XML_CODE_PAGE.match(data) and is_legacy(data):
            source.notes.append(
                f"Assumed that {Path(name).name}, which is not UTF-8, is in Windows-1252. "
                "If names come out garbled, save it as UTF-8."
            )
        if not source.text.strip():
            source.fail(None, "the file is empty. Check that it is the right one.")
        source.limit(source.text.count("\n"), MAX_RECORDS, "lines")
        return source

    def lines_of_words(self) -> Iterator[tuple[int, list[str]]]:
        """Each line that holds more than a `#` comment, with its number."""
        for number, line in enumerate(self.text.split("\n"), start=1):
            if words := _COMMENT.sub("", line).split():
                yield number, words

    def place(self, line: int) -> Place:
        """A line as a place that still holds once another sheet is being read."""
        return f"sheet {quote(self.sheet)}, row {line}" if self.sheet else line

    def problem(self, place: Place | None, message: str) -> None:
        self._findings.add(*self._located(place, message))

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
            line, cause = self._located(place, f"there is no {kind} {quote(word)}.")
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

    def length(
        self, text: str, place: Place, unit: str = "km", numerals: Numerals = PLAIN
    ) -> Fraction | None:
        """The km in a text such as "120" or "85.5 mi". Its own unit outranks the given one."""
        if is_blank(text):
            return None
        number, stated = units.split_measure(text) or (text, "")
        value, factor = numerals.value(number), units.km_in(stated or unit)
        if value is None or value < 0:
            self.problem(place, f"the length must be a number, 0 or more, not {quote(text)}.")
        elif factor is None:
            self.fail(
                place,
                f"{quote(stated or unit)} is no known unit of length. Give it in {units.LENGTHS}, "
                "or leave the lengths out with --length none.",
            )
        elif numerals.is_ambiguous(number):
            self.problem(place, f"the length {quote(text)} {either_reading(number)}.")
        else:
            return value * factor
        return None

    def whole(self, text: str, place: Place, what: str, most: int) -> int:
        """A whole number from 1 on."""
        value = exact(text)
        if value is not None and value.denominator == 1 and 1 <= value <= most:
            return int(value)
        self.problem(place, f"{what} must be a whole number from 1 to {most:,}, not {quote(text)}.")
        return 1

    def coordinate(self, text: str | None, place: Place) -> Fraction | None:
        if text is None or is_blank(text):
            return None
        value = exact(text.replace(",", "."))
        if value is None:
            self.problem(place, f"a coordinate must be a number such as 5.32, not {quote(text)}.")
        return value

    def _located(self, place: Place | None, message: str) -> tuple[int | None, str]:
        if isinstance(place, int):
            place = self.place(place)
        elif place is None and self.sheet:
            place = f"sheet {quote(self.sheet)}"
        return (None, f"{place}: {message}") if isinstance(place, str) else (place, message)


def is_blank(text: str) -> bool:
    """Whether it is one of the ways to leave a value out."""
    return text.lower() in _BLANK


def _decode(data: bytes, name: str) -> str:
    """Editors save as UTF-8 and leave an XML declaration as it was, so valid UTF-8 outranks it."""
    if declared := _XML_CODE_PAGE.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return normalise(data.decode(encoding), name)
    return decode(data, name)
