"""Search for a better switching, a few neighbouring nodes at a time, judged by the warm LP.

At the chosen nodes, light may trespass on connections that are not installed, for a small fine.
The connections that carry most are then installed, the fines on trespassers are raised, and the LP
is solved again, until no light trespasses. The outcome is kept if it is better, or nearly so.
Single swaps polish the result.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping

from rwa_ampl.configuration import (
    Switching,
)
from rwa_ampl.dive.routing import Routing
from rwa_ampl.record import Record
from rwa_ampl.switching.rules import SwitchingRules
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.setting import Setting

_FINES = (0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.7, 1.5)  # per lightpath, by grade
_WHOLE_NETWORK_TRIES = 3
_SOLVES_PER_CONNECTION = 24
_POLISH = 0.5  # the further share of solves for single swaps
_WORK = 2.4e10  # solves times routes squared
_YIELDS = 5
_WARMTH = 0.04  # per wavelength: the loss that is still accepted at times, at the start


class Rerouting:
    def __init__(
        self,
        setting: Setting,
        record: Record,
        routing: Routing,
        rules: SwitchingRules,
        x: Switching,
    ) -> None:
        self._setting, self._record = setting, record
        self._net, self._rules = setting.net, rules
        net = setting.net
        routes = routing.promising_routes()
        self._fines = _fines(setting, routing)
        self._lp = Routing(setting, routes, self._fines, like=routing)
        self._grades: dict[int, int] = {}
        self._nodes = [
            node
            for node, at in net.candidates.items()
            if at and (not rules.stock or 0 < net.budgets[node] < len(at))
        ]
        self._solves = self._tries = 0
        self._x = self.best = x
        self._lp.switch(x)
        self._value = self._best_value = self._lp.generate()
        self._objective = self._lp.objective() if math.isfinite(self._value) else -math.inf

    def run(self) -> Iterator[Switching]:
        """Anneal from the best switching. Now and then, yield the best if it promises a gain."""
        setting, record = self._setting, self._record
        first, budget = self._solves, self._budget()
        self._x, self._value, told = self.best, self._best_value, self.best
        next_yield = first + budget / _YIELDS
        while self._nodes and (done := (self._solves - first) / budget) < 1 and not record.done:
            record.phase("improving the switching", f"{self._solves} LPs")
            warmth = self._lp.unit * (_WARMTH * self._net.wavelengths * (1 - done) + 0.01)
            self._try(self._value + warmth * math.log(1 - setting.random.random()))
            good_enough = (
                self._objective >= record.bound - record.gap * abs(record.bound) - TOLERANCE
            )
            if self.best is not told and (good_enough or self._solves >= next_yield):
                told, next_yield = self.best, self._solves + budget / _YIELDS
                if not record.reached(self._objective):
                    yield self.best
        if self._rules.stock and self._setting.engine.warm:
            self._polish(self._solves + budget * _POLISH)

    def _budget(self) -> float:
        """LP solves for one run: more for more connections, fewer where each one is slow."""
        choices = len(self._net.choices)
        solves = min(
            _SOLVES_PER_CONNECTION * choices, choices**2, _WORK / max(len(self._lp.routes), 1) ** 2
        )
        if not self._setting.engine.warm:
            solves /= 30
        elif not self._rules.stock:
            solves /= 4
        return max(solves, 10)

    def _try(self, acceptable: float) -> None:
        """Choose anew at some nodes. Fines only lower the LP, so a poor try ends early."""
        rng, lp = self._setting.random, self._lp
        nodes, x = self._region(), self._x
        lowest = rng.randrange(4)
        grades = {
            c: lowest + rng.randrange(2) for node in nodes for c in self._net.candidates[node]
        }
        if rng.random() < 0.5:
            x = self._rules.closest(x, {c: rng.random() for c in grades}, nodes)
        while True:
            lp.switch(x)
            self._fine({c: grade for c, grade in grades.items() if c not in x})
            self._solves += 1
            if not acceptable < lp.solve() < math.inf:
                return
            loads = lp.loads()
            trespassed = [c for c in self._grades if loads.get(c, 0.0) > TOLERANCE]
            if not trespassed:
                break
            wish = {
                c: loads[c] * self._fines[c, min(grades[c], len(_FINES) - 1)]
                for c in grades
                if c in loads
            }
            x = self._rules.closest(x, wish, nodes)
            for connection in trespassed:
                grades[connection] += 1
        self._fine({})
        if x != self._x:
            self._accept(x)

    def _polish(self, until: float) -> None:
        """Swap single connections of the best switching, for as long as that gains."""
        lp, last = self._lp, None
        self._fine({})
        while last is not self.best and not self._record.done:
            last = self.best
            for node in self._nodes:
                self._record.phase("improving the switching", f"{self._solves} LPs")
                for x in self._swaps(node):
                    if self._solves >= until:
                        return
                    lp.switch(x)
                    self._solves += 1
                    if self._best_value + TOLERANCE < lp.solve() < math.inf:
                        self._accept(x)

    def _swaps(self, node: str) -> Iterator[Switching]:
        """The switchings that differ from the best one, as it then is, by one swap at a node.

        The LP gains at most W times the toll of the new connection less that of the old one.
        """
        priced, tolls = None, {}
        for old, new in itertools.permutations(self._net.candidates[node], 2):
            if priced is not self.best:
                self._lp.switch(priced := self.best)
                self._lp.generate()
                tolls = self._lp.duals.tolls
            dearer = tolls.get(new, 0.0) > tolls.get(old, 0.0) + TOLERANCE
            if dearer and old in self.best and new not in self.best:
                wish = {**dict.fromkeys(self.best, 2), new: 1, old: 0}
                if (x := self._rules.closest(self.best, wish, [node])) != self.best:
                    yield x

    def _accept(self, x: Switching) -> None:
        self._x, self._value = x, self._lp.generate()
        if self._value > self._best_value + TOLERANCE:
            self.best, self._best_value, self._objective = x, self._value, self._lp.objective()

    def _region(self) -> list[str]:
        """Nodes with a choice, collected along random links."""
        net, rng = self._net, self._setting.random
        self._tries += 1
        if self._tries <= _WHOLE_NETWORK_TRIES:
            return self._nodes
        size, reached = rng.randint(3, 12), [rng.choice(self._nodes)]
        for _ in range(20 * size):
            if fibres := net.leaving[rng.choice(reached)]:
                reached = list(dict.fromkeys([*reached, net.fibres[rng.choice(fibres)].head]))
        return [node for node in reached if node in self._nodes][:size]

    def _fine(self, grades: Mapping[int, int]) -> None:
        """Allow trespassing on just these connections. Past the last grade it is forbidden."""
        label = self._net.connection_labels
        grades = {c: grade for c, grade in grades.items() if grade < len(_FINES)}
        self._lp.model.fix(
            "route_trespass", {(label[c], g): 0 for c, g in self._grades.items() - grades.items()}
        )
        self._lp.model.unfix(
            "route_trespass", [(label[c], g) for c, g in grades.items() - self._grades.items()]
        )
        self._grades = grades


def _fines(setting: Setting, routing: Routing) -> dict[tuple[int, int], float]:
    """By connection and grade. Each connection's are a little different, which breaks ties."""
    # Under an edited objective, the dearest fine should outweigh the most valuable lightpath.
    top = 1.0 if setting.edits.stock_objective else max([1.0, *routing.duals.worth.values()])
    step = (top / routing.unit) ** (1 / (len(_FINES) - 1))
    spread = {c: setting.random.uniform(0.7, 1.4) for c in sorted(setting.net.choices)}
    return {
        (connection, grade): fine * step**grade * routing.unit * spread[connection]
        for connection in spread
        for grade, fine in enumerate(_FINES)
    }
