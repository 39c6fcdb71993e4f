"""JSON objects whose members are checked as they are asked for."""

from __future__ import annotations

import json
import unicodedata
from dataclasses import dataclass
from typing import Any, TypeVar

from rwa_ampl.importers.source import MAX_RECORDS, Source
from rwa_ampl.importers.tree import Element, TreeBuilder
from rwa_ampl.reading.findings import quote

_MAX_VALUES = 4_000_000
_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class Json:
    """One object. A member that is missing, null or of the wrong type reads as empty.

    A key is also found with a YANG module's prefix, as `module:key`.
    """

    source: Source
    place: str
    members: dict[str, Any]

    def has(self, key: str) -> bool:
        return self._value(key) is not None

    def text(self, key: str) -> str:
        """A string, or a number as it was written."""
        return self.tidy(self._member(key, "", "text or a number"))

    @staticmethod
    def tidy(text: str) -> str:
        return unicodedata.normalize("NFC", text.strip())

    def flag(self, key: str) -> bool:
        return self._member(key, False, "true or false")

    def object(self, key: str) -> Json:
        return Json(self.source, self.place, self._member(key, {}, "an object"))

    def objects(self, key: str) -> list[Json]:
        found = []
        items: list[Any] = self._member(key, [], "a list")
        for index, item in enumerate(items):
            if isinstance(item, dict):
                found.append(Json(self.source, f"{key}[{index}]", item))
            else:
                self.source.problem(f"{key}[{index}]", "expected an object, in braces.")
        return found

    def unwrap(self, *keys: str) -> Json:
        """The object under the first of these keys that is there, else this object."""
        return next((self.object(key) for key in keys if self.has(key)), self)

    def as_tree(self) -> Element:
        """The same data as its XML form would give it, without prefixes and without lines."""
        tree = TreeBuilder(self.source)

        def add(members: dict[str, Any]) -> None:
            for key, value in members.items():
                for item in value if isinstance(value, list) else [value]:
                    text = self.tidy(item) if isinstance(item, str) else ""
                    tree.open(Element(key.rpartition(":")[2], 0, text=text))
                    if isinstance(item, dict):
                        add(item)
                    tree.close()

        add(self.members)
        return tree.root

    def _value(self, key: str) -> Any:
        if key in self.members:
            return self.members[key]
        return next((v for k, v in self.members.items() if k.endswith(f":{key}")), None)

    def _member(self, key: str, empty: _T, kind: str) -> _T:
        value = self._value(key)
        if isinstance(value, type(empty)):
            return value
        if value is not None:
            self.source.problem(self.place, f"{key} must be {kind}.")
        return empty


def parse_json(source: Source) -> Json:
    """The top-level object of a text that starts with a brace."""

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) is not value and found[key] != value:
                source.fail(
                    None, f"one object has two values for the key {quote(key)}. Remove one."
                )
        return found

    source.limit(sum(map(source.text.count, "{[")), MAX_RECORDS, "objects and lists")
    source.limit(source.text.count(","), _MAX_VALUES, "values")
    try:
        document = json.loads(
            source.text,
            object_pairs_hook=members,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
        )
    except json.JSONDecodeError as error:
        source.fail(error.lineno, f"this is not valid JSON ({error.msg}). Correct it.")
    except RecursionError:
        source.fail(None, "this JSON is nested too deeply to be a network.")
    return Json(source, "top level", document)
