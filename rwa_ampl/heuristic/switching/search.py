"""Choose the switching for `oas`: anneal, build plans for what promises most, and bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from rwa_ampl.bounds import flow_mip, pair_cuts
from rwa_ampl.bounds.flow_mip import Outcome as Branched
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.switching.annealing import Annealer
from rwa_ampl.heuristic.switching.crew import Crew
from rwa_ampl.heuristic.switching.goal import Goals
from rwa_ampl.heuristic.switching.population import Population
from rwa_ampl.heuristic.switching.proofs import Proof
from rwa_ampl.problem.configuration import Switching, Wavelengths
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.switching_rules import SwitchingRules

LESSONS = 3
"""Searches under a master whose rules the annealing can only learn from the LP's duals."""
WORTH_A_PLAN = 0.003
"""The gain for which the search pauses to build a plan, which takes as long as a round does."""
PROMISE = 0.3
"""Lightpaths by which a switching's value may be underrated."""
SMALL_FLOW = 400
"""Up to this size, branching finds the best switching sooner than numba loads."""
AFFORDABLE_FLOW = 3000
"""Up to this size, branching lowers the bound within seconds."""
LARGEST_FLOW = 12_000
"""With a time limit, one core branches up to this size. Beyond it, the root takes minutes."""
FLOW_WORK, FLOW_NODES = 600_000, 100_000
"""Nodes times size, for about ten seconds; and the most nodes however small the model."""

T = TypeVar("T")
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
    """`prices` are the fibres' with every x free, and `routing` has just taken that bound.

    Without that LP, the master must be one that the annealing follows exactly.
    """
    with Crew(context.engine, context.jobs) as crew:
        _Search(context, incumbent, prices, build, attempts, routing, crew).run()


class _Search:
    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        prices: Sequence[float],
        build: Build,
        attempts: int,
        routing: RoutingLP | None,
        crew: Crew,
    ) -> None:
        self._context, self._net, self._incumbent = context, context.net, incumbent
        self._routing, self._build, self._attempts, self._crew = routing, build, attempts, crew
        self._rules = SwitchingRules(context)
        self._goals, self._prices = Goals(context), prices
        self._proofs: list[Proof[Any]] = []
        self._built: set[Switching] = set()
        self._promised = -math.inf
        """The best value among the trials that have had a plan."""
        if routing and not self._goals.exact:
            self._goals.learn(routing.accepted(), routing.exact_duals.worth)

    def run(self) -> None:
        net, incumbent = self._net, self._incumbent
        # What is there already gets a quick plan first, for a stopped run to fall back on.
        given = self._rules.complete({c: int(c in net.given) for c in net.choices})
        if given is not None and incumbent.effort == 1:
            self._build(given, 0)
        x = incumbent.best.x if incumbent.best else self._rules.witness
        try:
            small = flow_mip.size(net) <= SMALL_FLOW and not incumbent.done
            settled = small and self._conclude(self._branching(x, 1), x)
            if not settled and not incumbent.done:
                self._anneal(x)
        except (OutOfTimeError, KeyboardInterrupt):
            for proof in self._proofs:
                proof.salvage()
            raise
        if given is not None and self._attempts and not incumbent.done:
            self._build(given, self._attempts)

    def _anneal(self, x: Switching) -> None:
        """Search and bound. With a time limit, do so again and again with twice the effort."""
        incumbent, size, cuts, last = self._incumbent, flow_mip.size(self._net), None, None
        if self._attempts and pair_cuts.holds(self._context):
            cuts = self._prove(partial(pair_cuts.prove, self._prices))
        affordable = self._attempts and size <= AFFORDABLE_FLOW
        if self._attempts and not affordable and incumbent.effort > 1 and size <= LARGEST_FLOW:
            last = self._branching(x, incumbent.effort)
        population, effort = self._population(x), min(incumbent.effort, 2)
        while effort <= incumbent.effort and not incumbent.done:
            # Branching needs a good switching to start from, so the first search goes ahead of it.
            branching = self._branching(x, effort) if affordable and effort > 1 else None
            population = self._lessons(population, effort)
            x, self._promised = population.trials[0].x, population.trials[0].value
            if incumbent.best and not self._goals.exact:
                x = incumbent.best.x
            if affordable and not branching and not incumbent.done:
                branching = self._branching(x, effort)
            self._persist(x)
            if cuts and not incumbent.done:
                incumbent.phase("bounding the switching", "cuts for single pairs")
                cuts.finish()
            if branching and self._conclude(branching, x):
                return
            effort *= 2
        if last:
            self._conclude(last, x)

    def _lessons(self, population: Population, effort: int) -> Population:
        """Search, and again for as long as the LP shows rules that the annealing did not know."""
        self._search(population, effort)
        for _ in range(1, LESSONS):
            if self._incumbent.done or not self._learn(population.trials[0].x):
                break
            population = self._population(population.trials[0].x)
            self._search(population, effort)
        return population

    def _population(self, x: Switching) -> Population:
        self._incumbent.phase("choosing the switching", "listing routes")
        net, crew = self._net, self._crew
        screen = self._routing.screen if self._routing else None
        annealer = Annealer(net, self._goals.goal(), self._rules, self._prices, crew.check, screen)
        return Population(net, annealer, crew, self._context.random, x)

    def _search(self, population: Population, effort: int) -> None:
        """Build a plan after a round that gained much, and for what may end the search."""
        incumbent, annealer = self._incumbent, population.annealer
        goal = annealer.goal
        incumbent.phase("choosing the switching", "annealing")
        for tasks, round_ended in enumerate(population.search(effort), 1):
            best = population.trials[0]
            incumbent.draft = partial(self._first_fit, annealer.lightpaths(best), best.x)
            incumbent.phase("choosing the switching", f"{tasks} anneals")
            trial = next((t for t in population.trials if t.x not in self._built), best)
            promise = trial.value + PROMISE * goal.unit if goal.exact else math.inf
            enough = goal.exact and promise >= incumbent.bound - incumbent.gap * abs(
                incumbent.bound
            )
            gain = promise - max(self._promised, incumbent.value)
            much = not goal.exact or gain > WORTH_A_PLAN * abs(promise)
            wanted = enough or (round_ended and much)
            if wanted and trial.x not in self._built and not incumbent.reached(promise):
                self._promised = max(self._promised, trial.value)
                self._built.add(trial.x)
                if self._routing:
                    self._routing.include(annealer.lightpaths(trial))
                self._build(trial.x, 0)
            if incumbent.done:
                return

    def _first_fit(
        self, lightpaths: Mapping[Route, float], x: Switching
    ) -> tuple[Wavelengths, Switching]:
        """For a run that is stopped. An edited pricing model would have to admit the routes."""
        net, assignment = self._net, Assignment(self._net, self._net.wavelengths, {})
        if self._context.edits.stock_pricing:
            for route in sorted(lightpaths, key=len, reverse=True):
                if x.issuperset(net.chosen([route])):
                    assignment.first_fit(route, int(lightpaths[route] + 0.01))
        return assignment.configurations(), x

    def _learn(self, x: Switching) -> bool:
        """Whether the routing LP under a switching shows rules that the annealing did not know."""
        if self._goals.exact or not (routing := self._routing):
            return False
        routing.reset()
        routing.switch(x)
        solved = math.isfinite(routing.bound())
        return solved and self._goals.learn(routing.accepted(), routing.exact_duals.worth)

    def _persist(self, x: Switching) -> None:
        if not self._incumbent.done:
            self._built.add(x)
            self._build(x, self._attempts // 2)

    def _prove(self, work: Callable[[RunContext, Incumbent], T]) -> Proof[T]:
        proof = Proof(self._context, self._incumbent, self._crew, work)
        self._proofs.append(proof)
        return proof

    def _branching(self, x: Switching, effort: int) -> Proof[Branched]:
        work = FLOW_WORK * (1 if effort == 1 else 4 * effort**2)
        nodes = min(work // flow_mip.size(self._net), FLOW_NODES)
        return self._prove(partial(flow_mip.branch, nodes=nodes, switching=x))

    def _conclude(self, branching: Proof[Branched], x: Switching) -> bool:
        """Plan under what branching finds, unless that is x. Returns whether none can be better."""
        if self._incumbent.done:
            return True
        self._incumbent.phase("bounding the switching", "branching")
        found, settled = branching.finish()
        if found is not None and (found != x or x not in self._built):
            self._persist(found)
        return settled
