"""Find what an edited master adds to a configuration's column, beyond the stock a and b."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.statements import Statement, depending_on


@dataclass(frozen=True)
class Entry:
    """A master parameter over CONFIGS, which the pricing variable of the same name fills."""

    name: str
    leading: bool
    """Whether the configuration is its first index. Otherwise it is the last."""


class ColumnEdits:
    """Finds the master's statements on configurations, and classifies the edited ones."""

    def __init__(self, library: Library, master: Sequence[str], pricing: Sequence[str]) -> None:
        added, stock = library.added(master), library.stock_names(*master)
        route_names = {"a", "b", "SERVING", "USING"} & stock
        on_columns = depending_on({"CONFIGS", "z", *route_names}, library.statements(master))
        self.names = {s.name for s in on_columns if s.is_declaration}
        """The sets, parameters and variables that depend on the configurations."""
        self.rules = [s for s in on_columns if s.is_rule]
        """The constraints on configurations, stock ones included. A relaxation leaves them out."""

        filled = {s.name for s in library.added(pricing) if s.kind == "var"}
        filled -= {"z", *route_names, *library.given(master)}
        self.entries = {s: entry for s in added if s.name in filled and (entry := as_entry(s))}
        """The variant's own column entries, by their declarations in the master."""
        self.edited = [s for s in added if s in on_columns and s not in self.entries]
        """The edits that may give a column another reduced cost than (6)."""

        affine = [s for s in self.edited if _is_affine(s, self.entries.values(), self.names)]
        self.not_affine = [s for s in self.edited if s not in affine]
        """Those edits in which a column is not plainly a linear function of its configuration."""
        self.on_routes = [
            s for s in self.edited if s not in affine or {"a", "b"} & stock & s.mentions
        ]
        """Those that may ask for more routes than the plan lights. Such routes are `spare`."""
        self.sums = [s for s in affine if route_names.isdisjoint(s.mentions)]
        """Those that see only totals of z and of entries. The routing LP can keep them."""
        if "CONFIGS" in library.lost(master):
            self.sums = []

    @property
    def affine(self) -> bool:
        """Whether the master's duals give every possible column its reduced cost."""
        return not self.not_affine

    @property
    def spare(self) -> bool:
        """Whether a plan may need spare routes."""
        return bool(self.on_routes)


def as_entry(statement: Statement) -> Entry | None:
    """Return the entry that a parameter indexed by CONFIGS declares, or else None."""
    if statement.kind != "param" or not statement.awaits_data:
        return None
    index = " ".join(statement.indexing)
    if re.match(r"\{ (\w+ in )?CONFIGS [,}]", index):
        return Entry(statement.name, leading=True)
    if re.search(r", (\w+ in )?CONFIGS \}$", index):
        return Entry(statement.name, leading=False)
    return None


def _is_affine(statement: Statement, entries: Collection[Entry], columns: Collection[str]) -> bool:
    """Return whether columns appear only in `sum {c in CONFIGS} z[c]`, perhaps times one entry.

    `columns` are all the names that depend on configurations. This errs on the safe side: any
    other spelling counts as not affine.
    """
    if statement.kind not in ("constraint", "objective"):
        return False
    words = " ".join(statement.tokens)
    own = [entry.name for entry in entries if entry.leading]
    # Outside SERVING[s,d], a[c,s,d] is 0, and likewise b outside USING[l]. For an entry with the
    # same subscripts, exact pricing checks that before it claims a bound.
    for part, name in (("SERVING", "a"), ("USING", "b")):
        stock = rf"{name} \[ \1 , \2 \]"
        entry = rf"(?:{'|'.join(own) or '(?!)'}) \[ \1 (?:, \w+ )*, \2 (?:, \w+ )*\]"
        sparse_sum = rf"\{{ (\w+) in {part} \[ ([^\]]*) \] \}}(?= (?:{stock}|{entry}) \* z )"
        words = re.sub(sparse_sum, r"{ \1 in CONFIGS }", words)
    leading = "|".join([*sorted({"a", "b"}.intersection(columns)), *own])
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
