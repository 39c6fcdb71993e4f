"""This module reads names, numbers and records from the YAML tree, and records wrong ones."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from rwa_ampl.reading.findings import Findings, Typo, nearest, quote
from rwa_ampl.reading.names import name_fault
from rwa_ampl.reading.yaml_tree import Items, Scalar, Table, Value, is_null

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_MAX_NUMBER_LENGTH = 400
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.000")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Shape:
    """One kind of record in the format."""

    what: str
    example: str
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    as_list: bool = False
    """The required values may be written as a list, in order."""


class ValueReader:
    """Reads typed values. A wrong one is noted in the findings, and then treated as absent."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings

    def record(self, value: Value, shape: Shape) -> dict[str, Value]:
        """Return the known fields of a record."""
        if shape.as_list and isinstance(value, Items) and len(value.items) == len(shape.required):
            return dict(zip(shape.required, value.items, strict=True))
        if not isinstance(value, Table):
            self.refuse(value, f"expected {shape.what}", f"Write {shape.example}.")
            return {}
        known = shape.required + shape.optional
        fields = {name: field for name, (_, field) in value.entries.items() if name in known}
        misspelt = [
            self._unknown_key(key, shape, known)
            for name, (key, _) in value.entries.items()
            if name not in known
        ]
        for name in shape.required:
            if name not in fields and name not in misspelt:
                self.findings.add(
                    value.line, f"the key '{name}' is missing.", f"Write {shape.example}."
                )
        return fields

    def items(self, value: Value | None, key: str) -> Sequence[Value]:
        """Return a list's items. A list that is absent or left blank has none."""
        if isinstance(value, Items):
            return value.items
        if value is not None and not is_null(value):
            self.refuse(value, f"'{key}' must be a list", "Start each entry with `- `.")
        return ()

    def one_or_more(self, value: Value | None, key: str) -> Sequence[Value]:
        """Return a list's items, where a single one needs no brackets."""
        if isinstance(value, Scalar) and not is_null(value):
            return [value]
        return self.items(value, key)

    def names(self, value: Value | None, key: str) -> tuple[str, ...] | None:
        if isinstance(value, Scalar) and value.plain and "," in value.text:
            self.refuse(value, f"'{key}' must be a list", "Put brackets around the names.")
            return None
        names = [self.name(item) for item in self.one_or_more(value, key)]
        if value is None or isinstance(value, Table) or None in names:
            return None
        return tuple(filter(None, names))

    def name(self, value: Value | None) -> str | None:
        if value is None:
            return None
        if not isinstance(value, Scalar):
            self.refuse(value, "expected a name", "Quote a name that holds brackets or a colon.")
        elif fault := name_fault(value.text):
            self.findings.add(value.line, fault)
        else:
            return value.text
        return None

    def number(self, value: Value | None, key: str, least: float = -math.inf) -> float | None:
        if value is None:
            return None
        number = _as_number(value)
        if number is None or not math.isfinite(number):
            self.refuse(value, f"'{key}' must be a number", "Write it as 12.5, without a unit.")
        elif number < least:
            self.refuse(value, f"'{key}' cannot be negative")
        else:
            return number
        return None

    def whole(self, value: Value | None, key: str, least: int, most: int) -> int | None:
        if value is None:
            return None
        number = _as_number(value)
        cure = f"Write a whole number from {least} to {most:,}."
        if number is None:
            self.refuse(value, f"'{key}' must be a whole number", cure)
        elif number < least:
            rule = f"must be at least {least}" if least else "cannot be negative"
            self.refuse(value, f"'{key}' {rule}", cure)
        elif number > most:
            self.refuse(value, f"'{key}' is past the limit of {most:,}", cure)
        elif not number.is_integer():
            self.refuse(value, f"'{key}' cannot be fractional", cure)
        elif isinstance(value, Scalar) and _GROUPED_THOUSANDS.fullmatch(value.text):
            self.refuse(value, f"'{key}' could mean units or thousands", "Leave out the point.")
        else:
            return int(number)
        return None

    def flag(self, value: Value | None, key: str) -> bool:
        """Return a yes or no, which is no when absent."""
        if value is None:
            return False
        if isinstance(value, Scalar) and value.text.lower() in _FLAGS:
            return _FLAGS[value.text.lower()]
        self.refuse(value, f"'{key}' must be true or false")
        return False

    def refuse(self, value: Value, rule: str, cure: str = "") -> None:
        self.findings.add(value.line, f"{rule}; found {_describe(value)}.", cure)

    def _unknown_key(self, key: Scalar, shape: Shape, known: Sequence[str]) -> str | None:
        """Note the key, and return the one that it probably stands for."""
        cure = f"The keys are {', '.join(known)}."
        if ":" in key.text:
            cure = "Put a space after the colon."
        elif key.text.isdecimal():
            cure = "Write numbers with a decimal point and without commas."
        cause = f"unknown key {quote(key.text)} in {shape.what}."
        self.findings.add(key.line, cause, cure, Typo(key.text, known))
        return nearest(key.text, known)


def given(value: Value | None) -> Value | None:
    """Return an optional value, with a blank one counted as absent."""
    return None if value is None or is_null(value) else value


def _as_number(value: Value) -> float | None:
    if not isinstance(value, Scalar) or len(value.text) > _MAX_NUMBER_LENGTH:
        return None
    return float(value.text) if _NUMBER.fullmatch(value.text.strip(" ")) else None


def _describe(value: Value) -> str:
    if isinstance(value, Scalar):
        return quote(value.text) if value.text else "nothing"
    return f"a list of {len(value.items):,}" if isinstance(value, Items) else "a mapping"
