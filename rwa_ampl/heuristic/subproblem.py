"""The problem under one fixed switching: what stages 2 to 4 work on, and the best plan for it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.heuristic.relaxing import Relaxation
from rwa_ampl.problem.configuration import Configuration, Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score


class Subproblem:
    """The problem under one switching. The constructor solves the relaxation under it.

    `an` and `full` choose no connections, so they have one subproblem, with an empty switching.
    """

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        relaxation: Relaxation,
        switching: Switching,
        attempts: int,
    ) -> None:
        self.context, self.net, self.incumbent = context, context.net, incumbent
        self.relaxation, self.switching = relaxation, switching
        self.closed = self.net.choices - switching
        self.attempts = attempts
        """How many attempts in a row may fail to improve the plan."""
        self.bound = relaxation.switch(switching)
        """The relaxation's value under this switching. It guides the search, and proves nothing."""
        self.target = self.bound
        """The value worth aiming at. It falls once whole lightpaths are seen to reach less."""
        self._prices = relaxation.prices
        self.best: Wavelengths = Counter()
        self._value = -math.inf
        self.needs_diving = False
        """Whether the pricing rules have refused some of what ejection chains assigned."""
        if incumbent.best and incumbent.best.x == switching and context.edits.stock_traffic:
            self.best, self._value = Counter(incumbent.best.z), incumbent.best.value

    @property
    def lp(self) -> RoutingLP:
        """The routing LP, for the stages that run only where there is one."""
        assert self.relaxation.lp
        return self.relaxation.lp

    @property
    def finished(self) -> bool:
        """Whether more work under this switching could gain nothing."""
        return not math.isfinite(self.bound) or self.incumbent.reached(self.target)

    @property
    def might_be_optimal(self) -> bool:
        """Whether a plan under this switching could meet the bound on all plans."""
        return not self.switching or self.incumbent.attainable(self.bound) >= self.incumbent.bound

    @property
    def has_integrality_gap(self) -> bool:
        """Whether whole lightpaths promise less than the bound, even with wavelengths ignored."""
        return self.target < min(self.bound, self.incumbent.bound - INTEGRALITY)

    def offer(self, wavelengths: Mapping[Configuration, int]) -> None:
        """Let the master value some configurations, which the pricing model must have admitted."""
        lit = Counter({c: copies for c, copies in wavelengths.items() if c})
        incumbent, before = self.incumbent, self.incumbent.best
        solution = score(self.context, incumbent, lit, self.switching)
        incumbent.draft = None
        incumbent.offer(solution)
        if not self.best or (solution and solution.value >= self._value):
            self.best, self._value = lit, solution.value if solution else -math.inf
        if incumbent.best is not before:
            incumbent.fibre_prices = self._prices

    def report(self, placed: int) -> None:
        """Show how many new lightpaths have a wavelength, and stop if the time is up."""
        self.incumbent.phase("assigning wavelengths", f"{placed + len(self.net.kept)} placed")
