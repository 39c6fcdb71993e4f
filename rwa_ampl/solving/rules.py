"""The master's rules on x alone: (14), (15), and whatever a variant adds or puts in their place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rwa_ampl.modelling.statements import Statement
from rwa_ampl.solving import diagnosis
from rwa_ampl.solving.search import Search, Switching


class SwitchingRules:
    """Answers whether some fixed x can be completed to a switching that keeps the rules."""

    def __init__(self, search: Search) -> None:
        self._search, self._net = search, search.net
        self._model = search.open_relaxation([], {})
        self.witness: Switching = frozenset()
        """The last completion found."""
        if not self._solve({}):
            raise diagnosis.infeasible(self._model.source, self._feasible_without)

    def allow(self, fixed: Mapping[int, int]) -> bool:
        known = all((c in self.witness) == bool(value) for c, value in fixed.items())
        return known or self._solve(fixed)

    def _solve(self, fixed: Mapping[int, int]) -> bool:
        label = self._net.connection_labels
        self._model.unfix("x", [label[c] for c in self._net.choices if c not in fixed])
        self._model.fix("x", {label[c]: value for c, value in fixed.items()})
        result = self._model.solve(light=True)
        if result.status == "unbounded":  # only without the rules on z; the master will tell
            self.witness = frozenset(c for c, value in fixed.items() if value)
        elif result.solved:
            x = self._model.values("x")
            self.witness = frozenset(self._net.connection_number[c] for c in x if x[c] > 0.5)
        elif result.status == "unknown":
            self._search.engine.check_time()
        return result.solved or result.status == "unbounded"

    def _feasible_without(self, rules: Sequence[Statement]) -> bool:
        with self._search.open_relaxation([], {}, rules) as model:
            return model.solve(light=True).status != "infeasible"
