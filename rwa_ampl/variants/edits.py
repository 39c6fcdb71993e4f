"""What the user's edits leave standing.

Every shortcut in the solver rests on some fact about the stock models. Here each fact is checked
against the text in use, and an edit that might break it switches the shortcut off.
"""

from __future__ import annotations

import re

from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import last_objective
from rwa_ampl.modelling.statements import Statement

_COLUMN_NAMES = frozenset(("CONFIGS", "SERVING", "USING", "a", "b", "z"))
_COLUMN_CORE = _COLUMN_NAMES | {"SD", "W", "Wavelengths", "Support", "CANDIDATES", "Installed"}


class Edits:
    """The edits to the models of one problem."""

    def __init__(self, library: Library, oas: bool) -> None:
        self._library = library
        self.master = ("master", "oas") if oas else ("master",)
        self.pricing = ("pricing", "oas_pricing") if oas else ("pricing",)
        self.routing = ("routing", "oas_routing") if oas else ("routing",)

        on_columns = self._on_columns()
        objective = last_objective(library.statements(self.master))
        self.column_rules = [s for s in on_columns if s.kind in ("constraint", "check")]
        """The master's constraints on configurations, which its relaxations leave out."""
        self.column_edits = [s for s in library.added(self.master) if s in on_columns]
        """Edits that change a configuration's column, so that (6) misses part of its cost."""
        self.stock_master = not library.edited(self.master)
        budgets_edited = library.lost(self.master) & {"S", "Budget"}
        self.stock_pricing = not library.edited(self.pricing) and not budgets_edited
        """Any fibre-disjoint routes through an allowed switching make a configuration."""
        self.stock_objective = objective not in library.added(self.master)
        self.minimises = objective.tokens[0] == "minimize"
        self.affine_columns = all(map(_is_affine, self.column_edits))
        """A column depends on its own configuration alone, and linearly."""

        self.keeps_to_w = not library.lost(self.master) & {"W", "Wavelengths", "z"}
        """The z still sum to W at most."""

        lost_pricing = library.lost(self.pricing)
        self.pricing_proves = (
            self.affine_columns
            and not lost_pricing & {"SD", "USABLE", "u2", "u3", "u13", "toll", "Tolls", "Routes"}
            and last_objective(library.statements(self.pricing)) not in library.added(self.pricing)
        )
        """The pricing problem's optimum is the largest reduced cost."""
        self.routing_relaxes = (
            not library.lost(self.master) & _COLUMN_CORE
            and objective not in on_columns
            and lost_pricing <= {"ReducedCost", "Budget"}
        )
        """Every solution of the master in use is a flow that keeps to W on each fibre."""

    def _on_columns(self) -> list[Statement]:
        """The master's statements that depend on the configurations, however indirectly."""
        names, found = set(_COLUMN_NAMES), []
        for statement in self._library.statements(self.master):
            if names.intersection(statement.tokens):
                found.append(statement)
                if statement.kind in ("set", "param", "var"):
                    names.add(statement.name)
        return found


def _is_affine(statement: Statement) -> bool:
    """Whether configurations appear only as `sum {c in CONFIGS} ... z[c]`, perhaps times a or b.

    This errs on the safe side: any other spelling counts as not affine.
    """
    if statement.kind not in ("constraint", "objective"):
        return False
    words = " ".join(statement.tokens)
    for part, entry in (("SERVING", "a"), ("USING", "b")):  # outside these, the entry is 0
        stock_sum = rf"\{{ (\w+) in {part} \[ ([^\]]*) \] \}}(?= {entry} \[ \1 , \2 \] \* z )"
        words = re.sub(stock_sum, r"{ \1 in CONFIGS }", words)
    for c in set(re.findall(r"(\w+) in (?:CONFIGS|SERVING|USING)\b", words)):
        z, entry = rf"z \[ {c} \]", rf"[ab] \[ {c} ,[^\]]*\]"
        alone = r"(?<![\^/] )(?<!\*\* )(?<!div )(?<!mod )(?<!less )\b"
        term = rf"{alone}{entry} \* {z}|\b{z} \* {entry}(?! (\^|\*\*))|\b{z}"
        words = re.sub(term, "TERM", words)
        words = re.sub(rf"(sum \{{(?:[^{{}}:]* ,)?) {c} in CONFIGS\b", r"\1", words)
        # A sum over part of the configurations is affine only where the rest add nothing.
        if re.search(rf"\b{c}\b", words):
            return False
    return not _COLUMN_NAMES.intersection(words.split())
