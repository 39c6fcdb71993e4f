"""Join several models into the one text that an engine reads, and trace its errors to the files."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import chain_data, portability
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.library import PAPER, Library
from rwa_ampl.modelling.statements import Place, Statement, TextFile, rename

_INDICES = frozenset("cdgklmprsv")  # the paper's dummy indices, which edits often copy
_OPENERS = frozenset(("set", "param", "var", "maximize", "minimize", "subject", "s.t."))
_VALUES = {"master_value": "MasterValue", "pricing_value": "PricingValue"}
_FIRST = ("fibres", "regenerators")  # their names may be used anywhere in the master
OWN = "own "
"""The prefix that marks a name in the driver's data as one that the variant declares."""


@dataclass
class TracedText:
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
        """Return where a line of the text, counted from 1, came from."""
        statement, below = self._origins[min(max(line, 1), len(self.lines)) - 1]
        lines, written = statement.file.text.split("\n"), statement.original or statement
        number = statement.place.line + min(max(below, 0), written.text.count("\n"))
        return statement, Place(statement.file.name, number, lines[number - 1])


class Source:
    """The named models, read in order.

    The objective declared last is the one that counts, so that an .add.mod can bring its own.
    If a model declares `master_value` or `pricing_value`, the objective before it becomes that
    variable's value. With chains.mod, statements about requests are read with the names that
    regenerators.mod has for them.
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
        self._without, self._rewritten = without, rewritten or {}
        self.names, self._continuous, self._library = tuple(names), continuous, library
        everything = library.statements(sorted(names, key=lambda name: name not in _FIRST))
        self.objective = last_objective(everything)
        in_force = (s for s in everything if s.kind != "objective" or s is self.objective)
        self.statements = [s for s in in_force if s not in without]
        self.edited = library.added(names)
        self._helpers = library.statements(name for name in names if name not in PAPER)
        taken = {s.name for s in self._helpers if s.name} | {*_VALUES.values()}
        self._clashes = {
            s.name: f"{s.name}_" for s in self.edited if s.name in taken and s not in self._helpers
        }
        """The new name for each of the variant's names that a layer or helper also declares."""
        self.model, self.data = TracedText(), TracedText()
        self._write(everything)
        self._data = [s for name in names for s in library[name].data]
        for name in names:
            for s in library[name].data:
                self.data.add(s, rename(s.text, self._clashes if name in PAPER else {}))

    @property
    def declared(self) -> set[str]:
        return {statement.name for statement in self.statements}

    def wanted(self, data: Data) -> Data:
        """Return the part of the driver's data that these models declare but do not define."""
        awaited = {s.name for s in self.statements if s.awaits_data}
        own = {key[len(OWN) :]: value for key, value in data.items() if key.startswith(OWN)}
        return {
            **{name: data[name] for name in data if name in awaited - self._self_supplied},
            **{self.spelled(name): value for name, value in own.items() if name in awaited},
        }

    @cached_property
    def _self_supplied(self) -> set[str]:
        """The variant's names that have a default or data, even if the driver knows such a name.

        USABLE is among them once it is edited, since the driver narrows it only to save time.
        """
        library, paper = self._library, [name for name in self.names if name in PAPER]
        supplied = {s.name for s in library.added(paper) if "default" in s.tokens}
        supplied |= library.given(paper).keys()
        return supplied - (library.stock_names(*self.names) - {"USABLE"})

    def unscaled(self) -> Source:
        """Return the same models with the objective as the user wrote it."""
        objective = {self.objective: (self.objective.original or self.objective).text}
        rewritten = {**self._rewritten, **objective}
        return Source(self._library, self.names, self._without, self._continuous, rewritten)

    def spelled(self, name: str) -> str:
        """Return the engine's name for a variant's declaration, which a clash may have changed."""
        return self._clashes.get(name, name)

    def as_users_mean(self, name: str) -> str:
        """Return the engine's name for a user's variable. With chains, y means y_requests."""
        return chain_data.REQUEST_NAMES.get(name, name) if "chains" in self.names else name

    def refuse_misreadings(self, embedded: bool) -> None:
        """Stop at AMPL syntax that MathProg would accept with another meaning."""
        for statement in self.statements:
            if embedded and portability.misread_by_mathprog(statement):
                raise statement.place.error(portability.ampl_only(statement))

    def explain_crash(self, last_words: str) -> ModelError | None:
        """Return an error that blames a crash of the translator on the edits, if there are any."""
        if not self.edited:
            return None
        return self.edited[0].place.error(
            f"the translator stopped ({last_words}) on the edits that start here. Look for a "
            "definition that refers to itself without end, or for a set of enormous size. "
            "If the model really needs more memory, raise RWA_AMPL_MEMORY_MB."
        )

    def explain(self, part: str, line: int, message: str, embedded: bool) -> ModelError:
        """Return an engine's error at a line of the "model" or "data" text, in the user's terms."""
        if part == "driver":
            return self._named_in(message).place.error(
                f"{message}. The declaration must fit the data that the driver gives it."
            )
        if line:
            text = self.data if part == "data" and self.data.lines else self.model
            statement, place = text.origin(line)
        else:
            statement = self._named_in(message)
            place = statement.place
        if missing := re.search(r"no (?:value|data) for (?:set )?(\w+)", message):
            return self._missing(missing[1], message, place)
        if part == "model" and (entry := self._data_at_fault(message)):
            return entry.place.error(f"{message}. The data must fit its declaration.")
        if embedded and part == "model" and (foreign := portability.ampl_only(statement)):
            return place.error(f"{foreign} ({message})")
        if part == "model" and (removed := self._removed(statement, message)):
            return removed
        if part == "model" and (mistake := self._common_mistake(statement, message)):
            return place.error(mistake)
        if twice := re.match(r"(\w+) (?:multiply declared|is already defined)", message):
            others = [s.place for s in self.statements if s.name == twice[1]]
            if len(others) > 1 and others[0] in [s.place for s in self.edited]:
                return others[0].error(f"{twice[1]} is declared again later. Choose another name.")
            return place.error(f"{message}. Choose another name, or edit the first declaration.")
        return place.error(f"{message}{_advice(message)}")

    def _removed(self, statement: Statement, message: str) -> ModelError | None:
        """Return an error if a stock file uses a name that an edit took out of another file."""
        name, _, rest = message.partition(" ")
        is_removed = name in self._library.lost(self.names) - self.declared
        if not (is_removed and "not defined" in rest and statement not in self.edited):
            return None
        place = self._library.place_of_loss(self.names, [name])
        if place.file == statement.file.name:
            return None
        return place.error(
            f"this model no longer declares {name}, but this run also reads {statement.place}, "
            f"which needs it. Declare {name} as the stock file does, or edit a copy of that file."
        )

    def _common_mistake(self, statement: Statement, message: str) -> str:
        """Return a better message for a common mistake that the translator misreports, or ""."""
        words = statement.outline.split()
        if arc := re.search(r"\[[^\]'\"]*?(\w+(?:>\w+)+)[^\]'\"]*\]", statement.text):
            return f"{message}. The name of an arc needs quotes: write '{arc[1]}'."
        if "syntax error" in message and _OPENERS.intersection(words[1:]):
            return f"{message}. Look for a missing semicolon at the end of the statement before."
        if statement.kind == "constraint" and ":" not in words:
            return "this constraint lacks its name or its colon. Write `subject to Name: ...;`."
        unknown = re.match(r"(\w+) (?:is )?not defined", message)
        if unknown and unknown[1] not in self._library.lost(self.names):
            models = (*PAPER, "route")
            homes = [name for name in models if unknown[1] in self._library.stock_names(name)]
            homes += ["master"] * (unknown[1] == "load")
            if homes and Path(statement.file.name).name.partition(".")[0] not in homes:
                files = " or ".join(f"{name}.add.mod" for name in homes)
                return f"{message} in this model. A rule on {unknown[1]} belongs in {files}."
        return ""

    def _named_in(self, message: str) -> Statement:
        """Return the statement that a complaint without a line is about."""
        words = set(re.findall(r"\w+", message))
        in_value = not words.isdisjoint(_VALUES.values())
        named = [s for s in self.edited if s.name in words or (in_value and s.kind == "objective")]
        return (named or self.edited or self.statements)[0]

    def _data_at_fault(self, message: str) -> Statement | None:
        """Return the data statement at fault, which the translator reports only at its use."""
        if unknown := re.match(r"(\w+)\[(.*)\] out of domain", message):
            index = _words(unknown[2])
            given = (s for s in self._data if unknown[1] in s.tokens)
            return next((s for s in given if index in _words(s.text)), None)
        found = re.match(r"(\w+)(\[.*\])? (= .* not |contains .* which not )", message)
        return next((s for s in self._data if found and found[1] in s.tokens), None)

    def _missing(self, name: str, message: str, place: Place) -> ModelError:
        if name == "km":
            return place.error(f"{message}. Give every link of the instance its km.")
        declaration = next((s.place for s in self.statements if s.name == name), place)
        dat = re.sub(r"(\.add)?\.mod$", ".dat", declaration.file)
        return declaration.error(f"{message}. Give the data in {dat}, or declare a default.")

    def _write(self, everything: list[Statement]) -> None:
        kept, helpers = set(self.statements), set(self._helpers)
        usual_indices = _INDICES | {s.name for s in helpers}
        declared_in: dict[str, TextFile] = {}
        for at, statement in enumerate(everything):
            # A name that an earlier file declared cannot serve this one as a dummy index.
            taken = statement.indices & declared_in.keys()
            if statement in self.edited:  # in `{(hub,d) in SD}`, hub may be the user's parameter
                taken &= usual_indices
            renames = {n: f"{n}_" for n in taken if declared_in[n] is not statement.file}
            renames |= {} if statement in helpers else self._renames(statement)
            declared_in.setdefault(statement.name, statement.file)

            if above := rename(statement.comment_above, {";": ""}):  # MathProg refuses a lone ;
                self.model.add(statement, above.removesuffix("\n"), -above.count("\n") - 1)
            text = rename(self._rewritten.get(statement, statement.text), renames)
            if statement.kind == "var" and statement.name in self._continuous:
                text = re.sub(r"\binteger\b\s*,?", "", text)
            if statement not in kept:
                text = "\n".join(f"# (left out) {line}" for line in text.split("\n"))
            self.model.add(statement, text + statement.comment_after)
            if statement.name in _VALUES and statement.kind == "var" and statement in helpers:
                self._write_value(statement.name, last_objective(everything[:at]))

    def _renames(self, statement: Statement) -> dict[str, str]:
        if statement in self._about_requests:
            return self._clashes | chain_data.REQUEST_NAMES
        return self._clashes

    @cached_property
    def _about_requests(self) -> set[Statement]:
        if "chains" not in self.names:
            return set()
        paper = self._library.statements(name for name in self.names if name in PAPER)
        own = (s for s in paper if s in self.edited or s.kind == "objective")
        return set(filter(chain_data.is_about_requests, own))

    def _write_value(self, name: str, objective: Statement) -> None:
        expression = objective.text_after(":")
        below = objective.text.count("\n") - expression.count("\n")
        expression = rename(expression, self._renames(objective))
        sign = "-" if objective.tokens[0] == "minimize" else ""
        self.model.add(objective, f"subject to {_VALUES[name]}: {sign}{name} = {expression}", below)


def last_objective(statements: Sequence[Statement]) -> Statement:
    """Return the objective that counts."""
    objectives = [s for s in statements if s.kind == "objective"]
    if not objectives:
        raise statements[0].file.place(0).error("there is no objective. Put the stock one back.")
    return objectives[-1]


def _words(text: str) -> str:
    """Return its words and numbers, each between spaces."""
    return re.sub(r"\W+", " ", f" {text} ")


def _advice(message: str) -> str:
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
