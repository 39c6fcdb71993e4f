"""This module parses JSON at full speed, and finds a value's line only when a message needs it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.limits import MAX_PLAN_VALUES
from rwa_ampl.reading.text import line_at

Place = tuple[str | int, ...]
"""The keys and indices that lead from the root to a value."""

_BETWEEN_VALUES = re.compile(r"[\s,:]*")


class JsonSource:
    """A JSON text, which can tell the line of any value in it."""

    def __init__(self, text: str, findings: Findings) -> None:
        self.text = text
        self.findings = findings
        self._repeats: dict[int, tuple[object, set[str]]] = {}
        """The objects that give a key two values, by their `id`, each with those keys."""
        self._scans: dict[int, tuple[dict[str | int, int], Iterator[tuple[str | int, int]]]] = {}
        """By the offset of an object or array: its members' offsets so far, and the paused scan."""

    def parse(self, as_number: Callable[[str], object] | None = None) -> object:
        """Return the data, with `as_number` applied to the text of each number if it is given."""
        if not self.text.strip():
            raise self.findings.fatal(1, "the file is empty.", "`rwa-ampl solve` writes a plan.")
        if sum(map(self.text.count, ",[{")) > MAX_PLAN_VALUES:
            cause = f"too many values; the limit is {MAX_PLAN_VALUES:,}."
            raise self.findings.fatal(None, cause, "Check the file.")
        hooks: Any = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), as_number)
        try:
            data = json.loads(self.text, object_pairs_hook=self._object, **hooks)
            if self._repeats:
                self._note_repeats(data, ())
        except json.JSONDecodeError as error:
            raise self.findings.fatal(error.lineno, *_syntax_error(error)) from None
        except RecursionError:
            cause = "the nesting is too deep, far past any limit."
            raise self.findings.fatal(None, cause, "Check the file.") from None
        except ValueError:
            cause = "a number has too many digits."
            raise self.findings.fatal(None, cause, "Shorten it.") from None
        return data

    def line(self, place: Place) -> int:
        """Return the line on which the value at this place starts."""
        offset = self._skip(0)
        for step in place:
            offset = self._member(offset, step)
        return line_at(self.text, offset)

    def _member(self, start: int, step: str | int) -> int:
        """Return a member's offset. The scan stops there, unless a repeated key could follow."""
        known, rest = self._scans.setdefault(start, ({}, self._scan(start)))
        if self._repeats and isinstance(step, str):
            known.update(rest)
        while step not in known:
            key, offset = next(rest)
            known[key] = offset
        return known[step]

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data = dict(pairs)
        if len(data) < len(pairs):
            self._repeats[id(data)] = data, {key for key, value in pairs if data[key] != value}
        return data

    def _note_repeats(self, value: object, place: Place) -> None:
        for key in sorted(self._repeats.get(id(value), (None, ()))[1]):
            cause = f"the key {quote(key)} is repeated, with another value."
            self.findings.add(self.line((*place, key)), cause, "Remove one of the duplicates.")
        if isinstance(value, dict | list):
            for step, member in value.items() if isinstance(value, dict) else enumerate(value):
                self._note_repeats(member, (*place, step))

    def _scan(self, start: int) -> Iterator[tuple[str | int, int]]:
        """Yield each member's key and offset, in the object or array that starts here."""
        decode = json.JSONDecoder().raw_decode
        index, offset = 0, self._skip(start + 1)
        while self.text[offset] not in "]}":
            key: str | int = index
            if self.text[start] == "{":
                key, end = decode(self.text, offset)
                offset = self._skip(end)
            yield key, offset
            index, offset = index + 1, self._skip(decode(self.text, offset)[1])

    def _skip(self, offset: int) -> int:
        gap = _BETWEEN_VALUES.match(self.text, offset)
        return gap.end() if gap else offset


def _syntax_error(error: json.JSONDecodeError) -> tuple[str, str]:
    if not error.doc.lstrip().startswith(("{", "[")):
        return "this is not JSON.", "Name a plan here, such as the plan.json that `solve` writes."
    if not error.doc[error.pos :].strip():
        return "the JSON ends too early.", "The file may be cut short: copy or write it again."
    problem = error.msg.removesuffix(" at").removesuffix(" starting")
    return (
        f"this is not valid JSON: {problem[0].lower()}{problem[1:]} at column {error.colno}.",
        "Check commas, quotes and brackets.",
    )
