"""One run of simulated annealing on a switching, and an estimate of what the result is worth."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from rwa_ampl.bounds.routing_model import HOP_COST
from rwa_ampl.heuristic.switching import kernel
from rwa_ampl.heuristic.switching.goal import Goal
from rwa_ampl.heuristic.switching.pool import RoutePool
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.network import Network
from rwa_ampl.support.compiling import compiled
from rwa_ampl.variants.switching_rules import SwitchingRules

PENALTY, TEMPERATURE = (0.05, 0.3), (0.008, 0.002)
"""Each moves geometrically from its first value to its last in the course of an anneal. Lower
penalties bind nothing, and higher ones freeze the switching."""
VALUING_SWEEPS = 48, 96
"""Sweeps that value a switching roughly, and further ones that do so to a few tenths of a
lightpath."""
ROUGH_ERROR = 0.02
"""How far the rough value may be too low, as a share of `Annealer.scale`."""


@dataclass(frozen=True)
class Trial:
    """A switching that keeps the rules, with the traffic that it carries."""

    x: Switching
    value: float
    """An estimate of the routing LP's value under x, if the goal is exact. It proves nothing."""
    state: kernel.State


class Annealer:
    """Anneals switchings. Threads may share it if `goal.complete`, but not while the pool grows."""

    def __init__(
        self,
        net: Network,
        goal: Goal,
        rules: SwitchingRules,
        prices: Sequence[float],
        check: Callable[[], None],
    ) -> None:
        """`prices` are the fibres' with every x free. `check` raises when it is time to stop."""
        self._net, self.goal, self._rules, self._check = net, goal, rules, check
        self._prices = np.array([*prices, *(0 for _ in goal.caps)], float) / goal.unit
        self.pool = RoutePool(net, goal, self._prices[: len(prices)].tolist(), check)
        self.scale = goal.unit * net.wavelengths
        """The kernel's unit of value: a fibre full of typical lightpaths."""
        self._candidates = np.array(sorted(net.choices))
        self._kernel = compiled(kernel.anneal, *kernel.HELPERS)

    def start(self, x: Switching) -> Trial:
        """Returns the trial of a given switching."""
        routes, zeros = self.pool.arrays, np.zeros(len(self._candidates))
        flow = np.zeros(len(routes.base))
        flow[routes.first[:-1]] = [d.requests / self._net.wavelengths for d in self.goal.demands]
        load = np.zeros(len(self._prices) + len(zeros))
        activity = np.zeros(len(self.goal.rules.lower))
        state = kernel.State(zeros > 0, flow, self._prices.copy(), load, activity, zeros + 1)
        self._install(state, x)
        return self._valued(state)

    def anneal(
        self,
        trial: Trial,
        free: Collection[int],
        sweeps: int,
        draws: random.Random,
        wanted: float = -math.inf,
    ) -> Trial:
        """Choose anew among the free candidates. A value well below `wanted` is only rough."""
        state, free = _copy(trial.state), sorted(set(free) - self._net.pinned)
        self._sweep(state, free, sweeps, draws)
        if not self.goal.complete:
            # Of two connections with about the same load, the one that the annealing chose wins.
            loads = state.load[len(self._prices) :] + state.x * TEMPERATURE[0]
            wish = dict(zip(self._candidates.tolist(), loads.tolist(), strict=True))
            self._install(state, self._rules.closest(trial.x, {c: wish[c] for c in free}))
        return trial if (state.x == trial.state.x).all() else self._valued(state, wanted)

    def with_more_routes(self, trials: list[Trial]) -> list[Trial]:
        """Add the routes that pay under the first trial, and value all the trials again."""
        new = self.pool.extend(trials[0].state.price, self._net.choices - trials[0].x, PENALTY[0])
        states = (_copy(trial.state) for trial in trials)
        return [self._valued(s._replace(flow=np.insert(s.flow, new, 0))) for s in states]

    def _valued(self, state: kernel.State, wanted: float = -math.inf) -> Trial:
        """Let the traffic converge with no violation allowed, and take the Lagrangian's value."""
        goal, routes = self.goal, self.pool.arrays
        fibres, costs = len(routes.capacity), routes.base - HOP_COST * routes.hops
        most = sum(demand.requests * demand.worth for demand in goal.demands) * goal.unit
        for sweeps in VALUING_SWEEPS:
            self._sweep(state, [], sweeps, random.Random(0))
            lost = float((costs * state.flow).sum())  # by refusals, and in the fibres' costs
            overload = math.fsum(state.price * (state.load[:fibres] - routes.capacity))
            installed = math.fsum(goal.rules.gain[state.x])
            value = goal.constant + most + self.scale * (installed - lost - overload)
            if value < wanted - self.scale * ROUGH_ERROR:
                break
        return Trial(frozenset(self._candidates[state.x].tolist()), value, state)

    def _sweep(
        self, state: kernel.State, free: list[int], sweeps: int, draws: random.Random
    ) -> None:
        places = np.searchsorted(self._candidates, free).astype(np.uint32)
        state.weight[:] = 1
        for begin in range(0, sweeps, kernel.BATCH):
            self._check()
            done = (begin + kernel.BATCH / 2) / sweeps
            penalty, temperature = (a * (b / a) ** done for a, b in (PENALTY, TEMPERATURE))
            seed = draws.randrange(1, kernel.MODULUS)
            self._kernel(
                self.pool.arrays, self.goal.rules, state, places, penalty, temperature, seed
            )

    def _install(self, state: kernel.State, x: Switching) -> None:
        rules = self.goal.rules
        state.x[:] = np.isin(self._candidates, list(x))
        terms = rules.terms * np.repeat(state.x, np.diff(rules.start))
        state.activity[:] = np.bincount(rules.rows, terms, len(rules.lower))


def _copy(state: kernel.State) -> kernel.State:
    return kernel.State._make(array.copy() for array in state)
