"""Choose the switching of `oas`, and bound what any other switching could gain.

docs/choosing-the-switching.md explains the method.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from rwa_ampl.bounds import flow_mip, pair_cuts
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.switching.goal import Goals
from rwa_ampl.heuristic.switching.population import Population
from rwa_ampl.problem.configuration import Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.switching_rules import SwitchingRules

SEARCHES = 3
"""The most searches under a master whose rules the annealing has to learn from the LP's duals."""
WORTH_A_PLAN = 0.003
"""The relative gain for which the search pauses to build a plan, which takes about a round."""
TINY_FLOW_MODEL, SMALL_FLOW_MODEL = 400, 3000
"""Up to the first size of the flow model, branching finds the best switching sooner than numba
loads. Up to the second, it lowers the bound within seconds."""
BRANCHING_WORK = 600_000
"""Branch-and-bound nodes times the size of the flow model. This takes about five seconds."""

Build = Callable[[Switching, int], None]
"""Turns a switching into a plan, with so many further attempts, unless it cannot be better."""


def solve(
    context: RunContext,
    incumbent: Incumbent,
    prices: Sequence[float],
    build: Build,
    attempts: int,
    routing: RoutingLP | None = None,
) -> None:
    """Give the incumbent plans under ever better switchings, and bounds that hold for all.

    `prices` are the fibres' with every x free, and `routing` has just taken that bound. Without
    that LP, the master must simply count lightpaths. With no `attempts`, only a plan is wanted.
    """
    net, rules, size = context.net, SwitchingRules(context), flow_mip.size(context.net)
    search = _Search(context, incumbent, rules, prices, build, attempts, routing)
    # The given connections get a quick plan first, for a stopped run to fall back on.
    given = rules.complete({c: int(c in net.given) for c in net.choices})
    if given is not None and incumbent.effort == 1:
        build(given, 0)
    x = incumbent.best.x if incumbent.best else rules.witness

    proven_best = size <= TINY_FLOW_MODEL and search.branch(x, 1)
    # Under a time limit the incumbent allows more effort, and the search doubles its own up to it.
    effort = first = min(incumbent.effort, 2)
    while effort <= incumbent.effort and not (proven_best or incumbent.done):
        x = search.anneal(x, effort)
        search.plan(x)
        if attempts and effort == first:
            pair_cuts.prove(context, incumbent, prices)
        largest = flow_mip.LARGEST if 1 < effort == incumbent.effort else SMALL_FLOW_MODEL
        if attempts and size <= largest:
            proven_best = search.branch(x, effort)
        effort *= 2

    if given is not None and attempts and not incumbent.done:
        build(given, attempts)


@dataclass
class _Search:
    """The steps of `solve`, and what they remember from one to the next."""

    _context: RunContext
    _incumbent: Incumbent
    _rules: SwitchingRules
    _prices: Sequence[float]
    _build: Build
    _attempts: int
    _routing: RoutingLP | None
    _population: Population | None = None

    def __post_init__(self) -> None:
        self._goals = Goals(self._context)
        self._planned: dict[Switching, float] = {}
        """The switchings that have had a plan, with the annealing's value where it gave one."""
        if self._routing and not self._goals.exact:
            self._goals.learn(self._routing.accepted(), self._routing.exact_duals.worth)

    def anneal(self, x: Switching, effort: int) -> Switching:
        """Returns the best switching found. The search restarts when the LP corrects its goal."""
        incumbent = self._incumbent
        for _ in range(SEARCHES):
            incumbent.phase("choosing the switching", "listing routes")
            population = self._population = self._population or Population(
                self._context, self._goals.goal(), self._rules, self._prices, x
            )
            for step, round_ended in enumerate(population.search(effort), 1):
                best = population.trials[0]
                lightpaths = population.annealer.pool.lightpaths(best.state.flow)
                incumbent.draft = partial(self._first_fit, lightpaths, best.x)
                incumbent.phase("choosing the switching", f"annealing, step {step}")
                self._plan_if_promising(population, round_ended)
                if incumbent.done:
                    return best.x
            x = population.trials[0].x
            if not self._learn(x):
                break
            self._population = None
        return incumbent.best.x if incumbent.best and not self._goals.exact else x

    def plan(self, x: Switching) -> None:
        """Build a plan with half of the attempts."""
        if not self._incumbent.done:
            self._planned.setdefault(x, -math.inf)
            self._build(x, self._attempts // 2)

    def branch(self, x: Switching, effort: int) -> bool:
        """Branch on the flow model from x. Returns whether the best switching has had its plan."""
        if self._incumbent.done:
            return False
        self._incumbent.phase("bounding the switching", "branching")
        # Each branching starts afresh, so it must go well beyond the last one to be of use.
        nodes = BRANCHING_WORK * effort**3 // flow_mip.size(self._context.net)
        found, is_best = flow_mip.branch(self._context, self._incumbent, nodes, x)
        if found is not None and (found != x or x not in self._planned):
            self.plan(found)
        return is_best

    def _plan_if_promising(self, population: Population, round_ended: bool) -> None:
        """Build a quick plan after a round that gained much, or if that may end the search."""
        incumbent, goal = self._incumbent, population.annealer.goal
        trial = next((t for t in population.trials if t.x not in self._planned), None)
        if trial is None:
            return
        promising = round_ended  # the values of an inexact goal say little
        if goal.exact:
            hope = trial.value + goal.unit / 3  # a value may be a few tenths of a lightpath low
            gain = hope - max([incumbent.value, *self._planned.values()])
            at_bound = hope >= incumbent.bound - incumbent.gap * abs(incumbent.bound)
            promising = at_bound or (round_ended and gain > WORTH_A_PLAN * abs(hope))
        if promising:
            self._planned[trial.x] = trial.value
            if self._routing:
                self._routing.include(population.annealer.pool.lightpaths(trial.state.flow))
            self._build(trial.x, 0)

    def _learn(self, x: Switching) -> bool:
        """Returns whether the routing LP under x shows rules that the annealing did not know."""
        if self._goals.exact or not (routing := self._routing):
            return False
        routing.reset()
        routing.switch(x)
        solved = math.isfinite(routing.bound())
        return solved and self._goals.learn(routing.accepted(), routing.exact_duals.worth)

    def _first_fit(
        self, lightpaths: Mapping[Route, float], x: Switching
    ) -> tuple[Wavelengths, Switching]:
        """Give wavelengths to the annealing's lightpaths, when a run is stopped."""
        net = self._context.net
        assignment = Assignment(net, net.wavelengths, {})
        if self._context.edits.stock_pricing:  # an edited one would have to admit the routes
            for route in sorted(lightpaths, key=len, reverse=True):
                if x.issuperset(net.chosen([route])):
                    assignment.first_fit(route, int(lightpaths[route] + 0.01))
        return assignment.configurations(), x
