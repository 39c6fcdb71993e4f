"""A `Source` is a file being imported. It collects the notes on the file and the mistakes in it.

A reader records each mistake and reads on, so that the user learns of them all at once.
"""

from __future__ import annotations

import copy
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import NoReturn

from rwa_ampl.importers import units
from rwa_ampl.reading.findings import Findings, Typo, quote
from rwa_ampl.reading.limits import MAX_LINKS, MAX_NODES
from rwa_ampl.reading.text import WORKBOOK_SIGNATURES, decode, is_legacy, normalise, read_bytes

Place = int | str
"""Where something stands in its file: a line, or words such as "request 3"."""

MAX_FIBRES = 2 * MAX_LINKS
MAX_RECORDS = 1_000_000
"""Lines of a text file, elements of an XML or GML file, and objects of a JSON file."""
DASHES = ("-", "–", "—")

# Latin-1 is left out: `decode` reads it as Windows-1252, which is what its writers mean.
_XML_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']"""
    rb"""((?:iso-8859-(?!1["'])|windows-|cp|koi8|mac|shift|euc|gb|big5)[\w-]{0,12})["']""",
    re.IGNORECASE,
)
_MARKDOWN_FENCE = re.compile(r'^[",;|\t ]*+(?:```|~~~)[`~\w ]*+[",;|\t ]*$', re.MULTILINE)
_COMMENT = re.compile(r"(?<!\S)#.*")
_DECIMAL_POINTS = units.Numerals((), delimiter=",")


class Source:
    """A file's text, or the bytes of a workbook, with what has been found in it so far."""

    def __init__(self, name: str, text: str = "", workbook: bytes = b"") -> None:
        self.name, self.text, self.workbook = name, text, workbook
        self.notes: list[str] = []
        self.note = self.notes.append
        self.sheet = ""
        self.findings = Findings(name)
        self._unknown: set[tuple[str, str]] = set()

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Source:
        """Read a file in any encoding, without the fences that Markdown puts around it."""
        name, data = os.fspath(path), read_bytes(path)
        if data.startswith(WORKBOOK_SIGNATURES):
            return cls(name, workbook=data)
        source = cls(name, _unfenced(_decode(data, name)))
        if not _XML_CODE_PAGE.match(data) and is_legacy(data):
            source.note(
                f"Assumed that {Path(name).name}, which is not UTF-8, is in Windows-1252. "
                "If names come out garbled, save it as UTF-8."
            )
        if not source.text.strip():
            source.fail(None, "the file is empty. Check that it is the right one.")
        source.limit(source.text.count("\n"), MAX_RECORDS, "lines")
        return source

    def on_sheet(self, name: str) -> Source:
        """Return a view of this workbook, in which line numbers mean the rows of one sheet."""
        view = copy.copy(self)
        view.sheet = name
        return view

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield the number and the text of each line that holds more than a `#` comment."""
        for number, line in enumerate(self.text.split("\n"), start=1):
            if text := _COMMENT.sub("", line).strip():
                yield number, text

    def place(self, line: int) -> Place:
        """Return a line as a place that also names its sheet, if it is on one."""
        return f"sheet {quote(self.sheet)}, row {line}" if self.sheet else line

    def note_count(self, sentence: str, noun: str, found: int | Sequence[str]) -> None:
        """Note how many things were found, if any, and name them if their names are given.

        For example, ("Kept {} without links", "node", ["A"]) gives "Kept 1 node without links: A."
        """
        count, names = (found, "") if isinstance(found, int) else (len(found), f": {some(found)}")
        if count:
            self.note(f"{sentence.format(counted(count, noun))}{names}.")

    def problem(self, place: Place | None, message: str) -> None:
        """Record a mistake, after which the reading can go on."""
        self.findings.add(*self._located(place, message))

    def check(self) -> None:
        """Raise the mistakes recorded so far, if any."""
        self.findings.raise_any()

    def fail(self, place: Place | None, message: str) -> NoReturn:
        """Raise a mistake that ends the reading, with those before it."""
        raise self.findings.fatal(*self._located(place, message)) from None

    def limit(self, count: int, most: int, what: str, place: Place | None = None) -> None:
        """Fail if there are more than `most` of something."""
        if count > most:
            self.fail(place, f"too many {what}: the limit is {most:,}. Check the file.")

    def unknown(self, place: Place, kind: str, word: str, known: Iterable[str]) -> None:
        """Record a word that refers to nothing, once. An empty one was reported as missing."""
        if word and (kind, word) not in self._unknown:
            self._unknown.add((kind, word))
            line, cause = self._located(place, f"there is no {kind} {quote(word)}.")
            typo = Typo(word, list(islice(known, MAX_NODES)))
            self.findings.add(line, cause, "Correct the name.", typo)

    def required(self, text: str, place: Place, what: str) -> str:
        """Return a text that must not be empty."""
        if not text:
            self.problem(place, f"{what} is missing. Add it.")
        return text

    def whole(self, text: str, place: Place, what: str, most: int, least: int = 1) -> int:
        """Return a whole number that must lie within bounds."""
        value = units.exact(text)
        if value is not None and value.denominator == 1 and least <= value <= most:
            return int(value)
        bounds = f"from {least} to {most:,}"
        self.problem(place, f"{what} must be a whole number {bounds}, not {quote(text)}.")
        return least

    def measure(
        self,
        text: str,
        place: Place,
        unit: str = "km",
        numerals: units.Numerals = _DECIMAL_POINTS,
        what: str = "length",
        size_of: Callable[[str], Fraction | None] = units.km_in,
    ) -> Fraction | None:
        """Return the km in a text such as "120" or "85.5 mi", or None if it is blank.

        The text's own unit outranks `unit`. With `size_of=units.gbps_in` it returns Gb/s instead.
        """
        if is_blank(text):
            return None
        number, stated = units.split_measure(text) or (text, "")
        value, size = numerals.value(number), size_of(stated or unit)
        if value is None or value < 0:
            self.problem(place, f"the {what} must be a number, 0 or more, not {quote(text)}.")
        elif size is None:
            cure = "km, m or mi, or use --length none" if what == "length" else units.RATES
            self.fail(place, f"{quote(stated or unit)} is no known unit of {what}. Use {cure}.")
        elif numerals.is_ambiguous(number):
            self.problem(place, f"the {what} {quote(text)} {units.either_reading(number)}.")
        else:
            return value * size
        return None

    def _located(self, place: Place | None, message: str) -> tuple[int | None, str]:
        if isinstance(place, int):
            place = self.place(place)
        elif place is None and self.sheet:
            place = f"sheet {quote(self.sheet)}"
        return (None, f"{place}: {message}") if isinstance(place, str) else (place, message)


def is_blank(text: str) -> bool:
    """Tell whether a text is one of the ways to leave a value out."""
    return text.lower() in ("", "none", "null", "nan", "n/a", *DASHES)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 link" or "2 links"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 6) -> str:
    """Return the first few names for a note. Only those unfit for a terminal are quoted."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    shown = (n if n.isprintable() and len(n) <= 80 else quote(n) for n in names[:most])
    return ", ".join(shown) + rest


def _unfenced(text: str) -> str:
    """Remove Markdown's fences, and make comments of the prose around a fenced block."""
    parts = _MARKDOWN_FENCE.split(text)
    if len(parts) == 3:
        parts[::2] = [re.sub(r"(?m)^(?=.*\w)", "# ", prose) for prose in parts[::2]]
    return "".join(parts)


def _decode(data: bytes, name: str) -> str:
    # Editors save as UTF-8 and leave an XML declaration as it was, so valid UTF-8 outranks it.
    if declared := _XML_CODE_PAGE.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return normalise(data.decode(encoding), name)
    return decode(data, name)
