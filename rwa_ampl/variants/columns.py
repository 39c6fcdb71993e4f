"""Recognise, in a variant's text, what it adds to a configuration's column and to its price."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from rwa_ampl.modelling.statements import Statement

COLUMN_NAMES = frozenset(("CONFIGS", "SERVING", "USING", "a", "b", "z"))


@dataclass(frozen=True)
class Entry:
    """A master parameter over CONFIGS, which the pricing variable of the same name fills."""

    name: str
    leading: bool
    """Whether the configuration is its first index. Otherwise it is the last."""


def depending_on(names: Collection[str], statements: Iterable[Statement]) -> list[Statement]:
    """The statements that mention these names, however indirectly."""
    tainted, found = set(names), []
    for statement in statements:
        if any(word in tainted and not statement.has_index(word) for word in statement.tokens):
            found.append(statement)
            if statement.kind in ("set", "param", "var"):
                tainted.add(statement.name)
    return found


def awaits_data(statement: Statement) -> bool:
    """Whether it declares a parameter without defining it."""
    return statement.kind == "param" and not re.search(r" (:=|(?<![<>!] )=) ", statement.outline)


def indexing(statement: Statement) -> tuple[str, ...]:
    """The tokens of the braces after a declared name, if there are any."""
    depth = 0
    for end, token in enumerate(statement.tokens[2:], 3):
        depth += (token == "{") - (token == "}")
        if not depth:
            return statement.tokens[2:end] if token == "}" else ()
    return ()


def with_default_zero(statement: Statement) -> str:
    """A parameter's declaration, for data that lists no zeros."""
    return f"{statement.text_through(2 + len(indexing(statement)))} default 0;"


def as_entry(statement: Statement) -> Entry | None:
    """The entry that a parameter over CONFIGS would be."""
    index = " ".join(indexing(statement)) if awaits_data(statement) else ""
    if re.match(r"\{ (\w+ in )?CONFIGS [,}]", index):
        return Entry(statement.name, leading=True)
    if re.search(r", (\w+ in )?CONFIGS \}$", index):
        return Entry(statement.name, leading=False)
    return None


def is_affine(statement: Statement, entries: Collection[Entry], columns: Collection[str]) -> bool:
    """Whether configurations appear only as `sum {c in CONFIGS} ... z[c]`, perhaps times one entry.

    `columns` are all the names that depend on configurations. This errs on the safe side: any
    other spelling counts as not affine.
    """
    if statement.kind not in ("constraint", "objective"):
        return False
    words = " ".join(statement.tokens)
    for part, entry in (("SERVING", "a"), ("USING", "b")):  # outside these, the entry is 0
        stock_sum = rf"\{{ (\w+) in {part} \[ ([^\]]*) \] \}}(?= {entry} \[ \1 , \2 \] \* z )"
        words = re.sub(stock_sum, r"{ \1 in CONFIGS }", words)
    leading = "|".join(["a", "b", *(e.name for e in entries if e.leading)])
    trailing = "|".join(e.name for e in entries if not e.leading) or "(?!)"
    for c in set(re.findall(r"(\w+) in (?:CONFIGS|SERVING|USING)\b", words)):
        z, others = rf"z \[ {c} \]", rf"(?:(?!\b{c}\b)[^\[\]])*"
        entry = rf"(?:(?:{leading}) \[ {c} (?:,{others})?\]|(?:{trailing}) \[{others}, {c} \])"
        alone = r"(?<![\^/] )(?<!\*\* )(?<!div )(?<!mod )(?<!less )\b"
        term = rf"{alone}{entry} \* {z}|\b{z} \* {entry}(?! (\^|\*\*))|\b{z}"
        words = re.sub(term, "TERM", words)
        words = re.sub(rf"(sum \{{(?:[^{{}}:]* ,)?) {c} in CONFIGS\b", r"\1", words)
        # A sum over part of the configurations is affine only where the rest add nothing.
        if re.search(rf"\b{c}\b", words):
            return False
    return not set(columns).intersection(words.split())
