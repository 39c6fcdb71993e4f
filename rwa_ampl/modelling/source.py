"""Several models as the one text that an engine reads, with a way back to the user's lines."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import portability
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.statements import Place, Statement, rename

_INDICES = frozenset("cdgklmprsv")  # the stock models' dummy indices
_OPENERS = frozenset(("set", "param", "var", "maximize", "minimize", "subject", "s.t."))
_VALUES = {"master_value": "MasterValue", "pricing_value": "PricingValue"}
OWN = "own "
"""Marks data for a name that the variant declares."""
_PUBLIC = ("master", "oas", "pricing", "oas_pricing")  # the models that variants build on


@dataclass
class Listing:
    """Text, and for each of its lines the statement and the place that it came from."""

    lines: list[str] = field(default_factory=list)
    _origins: list[tuple[Statement, int]] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(line + "\n" for line in self.lines)

    def add(self, statement: Statement, text: str, first_line: int = 0) -> None:
        """Append text whose first line is that many lines below the statement's own first."""
        for number, line in enumerate(text.split("\n"), first_line):
            self.lines.append(line)
            self._origins.append((statement, number))

    def origin(self, line: int) -> tuple[Statement, Place]:
        """Where a line of the text, counted from 1, came from."""
        statement, below = self._origins[min(max(line, 1), len(self.lines)) - 1]
        lines = statement.file.text.split("\n")
        number = statement.place.line + min(max(below, 0), statement.text.count("\n"))
        return statement, Place(statement.file.name, number, lines[number - 1])


class Source:
    """The named models, read in order.

    The objective declared last is the one that counts, so that an .add.mod can bring its own.
    If a model declares `master_value` or `pricing_value`, the objective before it becomes that
    variable's value. fibres.mod comes first, so that a master can use its names anywhere.
    """

    def __init__(
        self,
        library: Library,
        names: Sequence[str],
        without: Collection[Statement] = (),
        continuous: Collection[str] = (),
        rewritten: Mapping[Statement, str] | None = None,
    ) -> None:
        """`without` are statements to leave out, `continuous` variables to relax, and `rewritten`
        declarations to read with another text."""
        self._rewritten = rewritten or {}
        self.names, self._continuous, self._library = tuple(names), continuous, library
        everything = library.statements(sorted(names, key=lambda name: name != "fibres"))
        self.objective = last_objective(everything)
        self.statements = [
            s
            for s in everything
            if s not in without and (s.kind != "objective" or s is self.objective)
        ]
        self.edited = library.added(names)
        self._helpers = library.statements(name for name in names if name not in _PUBLIC)
        taken = {s.name for s in self._helpers if s.name} | {*_VALUES.values()}
        self._clashes = {
            s.name: f"{s.name}_" for s in self.edited if s.name in taken and s not in self._helpers
        }
        """A variant need not know the helper models' names, so its own give way to them."""
        self.model, self.data = Listing(), Listing()
        self._write(everything)
        self._data = [s for name in names for s in library[name].data]
        for name in names:
            for statement in library[name].data:
                self.data.add(
                    statement, rename(statement.text, self._clashes if name in _PUBLIC else {})
                )

    @property
    def declared(self) -> set[str]:
        return {statement.name for statement in self.statements}

    def wanted(self, data: Data) -> Data:
        """The part of the driver's data that these models declare and do not define themselves."""
        takes = {s.name for s in self.statements if s.kind in ("set", "param") and not _defined(s)}
        own = {key[len(OWN) :]: value for key, value in data.items() if key.startswith(OWN)}
        return {
            **{name: value for name, value in data.items() if name in takes},
            **{self.spelled(name): value for name, value in own.items() if name in takes},
        }

    def spelled(self, name: str) -> str:
        """The name that the engine knows one of the variant's declarations by."""
        return self._clashes.get(name, name)

    def refuse_misreadings(self, embedded: bool) -> None:
        """Stop at AMPL syntax that MathProg would accept with another meaning."""
        for statement in self.statements:
            if embedded and portability.misread_by_mathprog(statement):
                raise statement.place.error(portability.ampl_only(statement))

    def explain_crash(self, last_words: str) -> ModelError | None:
        """The translator died. That is the fault of an edit, if there is one."""
        if not self.edited:
            return None
        return self.edited[0].place.error(
            f"the translator stopped ({last_words}) on the edits that start here. Look for a "
            "definition that refers to itself without end, or for a set of enormous size. "
            "If the model really needs more memory, raise RWA_AMPL_MEMORY_MB."
        )

    def explain(self, part: str, line: int, message: str, embedded: bool) -> ModelError:
        """An engine's complaint about a line of the "model" or "data" text, in the user's terms."""
        if part == "driver":
            return self._named_in(message).place.error(
                f"{message}. The declaration must fit the data that the driver gives it."
            )
        if line:
            listing = self.data if part == "data" and self.data.lines else self.model
            statement, place = listing.origin(line)
        else:
            statement = self._named_in(message)
            place = statement.place
        if missing := re.search(r"no (?:value|data) for (?:set )?(\w+)", message):
            return self._missing(missing[1], message, place)
        if part == "model" and (entry := self._data_behind(message)):
            return entry.place.error(f"{message}. The data must fit its declaration.")
        if embedded and part == "model" and (foreign := portability.ampl_only(statement)):
            return place.error(f"{foreign} ({message})")
        if part == "model" and (slip := self._slip(statement, message)):
            return place.error(slip)
        if twice := re.match(r"(\w+) (?:multiply declared|is already defined)", message):
            others = [s.place for s in self.statements if s.name == twice[1]]
            if len(others) > 1 and others[0] in [s.place for s in self.edited]:
                return others[0].error(f"{twice[1]} is declared again later. Choose another name.")
            return place.error(f"{message}. Choose another name, or edit the first declaration.")
        return place.error(f"{message}{_cure(message)}")

    def _slip(self, statement: Statement, message: str) -> str:
        """The translator's words for the commonest slips would send the user the wrong way."""
        words = statement.outline.split()
        if arc := re.search(r"\[[^\]'\"]*?(\w+(?:>\w+)+)[^\]'\"]*\]", statement.text):
            return f"{message}. The name of an arc needs quotes: write '{arc[1]}'."
        if "syntax error" in message and _OPENERS.intersection(words[1:]):
            return f"{message}. Look for a missing semicolon at the end of the statement before."
        if statement.kind == "constraint" and ":" not in words:
            return "this constraint lacks its name or its colon. Write `subject to Name: ...;`."
        unknown = re.match(r"(\w+) (?:is )?not defined", message)
        if unknown and unknown[1] not in self._library.lost(self.names):
            models = (*_PUBLIC, "route")
            homes = [name for name in models if unknown[1] in self._library.stock_names(name)]
            homes += ["master"] * (unknown[1] == "load")
            if homes and Path(statement.file.name).name.partition(".")[0] not in homes:
                files = " or ".join(f"{name}.add.mod" for name in homes)
                return f"{message} in this model. A rule on {unknown[1]} belongs in {files}."
        return ""

    def _named_in(self, message: str) -> Statement:
        """The statement that a complaint without a line is about."""
        words = set(re.findall(r"\w+", message))
        in_value = not words.isdisjoint(_VALUES.values())
        named = [s for s in self.edited if s.name in words or (in_value and s.kind == "objective")]
        return (named or self.edited or self.statements)[0]

    def _data_behind(self, message: str) -> Statement | None:
        """Data is checked against its declaration only where it is used, which misleads."""
        if stranger := re.match(r"(\w+)\[(.*)\] out of domain", message):
            index = _bare(stranger[2])
            given = (s for s in self._data if stranger[1] in s.tokens)
            return next((s for s in given if index in _bare(s.text)), None)
        found = re.match(r"(\w+)(\[.*\])? (= .* not |contains .* which not )", message)
        return next((s for s in self._data if found and found[1] in s.tokens), None)

    def _missing(self, name: str, message: str, place: Place) -> ModelError:
        if name == "km":
            return place.error(f"{message}. Give every link of the instance its km.")
        declaration = next((s.place for s in self.statements if s.name == name), place)
        dat = re.sub(r"(\.add)?\.mod$", ".dat", declaration.file)
        return declaration.error(f"{message}. Give the data in {dat}, or declare a default.")

    def _write(self, everything: list[Statement]) -> None:
        kept = {id(statement) for statement in self.statements}
        renames: dict[str, str] = {}
        previous: Statement | None = None
        for statement in everything:
            if previous is None or previous.file is not statement.file:
                # A name that an earlier file declared cannot serve this one as a dummy index.
                seen = {s.name for s in everything[: everything.index(statement)]}
                seen &= _INDICES | {s.name for s in self._helpers}
                own = [s for s in everything if s.file is statement.file]
                renames = {n: f"{n}_" for n in seen if any(s.has_index(n) for s in own)}
                renames |= {} if statement in self._helpers else self._clashes
                previous = None
            self._write_comments(previous, statement)
            text = rename(self._rewritten.get(statement, statement.text), renames)
            if statement.kind == "var" and statement.name in self._continuous:
                text = re.sub(r"\binteger\b\s*,?", "", text)
            if id(statement) not in kept:
                text = "\n".join(f"# (left out) {line}" for line in text.split("\n"))
            self.model.add(statement, text + _line_comment(statement))
            if statement.name in _VALUES and statement in self._helpers:
                before = everything[: everything.index(statement)]
                self._write_value(statement.name, last_objective(before))
            previous = statement

    def _write_comments(self, previous: Statement | None, statement: Statement) -> None:
        start = previous.end + len(_line_comment(previous)) if previous else 0
        between = statement.file.text[start : statement.start].removeprefix("\n").rstrip(" \t")
        if between := rename(between, {";": ""}):  # MathProg refuses an empty statement
            self.model.add(statement, between.removesuffix("\n"), -between.count("\n") - 1)

    def _write_value(self, name: str, objective: Statement) -> None:
        expression = objective.text_after(":")
        below = objective.text.count("\n") - expression.count("\n")
        expression = rename(expression, self._clashes)
        sign = "-" if objective.tokens[0] == "minimize" else ""
        self.model.add(objective, f"subject to {_VALUES[name]}: {sign}{name} = {expression}", below)


def last_objective(statements: Sequence[Statement]) -> Statement:
    """The objective that counts."""
    objectives = [s for s in statements if s.kind == "objective"]
    if not objectives:
        raise statements[0].file.place(0).error("there is no objective. Put the stock one back.")
    return objectives[-1]


def _line_comment(statement: Statement) -> str:
    """The comment that follows a statement on its last line."""
    match = re.compile(r"[ \t]*#[^\n]*").match(statement.file.text, statement.end)
    return match[0] if match else ""


def _bare(text: str) -> str:
    """Its words and numbers, each between spaces."""
    return re.sub(r"\W+", " ", f" {text} ")


def _defined(statement: Statement) -> bool:
    return ":=" in statement.tokens or portability.defined_by_equals(statement)


def _cure(message: str) -> str:
    if re.match(r"alpha\[.* out of domain", message):
        return (
            ". alpha[s,d,l] exists only for (s,d) in SD and l in USABLE[s,d], which the driver "
            "often narrows. Index over that set, as in `sum {l in USABLE[s,d] inter FIBRES}`."
        )
    cures = {
        "colon missing": "Write `subject to Name: ...;` or `maximize Name: ...;`, spelt just so.",
        "floating-point overflow": "If this is Infinity, use a large number instead.",
        "not defined": "Check the spelling, and declare a name before its use.",
        "out of domain": "That member is not in the set. SD holds only the pairs with traffic.",
        "linear form": "The models must stay linear in their variables.",
        "has invalid type": "The models must stay linear: variables cannot go in a function, "
        "a condition or a subscript, as AMPL allows with some solvers. Add a variable and "
        "linear constraints instead.",
        "already provided": "The driver gives this data. Change the instance, or use a new name.",
        "too large": "Scale the numbers down.",
        "check failed": "The data breaks this check.",
    }
    return next((f". {cure}" for sign, cure in cures.items() if sign in message), "")
