"""Cut a .mod file at its semicolons.

This is no parser: the engines alone give a statement its meaning. Knowing where each one starts,
what it declares and which names it mentions is enough to tell an edit from the stock text, to
leave a constraint out, and to point at the user's own line.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from rwa_ampl.errors import ModelError

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | \#[^\n]* | /\*.*?\*/ )
      | (?P<open> /\* )
      | '(?:[^'\n]|'')*' | "(?:[^"\n]|"")*"
      | s\.t\. | [A-Za-z_]\w* | \d+(?:\.(?!\.)\d*)?(?:[eE][-+]?\d+)? | := | \*\* | .""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_KINDS = {
    "set": "set",
    "param": "param",
    "var": "var",
    "maximize": "objective",
    "minimize": "objective",
    "s.t.": "constraint",
}


@dataclass(frozen=True)
class Place:
    """A line of a model or data file."""

    file: str
    line: int
    text: str

    def error(self, message: str) -> ModelError:
        """An error that names this place and shows the line."""
        shown = "".join(c if c.isprintable() else " " for c in self.text.strip()[:200])
        return ModelError(f"{self.file}:{self.line}: {message}" + (shown and f"\n    {shown}"))


@dataclass(frozen=True)
class TextFile:
    """A file as shown in messages, and its text."""

    name: str
    text: str

    def place(self, offset: int) -> Place:
        """The line that holds a character."""
        start = self.text.rfind("\n", 0, offset) + 1
        line = self.text.count("\n", 0, offset) + 1
        return Place(self.name, line, self.text[start:].partition("\n")[0])


@dataclass(frozen=True, eq=False)
class Statement:
    """The text of a file from `start` to `end`, its semicolon included."""

    file: TextFile
    start: int
    end: int
    tokens: tuple[str, ...]

    @property
    def text(self) -> str:
        return self.file.text[self.start : self.end]

    @property
    def place(self) -> Place:
        return self.file.place(self.start)

    @cached_property
    def kind(self) -> str:
        """set, param, var, objective, constraint, check, or other: a command or a mistake."""
        first, second = (*self.tokens, "")[:2]
        if first in _KINDS:
            return _KINDS[first]
        if first == "check":
            return "check"
        if first in ("subject", "subj") and second == "to":
            return "constraint"
        is_named = first.isidentifier() and (second in (":", "{") or second[:1] in ("'", '"'))
        return "constraint" if is_named else "other"

    @cached_property
    def name(self) -> str:
        """What it declares, or ""."""
        if self.kind in ("check", "other"):
            return ""
        at = 1 if self.tokens[0] in _KINDS else 2 if self.tokens[1:2] == ("to",) else 0
        return (*self.tokens, "", "")[at]

    @cached_property
    def digest(self) -> str:
        """Equal for statements that differ in comments and spacing alone."""
        return hashlib.sha256(" ".join(self.tokens).encode()).hexdigest()[:12]

    @cached_property
    def outline(self) -> str:
        """Its tokens outside all brackets and quotes, joined by spaces."""
        depth, outer = 0, []
        for token in self.tokens:
            depth += token in ("(", "[", "{")
            if not depth and token[0] not in "'\"":
                outer.append(token)
            depth -= token in (")", "]", "}")
        return " ".join(outer)

    def has_index(self, name: str) -> bool:
        """Whether it uses this name as a dummy index."""
        return name in self._indices

    @cached_property
    def _indices(self) -> frozenset[str]:
        found = re.findall(r"[{,] (\w+|\( (?:\w+ , )*\w+ \)) in ", " ".join(self.tokens))
        return frozenset(re.findall(r"\w+", " ".join(found)))

    def text_through(self, count: int) -> str:
        """Its text up to the end of so many tokens."""
        ends = [match.end() for match in _TOKEN.finditer(self.text) if not match["blank"]]
        return self.text[: ends[count - 1]]

    def text_after(self, token: str) -> str:
        """Its text from the first such token on, that token excluded."""
        ends = (match.end() for match in _TOKEN.finditer(self.text) if match[0] == token)
        return self.text[next(ends, 0) :]


def rename(text: str, names: dict[str, str]) -> str:
    """The text with some names replaced, outside its comments and quotes."""
    return _TOKEN.sub(lambda token: names.get(token[0], token[0]), text) if names else text


def split(file: TextFile) -> Iterator[Statement]:
    """The statements of a model or data file, up to `end;`. The last may lack its semicolon."""
    tokens: list[str] = []
    start = 0
    for match in _TOKEN.finditer(file.text):
        token = match[0]
        if match["blank"] or (token == ";" and not tokens):
            continue
        if problem := _problem_with(token):
            raise file.place(match.start()).error(problem)
        if not tokens:
            start = match.start()
        tokens.append(token)
        if token == ";":
            if tokens == ["end", ";"]:
                return
            yield Statement(file, start, match.end(), tuple(tokens))
            tokens = []
    if tokens and tokens != ["end"]:
        yield Statement(file, start, len(file.text), tuple(tokens))


def _problem_with(token: str) -> str:
    if token == "/*":
        return "this comment is never closed. End it with */."
    if token in ("'", '"'):
        return f"this text is never closed. End it with {token} on the same line."
    if len(token) == 1 and not " " <= token <= "~":
        return (
            f"{token!r} cannot stand outside quotes. Put a name that has such a letter in "
            "straight quotes, as in 'Bodø', and spell operators in ASCII, as in <=."
        )
    return ""
