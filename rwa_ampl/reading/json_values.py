"""This module reads typed fields from the JSON data of a plan.

A wrong value is recorded as a mistake, and a default takes its place so that the reading goes on.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real

from rwa_ampl.reading.findings import Findings, Typo, nearest, quote
from rwa_ampl.reading.json_source import Place
from rwa_ampl.reading.names import name_fault

_LARGEST = 1e300


class JsonReader:
    """Records the mistakes of one document, and checks each of its names only once."""

    def __init__(self, findings: Findings, line: Callable[[Place], int | None]) -> None:
        self.findings = findings
        self.line = line
        self._names: dict[str, str] = {}

    def note(self, place: Place, cause: str, cure: str = "", typo: Typo | None = None) -> None:
        path = "".join(map(_step, place)).removeprefix(".")
        self.findings.add(self.line(place), f"{path}: {cause}" if path else cause, cure, typo)

    def refuse(self, place: Place, expected: str, value: object) -> None:
        self.note(place, f"expected {expected}; found {_describe(value)}.")

    def name(self, value: object, place: Place) -> str:
        if not isinstance(value, str):
            self.refuse(place, "a name in double quotes", value)
            return ""
        if value not in self._names:
            if fault := name_fault(value):
                self.note(place, fault)
                return ""
            self._names[value] = unicodedata.normalize("NFC", value)
        return self._names[value]

    def names(self, value: object, place: Place) -> tuple[str, ...]:
        items = self.items(value, place)
        try:
            return tuple(map(self._names.__getitem__, items))  # type: ignore[arg-type]
        except (KeyError, TypeError):  # one of them is new, or no name at all
            return tuple(self.name(item, (*place, index)) for index, item in enumerate(items))

    def items(self, value: object, place: Place) -> Sequence[object]:
        if isinstance(value, list | tuple):
            return value
        self.refuse(place, "a list", value)
        return ()


class LenientReader(JsonReader):
    """Records no mistakes, so that a wrong value just gets its default."""

    def note(self, place: Place, cause: str, cure: str = "", typo: Typo | None = None) -> None:
        pass


class Record:
    """A JSON object. A field that is null counts as absent; unknown fields are ignored."""

    def __init__(
        self, reader: JsonReader, value: object, place: Place, required: Sequence[str] = ()
    ) -> None:
        self.reader = reader
        self.place = place
        self.fields: Mapping[str, object] = {}
        if not isinstance(value, dict | Mapping):
            reader.refuse(place, "an object", value)
            return
        self.fields = value
        for key in required:
            if value.get(key) is None:
                self._note_missing(key, required)

    def has(self, key: str) -> bool:
        return self.fields.get(key) is not None

    def name(self, key: str) -> str:
        value = self.fields.get(key)
        return "" if value is None else self.reader.name(value, (*self.place, key))

    def names(self, key: str) -> tuple[str, ...]:
        value = self.fields.get(key)
        return () if value is None else self.reader.names(value, (*self.place, key))

    def text(self, key: str) -> str:
        value = self.fields.get(key)
        if isinstance(value, str):
            return value.encode(errors="replace").decode()  # JSON can spell half a character
        if value is not None:
            self.reader.refuse((*self.place, key), "text in double quotes", value)
        return ""

    def choice(self, key: str, choices: Sequence[str]) -> str:
        """Return one of the choices, which is the first if the field is absent."""
        word = self.name(key) or choices[0]
        if word not in choices:
            cause, cure = f"unknown value {quote(word)}.", f"Use one of {', '.join(choices)}."
            self.reader.note((*self.place, key), cause, cure, Typo(word, choices))
        return word

    def number(self, key: str) -> float | None:
        value = self.fields.get(key)
        number = _as_number(value)
        if number is None and value is not None:
            self.reader.refuse((*self.place, key), "a finite number", value)
        return number

    def whole(self, key: str, default: int = 0) -> int:
        value = self.fields.get(key)
        number = _as_number(value)
        if number is not None and number == int(number):
            return int(number)
        if value is not None:
            self.reader.refuse((*self.place, key), "a whole number", value)
        return default

    def flag(self, key: str) -> bool:
        value = self.fields.get(key)
        if value is not None and not isinstance(value, bool):
            self.reader.refuse((*self.place, key), "true or false", value)
        return value is True

    def record(self, key: str, required: Sequence[str] = ()) -> Record:
        value = self.fields[key] if self.has(key) else {}
        return Record(self.reader, value, (*self.place, key), required)

    def items(self, key: str) -> Iterator[tuple[object, Place]]:
        place = (*self.place, key)
        items = self.reader.items(self.fields[key], place) if self.has(key) else ()
        return ((item, (*place, index)) for index, item in enumerate(items))

    def records(self, key: str, required: Sequence[str]) -> Iterator[Record]:
        return (Record(self.reader, item, place, required) for item, place in self.items(key))

    def _note_missing(self, key: str, required: Sequence[str]) -> None:
        others = (other for other in self.fields if other not in required)
        near = nearest(key, map(str, others))
        cure = f"Is {quote(near)} meant to be '{key}'?" if near else "Add it."
        self.reader.note(self.place, f"the field '{key}' is missing.", cure)


def _as_number(value: object) -> float | None:
    """Return a finite number as it is, and None for anything else, NaN included."""
    if isinstance(value, bool):
        return None
    if isinstance(value, int | float):
        return value if abs(value) < _LARGEST else None
    return _as_number(float(value)) if isinstance(value, Real) else None


def _step(step: str | int) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    return f".{step}" if step.isidentifier() and len(step) < 60 else f"[{quote(step)}]"


def _describe(value: object) -> str:
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int | float):
        return "a huge number" if abs(value) >= _LARGEST else str(value).replace("nan", "NaN")
    if isinstance(value, list | tuple):
        return f"a list of {len(value):,}"
    return "an object" if isinstance(value, Mapping) else f"a {type(value).__name__}"
