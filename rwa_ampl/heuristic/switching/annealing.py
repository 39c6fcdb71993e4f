"""Anneal a switching, at all nodes or at a few, and say what the routing LP would make of it."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from rwa_ampl.bounds.tuning import ANNEAL_HOP
from rwa_ampl.heuristic.switching import kernel
from rwa_ampl.heuristic.switching.goal import Goal
from rwa_ampl.heuristic.switching.pool import RoutePool, Screen
from rwa_ampl.heuristic.switching.tuning import FINES
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.support.compiling import compiled
from rwa_ampl.variants.switching_rules import SwitchingRules

TEMPERATURES = 0.008, 0.002
ANNEAL_STIFFNESS, PRICE_STEP = 2.0, 0.5
"""How prices follow an overload. Stiffer, flows crawl; softer, overloads outlast the swaps."""
PRESSURE_GROWTH, PRESSURE_DECAY = 0.1, 0.02
"""A lasting trespass gets its connection in the end. This gains about 1% over even fines."""
SWAPS = 0.8
"""Tries per candidate and sweep. They then take about as long as the rerouting."""
ANNEAL_MARGIN, NAP = 0.1, 16
"""Routes this much too dear sleep for so many sweeps, which makes a sweep four times as fast."""
SETTLING = 48, 96
"""Sweeps to value a switching: roughly, and to a few tenths of a lightpath if it is in doubt."""
DOUBT = 0.02
"""How far the rough value may be too low."""
SLICE = 64
"""Sweeps between two looks at the clock."""


@dataclass(frozen=True)
class Trial:
    """A switching that keeps the rules, with traffic that has settled on it."""

    x: Switching
    value: float
    """About the routing LP's, if the goal is exact. It proves nothing."""
    state: kernel.State


class Annealer:
    """Threads may anneal side by side if the goal is complete, but not while the pool changes."""

    def __init__(
        self,
        net: Network,
        goal: Goal,
        rules: SwitchingRules,
        prices: Sequence[float],
        check: Callable[[], None],
        screen: Screen | None = None,
    ) -> None:
        """`prices` are the fibres' with every x free. `check` raises when it is time to stop."""
        self._net, self.goal, self._rules, self._check = net, goal, rules, check
        self._prices = np.array([*prices, *(0 for _ in goal.traffic.resources)], float) / goal.unit
        self.pool = RoutePool(net, goal.traffic, screen, check)
        self.pool.fill(self._prices[: len(prices)].tolist())
        self._candidates = np.array(self.pool.candidates)
        self._anneal = compiled(kernel.anneal, *kernel.HELPERS)

    def start(self, x: Switching) -> Trial:
        flow, fibres = self.pool.refusing_all(), len(self._prices)
        none = np.zeros(len(self._candidates))
        load, activity = np.zeros(fibres + len(none)), np.zeros(len(self.goal.rows.lower))
        state = kernel.State(none > 0, flow, self._prices.copy(), load, activity, none + 1)
        self._install(state, x)
        return self._settled(state)

    def anneal(
        self,
        trial: Trial,
        free: Collection[int],
        sweeps: int,
        draws: random.Random,
        bar: float = -math.inf,
    ) -> Trial:
        """Choose anew among some candidates. An outcome well below `bar` is valued only roughly."""
        state, free = _copy(trial.state), sorted(set(free) - self._net.pinned)
        self._sweep(state, np.searchsorted(self._candidates, free), sweeps, draws)
        if not self.goal.complete:
            loads = state.load[len(self._prices) :] + state.x * TEMPERATURES[0]
            wish = dict(zip(self.pool.candidates, loads.tolist(), strict=True))
            self._install(state, self._rules.closest(trial.x, {c: wish[c] for c in free}))
        return trial if (state.x == trial.state.x).all() else self._settled(state, bar)

    def extended(self, trials: list[Trial]) -> list[Trial]:
        """The trials anew, after the pool has gained the routes that the first of them lacks."""
        order = self.pool.order
        self.pool.extend(trials[0].state.price, self._net.choices - trials[0].x)
        flows = (self.pool.carried_over(trial.state.flow, order) for trial in trials)
        return [
            self._settled(_copy(trial.state)._replace(flow=flow))
            for trial, flow in zip(trials, flows, strict=True)
        ]

    def lightpaths(self, trial: Trial) -> dict[Route, float]:
        return self.pool.lightpaths(trial.state.flow)

    def _settled(self, state: kernel.State, bar: float = -math.inf) -> Trial:
        goal, pool, scale = self.goal, self.pool.arrays, self.goal.unit * self._net.wavelengths
        fibres, costs = len(pool.capacity), pool.base - ANNEAL_HOP * pool.hops
        most = sum(demand.requests * demand.worth for demand in goal.traffic.demands) * goal.unit
        for sweeps in SETTLING:
            self._sweep(state, [], sweeps, random.Random(0))
            paid = float((costs * state.flow).sum())  # in rents, and for what is refused
            overload = math.fsum(state.price * (state.load[:fibres] - pool.capacity))
            installed = math.fsum(goal.rows.gain[state.x])
            value = goal.constant + most + scale * (installed - paid - overload)
            if value < bar - scale * DOUBT:
                break
        return Trial(frozenset(self._candidates[state.x].tolist()), value, state)

    def _sweep(
        self,
        state: kernel.State,
        free: Sequence[int] | np.typing.NDArray[np.intp],
        sweeps: int,
        draws: random.Random,
    ) -> None:
        schedule = kernel.Schedule(
            sweeps,
            *FINES,
            *TEMPERATURES,
            ANNEAL_STIFFNESS,
            PRICE_STEP,
            PRESSURE_GROWTH,
            PRESSURE_DECAY,
            SWAPS,
            ANNEAL_MARGIN,
            NAP,
        )
        state.pressure[:] = 1
        givens = self.pool.arrays, self.goal.rows, state, np.array(free, np.uint32), schedule
        for begin in range(0, sweeps, SLICE):
            self._check()
            end, seed = min(begin + SLICE, sweeps), draws.randrange(1, kernel.MODULUS)
            self._anneal(*givens, begin, end, seed)

    def _install(self, state: kernel.State, x: Switching) -> None:
        rows = self.goal.rows
        state.x[:] = np.isin(self._candidates, list(x))
        terms = rows.terms * np.repeat(state.x, np.diff(rows.start))
        state.activity[:] = np.bincount(rows.rows, terms, len(rows.lower))


def _copy(state: kernel.State) -> kernel.State:
    return kernel.State._make(array.copy() for array in state)
