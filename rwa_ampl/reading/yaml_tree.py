"""This module parses YAML into a tree of texts that know their line.

The tree is built from the parser's events, so that no scalar is given a type (`NO` and `01` stay
as typed), and so that nesting and aliases are measured before they cost anything.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import yaml

from rwa_ampl.errors import InputError
from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.limits import MAX_NESTING, MAX_VALUES
from rwa_ampl.reading.text import line_at, normalise

CONVERT = "`rwa-ampl import` converts other tools' files."

_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_STANDARD_TAG = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")
_MERGE_KEY = "<<"
# Text pasted from a web page or a word processor brings these, and YAML takes them for letters.
_ODD_SPACES = "\xa0\u2007\u2009\u200b\u202f\u3000"
_ODD_INDENTATION = re.compile(f"^ *-?[{_ODD_SPACES}]", re.MULTILINE)
# libyaml refuses a tab even before a comment, or on a line that looks empty.
_BLANK_INDENTATION = re.compile(r"^[ \t]++(?=#|$)", re.MULTILINE)
_FOREIGN = re.compile(r"\s*(?:\?SNDlib|<[?!A-Za-z]|graph\s*\[|Creator )")
_ODD_SEPARATOR = re.compile(f":[{_ODD_SPACES}]")


@dataclass(slots=True)
class Scalar:
    line: int
    text: str
    plain: bool = True
    """Written without quotes."""


@dataclass(slots=True)
class Items:
    line: int
    items: list[Value]


@dataclass(slots=True)
class Table:
    line: int
    entries: dict[str, tuple[Scalar, Value]]


Value = Scalar | Items | Table


def is_null(value: Value) -> bool:
    """Tell whether a value is blank, `~` or `null`. Not for names: a node may be called null."""
    return isinstance(value, Scalar) and value.plain and value.text.lower() in ("", "~", "null")


def parse(text: str, findings: Findings) -> Value | None:
    """Return the text's one document, or None if it is empty. A repeated key is a mistake."""
    if bad := _UNPRINTABLE.search(text):
        raise findings.fatal(
            line_at(text, bad.start()),
            f"the control character U+{ord(bad[0]):04X} is not allowed in YAML.",
            "Remove it.",
        )
    if bad := _ODD_INDENTATION.search(text):
        raise _odd_space(line_at(text, bad.start()), findings)
    if "\t" in text:
        text = _BLANK_INDENTATION.sub("", text)
    try:
        return _Builder(yaml.parse(text, Loader=_LOADER), findings).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, findings) from None


class _Builder:
    """Builds the tree, and counts its values as if every alias were written out."""

    def __init__(self, events: Iterator[yaml.Event], findings: Findings) -> None:
        self.events = events
        self.findings = findings
        self.anchors: dict[str, tuple[Value, int]] = {}
        self.size = 0

    def document(self) -> Value | None:
        root = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and not is_null(value := self.value(event, 1)):
                if root is not None:
                    raise self.findings.fatal(
                        value.line, "a second YAML document starts here.", "Remove the `---` above."
                    )
                root = value
        return root

    def value(self, event: yaml.NodeEvent, depth: int) -> Value:
        line = event.start_mark.line + 1 if event.start_mark else 0
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event.anchor or "", line)
        size_before = self.size
        self.grow(1, line)
        if (tag := getattr(event, "tag", None)) and not _STANDARD_TAG.fullmatch(tag):
            self.findings.add(
                line,
                f"the YAML tag {quote(tag)} is not supported.",
                "Remove it, or put a name that starts with `!` in quotes.",
            )
        value: Value
        if isinstance(event, yaml.ScalarEvent):
            value = Scalar(line, self.text(event), plain=not event.style)
        elif depth > MAX_NESTING:
            raise _too_deep(line, self.findings)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = Items(line, self.children(depth))
        else:
            value = self.table(self.children(depth), line)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.size - size_before)
        return value

    def text(self, event: yaml.ScalarEvent) -> str:
        if not event.style:
            return event.value.strip(" " + _ODD_SPACES)
        return normalise(event.value, self.findings.where)  # escapes can spell accents

    def children(self, depth: int) -> list[Value]:
        values = []
        while isinstance(event := next(self.events), yaml.NodeEvent):
            values.append(self.value(event, depth + 1))
        return values

    def alias(self, anchor: str, line: int) -> Value:
        if anchor not in self.anchors:
            raise self.findings.fatal(
                line,
                f"the alias {quote('*' + anchor)} refers to no anchor that ends before it.",
                "Define the anchor first, or put a name that starts with `*` in quotes.",
            )
        value, size = self.anchors[anchor]
        self.grow(size, line)
        return value

    def grow(self, size: int, line: int) -> None:
        self.size += size
        if self.size > MAX_VALUES:
            raise self.findings.fatal(
                line,
                f"too many values, with YAML aliases expanded; the limit is {MAX_VALUES:,}.",
                "Plan a part of the network, or use fewer aliases.",
            )

    def table(self, children: list[Value], line: int) -> Table:
        entries: dict[str, tuple[Scalar, Value]] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, Scalar):
                self.findings.add(
                    key.line, "a key is a list or a mapping.", "Write a name, in quotes if need be."
                )
            elif key.text in entries:
                first = entries[key.text][0].line
                self.findings.add(
                    key.line,
                    f"the key {quote(key.text)} is repeated; it is first on line {first}.",
                    "Merge the duplicates, or remove one.",
                )
            else:
                entries[key.text] = (key, value)
        if _MERGE_KEY in entries and entries[_MERGE_KEY][0].plain:
            self.merge(entries.pop(_MERGE_KEY)[1], entries)
        return Table(line, entries)

    def merge(self, merged: Value, entries: dict[str, tuple[Scalar, Value]]) -> None:
        for source in merged.items if isinstance(merged, Items) else [merged]:
            if isinstance(source, Table):
                for key, entry in source.entries.items():
                    entries.setdefault(key, entry)
            else:
                self.findings.add(source.line, "`<<` merges mappings only.", "Write `<<: *name`.")


def _too_deep(line: int, findings: Findings) -> InputError:
    return findings.fatal(
        line,
        f"the nesting is too deep; the limit is {MAX_NESTING} levels.",
        "Look for brackets that are never closed.",
    )


def _odd_space(line: int, findings: Findings) -> InputError:
    return findings.fatal(
        line, "a no-break or other special space stands for a space.", "Type an ordinary one."
    )


def _syntax_error(error: yaml.MarkedYAMLError, text: str, findings: Findings) -> InputError:
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    if "nesting" in str(error.problem):  # libyaml reads ahead, and may meet its own limit first
        return _too_deep(line, findings)
    if _FOREIGN.match(text):
        return findings.fatal(1, "this is not an instance.", CONVERT)
    if re.match(r"[- ]*\t", lines[line - 1]):
        return findings.fatal(line, "a tab is used for indentation.", "Indent with spaces.")
    if lines[line - 1].startswith("```"):
        return findings.fatal(line, "a Markdown code fence is not YAML.", "Remove the ``` lines.")
    for number in range(max(line - 2, 1), line + 1):  # the parser notices a line or two late
        if _ODD_SEPARATOR.search(lines[number - 1]):
            return _odd_space(number, findings)
    context = ""
    if error.context and error.context_mark and error.context_mark.line + 1 < line:
        context = f" {error.context} that starts on line {error.context_mark.line + 1}"
    return findings.fatal(
        line,
        f"this is not valid YAML: {error.problem}{context}.",
        "Check indentation, brackets and quotes; quote a name that holds punctuation.",
    )
