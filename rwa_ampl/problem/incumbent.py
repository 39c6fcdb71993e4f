"""Keep what a run has achieved so far: its best solution and its best bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rwa_ampl.problem.configuration import Configuration, Solution, Switching
from rwa_ampl.problem.plan import Convergence, Step
from rwa_ampl.support.progress import Progress
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.support.trace import Trace


@dataclass
class Incumbent:
    """The steps of a search hand in solutions and bounds here, and ask whether to go on.

    The objective here is always maximised, and is scaled so that fixed tolerances make sense.
    `shown` turns a value back into that of the user's own objective.
    """

    gap: float = 0.0
    minimises: bool = False
    """Whether the user's objective is the negative of the values here."""
    integral: bool = False
    """Whether the objective is known to be a whole number."""
    needed: float = -math.inf
    """The cutoff: a plan that is worth less is of no use, so a bound below it ends the search."""
    effort: int = 1
    """How many times the usual work may be done to close a gap."""
    progress: Progress = field(default_factory=Progress)
    trace: Trace = field(default_factory=Trace)
    check_time: Callable[[], None] = lambda: None
    """Raises once the time is up."""
    check: Callable[[Incumbent, Solution], Solution | None] = lambda incumbent, solution: solution
    """The incumbent check: it returns the solution, a repaired one, or None to reject it."""
    unit: float = 1.0
    """What a value or a dual of 1 here is worth in the user's objective, apart from its sign."""

    def __post_init__(self) -> None:
        self.configurations: dict[Configuration, int] = {}
        """The configurations found so far that the pricing model allows, numbered from 1."""
        self.best: Solution | None = None
        self.draft: Callable[[], tuple[Mapping[Configuration, int], Switching]] | None = None
        """Work in progress, for the master to score if the search is stopped."""
        self.lp: float | None = None
        """The master LP's value, once column generation has converged."""
        self.fibre_prices: Sequence[float] = ()
        """The duals of the fibres' capacities in the relaxation that gave the flow bound."""
        self.history: list[Step] = []
        self.convergence: list[Convergence] = []
        """One item for each iteration of column generation, with values as `shown` gives them."""
        self._bound, self._phase = math.inf, "routing LP"

    @property
    def value(self) -> float:
        return self.best.value if self.best else -math.inf

    @property
    def bound(self) -> float:
        """The best bound that is proven for all plans, rounded down where that is valid."""
        return self.attainable(self._bound)

    def attainable(self, bound: float) -> float:
        """The most that a plan can reach under a bound that an LP gave."""
        if self.integral and math.isfinite(bound):
            return math.floor(bound + TOLERANCE + 1e-9 * abs(bound))
        return bound

    def reached(self, target: float) -> bool:
        """Whether a search can stop, given that none of its plans is worth more than `target`."""
        target = self.attainable(min(target, self._bound))
        if math.isfinite(self.bound):
            target = min(target, self.bound - self.gap * abs(self.bound))
        return self.value >= target - 10 * TOLERANCE or target < self.needed

    @property
    def done(self) -> bool:
        """Whether the best solution is within --gap of the bound."""
        return self.reached(math.inf)

    def keep(self, configurations: Iterable[Configuration]) -> None:
        """Remember some configurations that the pricing model allows."""
        for configuration in configurations:
            self.configurations.setdefault(configuration, len(self.configurations) + 1)

    def offer(self, solution: Solution | None) -> None:
        """Take a solution if it is better than the best, and still is after the check."""
        if solution:
            self.integral |= solution.integral
        if solution and solution.value > self.value + TOLERANCE:
            solution = self.check(self, solution)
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
        self.check_time()

    def shown(self, value: float) -> Any:
        """A value with the sign and scale of the user's objective, or None if it is infinite."""
        if not math.isfinite(value):
            return None
        value = round(-value if self.minimises else value, 6)
        value = float(f"{value * self.unit:.15g}")  # the last digits are the product's rounding
        return int(value) if value == int(value) else value

    def _report(self) -> None:
        step = Step(self._phase, self.shown(self.value), self.shown(self.bound))
        self.history.append(step)
        self.progress.update(step.phase, None, step.objective, step.bound)
