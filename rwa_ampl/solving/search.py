"""The state of one solve: its inputs, the best solution so far, and the best bound."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rwa_ampl import model_data
from rwa_ampl.engines.engine import Engine, Model
from rwa_ampl.instance import Pair
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.edits import Edits
from rwa_ampl.modelling.library import Library
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.network import Configuration, Network
from rwa_ampl.plan import Step
from rwa_ampl.progress import Progress
from rwa_ampl.routes import RouteFinder
from rwa_ampl.trace import Trace

TOLERANCE = 1e-6
"""Differences below this are the solvers' rounding."""

_EFFORT_WITH_TIME_LIMIT = 32

Switching = frozenset[int]
"""The candidate connections that are installed."""


@dataclass(frozen=True)
class Solution:
    """An integer solution of the master. `value` is to be maximised."""

    value: float
    z: Mapping[Configuration, int]
    y: Mapping[Pair, int]
    x: Switching = frozenset()


class Search:
    def __init__(
        self,
        net: Network,
        library: Library,
        engine: Engine,
        gap: float = 0.0,
        progress: Progress | None = None,
        trace: Trace | None = None,
    ) -> None:
        self.net, self.library, self.engine, self.gap = net, library, engine, gap
        self.progress, self.trace = progress or Progress(), trace or Trace()
        self.edits = Edits(library, oas=net.problem == "oas")
        self.random = random.Random(engine.seed)
        self.effort = 1
        """How many times the usual work may be done to close a gap."""
        self.integral = self.edits.stock_objective and "y" not in library.lost(["master"])
        """Whether the objective is known to be a whole number."""
        self.needed = -math.inf
        """Less than this is of no use, so a bound below it ends the search."""
        self.resize(net.wavelengths)

    def resize(self, wavelengths: int) -> None:
        """Start afresh, with this many wavelengths."""
        self.net.wavelengths = wavelengths
        self.traffic = model_data.traffic(self.net)
        if any(s.name == "ROUTABLE" for s in self.library.added(self.edits.master)):
            routes = RouteFinder(self.net).cheapest_routes(self.net.demands)
            self.traffic["ROUTABLE"] = list(map(self.net.pair, routes))
        self.configurations: dict[Configuration, int] = {}
        """Those that the pricing model in use admits, with their numbers in CONFIGS."""
        self.best: Solution | None = None
        self.draft: Callable[[], tuple[Mapping[Configuration, int], Switching]] | None = None
        """Work in progress, for the master to score if the search is stopped."""
        self.lp: float | None = None
        """The master LP's value, once column generation has converged."""
        self.fibre_prices: Sequence[float] = ()
        self.history: list[Step] = []
        self._bound, self._phase = math.inf, "routing LP"

    def open(self, names: Sequence[str], data: Data, without: Collection[Statement] = ()) -> Model:
        """Open some models on the traffic and further data."""
        return self.engine.open(Source(self.library, names, without), {**self.traffic, **data})

    def open_relaxation(
        self, names: Sequence[str], data: Data, without: Collection[Statement] = ()
    ) -> Model:
        """Open the master without its constraints on configurations, followed by other models."""
        data = {**model_data.columns(self.net, {}), **data}
        return self.open([*self.edits.master, *names], data, [*self.edits.column_rules, *without])

    @property
    def value(self) -> float:
        return self.best.value if self.best else -math.inf

    @property
    def bound(self) -> float:
        """Proven for all plans, and rounded down where that is valid."""
        return self.attainable(self._bound)

    def attainable(self, bound: float) -> float:
        """The most that a plan can reach under a bound that an LP gave."""
        if self.integral and math.isfinite(bound):
            return math.floor(bound + TOLERANCE + 1e-9 * abs(bound))
        return bound

    def reached(self, target: float) -> bool:
        """Whether nothing is left to gain from a plan that can be worth `target` at most."""
        target = self.attainable(min(target, self._bound))
        if math.isfinite(self.bound):
            target = min(target, self.bound - self.gap * abs(self.bound))
        return self.value >= target - 10 * TOLERANCE or target < self.needed

    @property
    def done(self) -> bool:
        """Whether the best solution is within --gap of the bound."""
        return self.reached(math.inf)

    def try_harder(self) -> bool:
        """Once the usual work is done, a time limit buys more. Returns whether it just did."""
        if self.engine.deadline is None or self.effort > 1:
            return False
        self.effort = _EFFORT_WITH_TIME_LIMIT
        return True

    def keep(self, configuration: Configuration) -> int:
        """Note an admitted configuration, and return its number."""
        return self.configurations.setdefault(configuration, len(self.configurations) + 1)

    def offer(self, solution: Solution | None) -> None:
        if solution and solution.value > self.value + TOLERANCE:
            self.best = solution
            self._report()

    def prove(self, bound: float) -> None:
        """Note a proven upper bound."""
        before, self._bound = self.bound, min(bound, self._bound)
        if self.bound < before - TOLERANCE:
            self._report()

    def phase(self, name: str, detail: str = "") -> None:
        """Say what is going on, and stop here if the time is up."""
        self._phase = name
        self.progress.update(name, detail, self.shown(self.value), self.shown(self.bound))
        self.engine.check_time()

    def shown(self, value: float) -> Any:
        """A value in the user's terms: with its own sign, whole if it is, and None if absent."""
        if not math.isfinite(value):
            return None
        value = round(-value if self.edits.minimises else value, 6)
        return int(value) if value == int(value) else value

    def _report(self) -> None:
        step = Step(self._phase, self.shown(self.value), self.shown(self.bound))
        self.history.append(step)
        self.progress.update(step.phase, None, step.objective, step.bound)
