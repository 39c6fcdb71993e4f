"""Find switchings that keep the master's rules on x: (14), (15), and a variant's own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext


class SwitchingRules:
    """Solves oas_choice.mod, which installs the connections that are wished for most."""

    def __init__(self, context: RunContext) -> None:
        self._context, self._net = context, context.net
        # Spare budget is worth spending, and best spent on connections that the instance has.
        self._usual = self._labelled({c: 1 + (c in self._net.given) for c in self._net.choices})
        self._wishes = self._usual
        self._model = context.open_relaxation(["oas_choice"], {"choice_wish": self._wishes})
        added = context.library.added(context.edits.master)
        self.stock = not context.library.lost(["oas"]) and all("x" not in s.tokens for s in added)
        """Whether the rules are just (14) and (15)."""
        self.witness: Switching = frozenset()
        """The last switching found."""
        if not self._solve({}):
            raise diagnosis.infeasible(self._model.source, self._feasible_without)

    def allow(self, fixed: Mapping[int, int]) -> bool:
        """Return whether these x can be completed to a switching that keeps the rules."""
        known = all((c in self.witness) == bool(value) for c, value in fixed.items())
        return known or self._solve(fixed)

    def complete(self, fixed: Mapping[int, int]) -> Switching | None:
        """Complete these x to an allowed switching with as many connections as possible."""
        return self.witness if self._solve(fixed) else None

    def closest(self, x: Switching, wish: Mapping[int, float]) -> Switching:
        """Change x only on the connections in `wish`, to maximise the installed weight."""
        others = {c: int(c in x) for c in self._net.choices if c not in wish}
        wishes = self._labelled({c: weight + TOLERANCE for c, weight in wish.items()})
        return self.witness if self._solve(others, wishes) else x

    def spread(
        self, least: Mapping[int, float], fixed: Mapping[int, int]
    ) -> dict[int, float] | None:
        """Return fractional x of at least these values, with spare budget spent on the largest."""
        wishes = self._labelled({c: least.get(c, 0.0) + 1e-4 for c in self._net.choices})
        floors = self._labelled({c: max(value - 1e-7, 0.0) for c, value in least.items()})
        with self._context.open_relaxation(
            ["oas_choice"], {"choice_wish": wishes, "choice_least": floors}
        ) as model:
            model.fix("x", self._labelled(fixed))
            x = model.values("x") if model.solve(relax=True).solved else None
        return None if x is None else {self._net.connection_number[c]: x[c] for c in x}

    def _solve(self, fixed: Mapping[int, int], wishes: dict[str, float] | None = None) -> bool:
        label, wishes = self._net.connection_labels, wishes or self._usual
        if wishes != self._wishes:
            self._model.set_data({"choice_wish": wishes})
            self._wishes = wishes
        self._model.unfix("x", [label[c] for c in self._net.choices if c not in fixed])
        self._model.fix("x", self._labelled(fixed))
        # The wishes are not worth a long search, but whether any switching exists must be known.
        result = self._model.solve(purpose="quick", nodes=len(self._net.choices) + 1)
        if result.status == "unknown":
            result = self._model.solve(purpose="quick", gap=1.0)
        if result.solved:
            x = self._model.values("x")
            self.witness = frozenset(self._net.connection_number[c] for c in x if x[c] > 0.5)
        elif result.status == "unknown":
            self._context.engine.check_time()
        return result.solved

    def _labelled(self, values: Mapping[int, float]) -> dict[str, float]:
        return {self._net.connection_labels[c]: values[c] for c in sorted(values)}

    def _feasible_without(self, rules: Sequence[Statement]) -> bool:
        with self._context.open_relaxation(["oas_choice"], {}, rules) as model:
            return model.solve(purpose="quick").status != "infeasible"
