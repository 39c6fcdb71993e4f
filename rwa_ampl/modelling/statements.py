"""Split a .mod or .dat file into statements, at its semicolons.

This is no parser: the engines alone give a statement its meaning. Knowing where each one starts,
what it declares and which names it mentions is enough to tell an edit from the stock text, to
leave a constraint out, and to point at the user's own line.
"""

from __future__ import annotations

import hashlib
import itertools
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from rwa_ampl.errors import ModelError

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | \#[^\n]* | /\*.*?\*/ )
      | (?P<open> /\* )
      | '(?:[^'\n]|'')*' | "(?:[^"\n]|"")*"
      | s\.t\. | [A-Za-z_]\w* | \d+(?:\.(?!\.)\d*)?(?:[eE][-+]?\d+)? | := | \*\* | .""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
EQUALS = r"(?:(?! := | default ).)*(?<![<>!=]) = (?!=)"
"""Matches the outline of a declaration up to `=`, which is AMPL's newer spelling of `:=`."""
_COMMENT_AFTER = re.compile(r"([ \t]*#[^\n]*)?")
_KINDS = {
    "set": "set",
    "param": "param",
    "var": "var",
    "maximize": "objective",
    "minimize": "objective",
    "s.t.": "constraint",
    "check": "check",
}


@dataclass(frozen=True)
class Place:
    """A line of a model or data file."""

    file: str
    line: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    def error(self, message: str) -> ModelError:
        """Return an error that names this place and shows the line."""
        shown = "".join(c if c.isprintable() else " " for c in self.text.strip()[:200])
        return ModelError(f"{self}: {message}" + (shown and f"\n    {shown}"))


@dataclass(frozen=True)
class TextFile:
    """A file as shown in messages, and its text."""

    name: str
    text: str

    def place(self, offset: int) -> Place:
        """Return the line that holds a character."""
        start = self.text.rfind("\n", 0, offset) + 1
        line = self.text.count("\n", 0, offset) + 1
        return Place(self.name, line, self.text[start:].partition("\n")[0])


@dataclass(frozen=True, eq=False)
class Statement:
    """One statement, its semicolon included, with the comments around it."""

    file: TextFile
    start: int
    text: str
    tokens: tuple[str, ...]
    comment_above: str = ""
    comment_after: str = ""
    original: Statement | None = None
    """What the user wrote in this place, where the run reads another text."""

    def rewritten(self, text: str) -> Statement:
        """Return another statement in the same place."""
        (new,) = split(TextFile(self.file.name, text))
        return replace(self, text=text, tokens=new.tokens, original=self.original or self)

    @property
    def place(self) -> Place:
        return self.file.place(self.start)

    @cached_property
    def kind(self) -> str:
        """Return "set", "param", "var", "objective", "constraint", "check" or "other"."""
        first, second = (*self.tokens, "")[:2]
        if first in _KINDS:
            return _KINDS[first]
        if first in ("subject", "subj") and second == "to":
            return "constraint"
        is_named = first.isidentifier() and (second in (":", "{") or second[:1] in ("'", '"'))
        return "constraint" if is_named else "other"

    @cached_property
    def name(self) -> str:
        """The name that the statement declares, or "" if it declares none."""
        if self.kind in ("check", "other"):
            return ""
        at = 1 if self.tokens[0] in _KINDS else 2 if self.tokens[1:2] == ("to",) else 0
        return (*self.tokens, "", "")[at]

    @property
    def is_declaration(self) -> bool:
        return self.kind in ("set", "param", "var")

    @property
    def is_integer_variable(self) -> bool:
        return self.kind == "var" and not {"integer", "binary"}.isdisjoint(self.tokens)

    @property
    def is_rule(self) -> bool:
        return self.kind in ("constraint", "check")

    @property
    def awaits_data(self) -> bool:
        """Whether it declares a set or a parameter without defining it by `:=` or `=`."""
        defined = re.match(rf"(set|param) (.* := |{EQUALS})", self.outline)
        return self.kind in ("set", "param") and not defined

    @cached_property
    def digest(self) -> str:
        """A hash that is equal for statements which differ in comments and spacing alone."""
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

    @cached_property
    def indexing(self) -> tuple[str, ...]:
        """The tokens of the braces after the name of a set, a parameter or a variable."""
        depth = 0
        for end, token in enumerate(self.tokens[2:], 3):
            depth += (token == "{") - (token == "}")
            if not depth:
                return self.tokens[2:end] if token == "}" else ()
        return ()

    @cached_property
    def mentions(self) -> frozenset[str]:
        """Its tokens, less the dummy indices."""
        return frozenset(self.tokens) - self.indices

    @cached_property
    def indices(self) -> frozenset[str]:
        """The names that it uses as dummy indices."""
        found = re.findall(r"[{,] (\w+|\( (?:\w+ , )*\w+ \)) in ", " ".join(self.tokens))
        return frozenset(re.findall(r"\w+", " ".join(found)))

    @cached_property
    def fills(self) -> frozenset[str]:
        """The sets and parameters to which this data statement gives values."""
        if self.tokens[1] not in (":", "default"):
            return frozenset(self.tokens[1:2])
        return frozenset(itertools.takewhile(lambda token: token != ":=", self.tokens[1:]))

    def with_default(self, value: int) -> str:
        """Return a parameter's declaration with this default and no other attribute."""
        ends = [match.end() for match in _TOKEN.finditer(self.text) if not match["blank"]]
        return f"{self.text[: ends[1 + len(self.indexing)]]} default {value};"

    def text_after(self, token: str) -> str:
        """Return its text from the first such token on, that token excluded."""
        ends = (match.end() for match in _TOKEN.finditer(self.text) if match[0] == token)
        return self.text[next(ends, 0) :]


def depending_on(names: Collection[str], statements: Iterable[Statement]) -> list[Statement]:
    """Return the statements that mention these names, or a declaration that does, and so on."""
    reached, found = set(names), []
    for statement in statements:
        if not reached.isdisjoint(statement.mentions):
            found.append(statement)
            if statement.is_declaration:
                reached.add(statement.name)
    return found


def rename(text: str, names: dict[str, str]) -> str:
    """Return the text with some names replaced, outside its comments and quotes."""
    return _TOKEN.sub(lambda token: names.get(token[0], token[0]), text) if names else text


def split(file: TextFile) -> Iterator[Statement]:
    """Yield the statements of a file, up to `end;`. The last may lack its semicolon."""
    tokens: list[str] = []
    start = end = 0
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
            after = _COMMENT_AFTER.match(file.text, match.end())
            assert after
            above = file.text[end:start].removeprefix("\n").rstrip(" \t")
            yield Statement(
                file, start, file.text[start : match.end()], tuple(tokens), above, after[0]
            )
            tokens, end = [], after.end()
    if tokens and tokens != ["end"]:
        yield Statement(file, start, file.text[start:], tuple(tokens))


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
