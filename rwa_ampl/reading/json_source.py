"""JSON text, parsed at full speed. The line of a value is worked out only for a message."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.limits import MAX_PLAN_VALUES
from rwa_ampl.reading.text import line_at

Place = tuple[str | int, ...]
"""The keys and indices that lead from the root to a value."""

_BETWEEN_VALUES = re.compile(r"[\s,:]*")


class _WithRepeats(dict[str, Any]):
    repeated: list[str]


class JsonSource:
    def __init__(self, text: str, findings: Findings) -> None:
        self.text = text
        self.findings = findings
        self._has_repeats = False
        self._scans: dict[int, tuple[dict[str | int, int], Iterator[tuple[str | int, int]]]] = {}

    def parse(self) -> object:
        """The data. Repeated keys go to the findings."""
        if not self.text.strip():
            raise self.findings.fatal(1, "the file is empty.", "`rwa-ampl solve` writes a plan.")
        if sum(map(self.text.count, ",[{")) > MAX_PLAN_VALUES:
            raise self.findings.fatal(
                None, f"too many values; the limit is {MAX_PLAN_VALUES:,}.", "Is it a plan?"
            )
        try:
            data = json.loads(self.text, object_pairs_hook=self._object)
            for place, key in _repeats(data, ()) if self._has_repeats else ():
                cause = f"the key {quote(key)} is repeated."
                self.findings.add(self.line((*place, key)), cause, "Remove one of the duplicates.")
        except json.JSONDecodeError as error:
            raise self.findings.fatal(error.lineno, *_syntax_error(error)) from None
        except RecursionError:
            cause = "the nesting is too deep, far past the limit of a plan's five levels."
            raise self.findings.fatal(None, cause, "Is it a plan?") from None
        except ValueError:
            cause = "a number has thousands of digits."
            raise self.findings.fatal(None, cause, "Shorten it.") from None
        return data

    def line(self, place: Place) -> int:
        offset = self._skip(0)
        for step in place:
            offset = self._member(offset, step)
        return line_at(self.text, offset)

    def _member(self, start: int, step: str | int) -> int:
        """Where a member starts. The scan goes no further, unless a repeated key could follow."""
        known, rest = self._scans.setdefault(start, ({}, self._scan(start)))
        if self._has_repeats and isinstance(step, str):
            known.update(rest)
        while step not in known:
            key, offset = next(rest)
            known[key] = offset
        return known[step]

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data = dict(pairs)
        if len(data) == len(pairs):
            return data
        self._has_repeats = True
        marked = _WithRepeats()
        marked.repeated = []
        for key, value in pairs:
            if key in marked:
                marked.repeated.append(key)
            marked[key] = value
        return marked

    def _scan(self, start: int) -> Iterator[tuple[str | int, int]]:
        """Where each member starts, in the object or array that starts here."""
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


def _repeats(value: object, place: Place) -> Iterator[tuple[Place, str]]:
    if isinstance(value, _WithRepeats):
        yield from ((place, key) for key in dict.fromkeys(value.repeated))
    if isinstance(value, dict | list):
        for step, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _repeats(member, (*place, step))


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
