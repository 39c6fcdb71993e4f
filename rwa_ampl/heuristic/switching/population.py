"""Several switchings at once: anneal each from scratch, then improve the best, region by region."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from functools import partial

from rwa_ampl.heuristic.switching.annealing import Annealer, Trial
from rwa_ampl.heuristic.switching.crew import Crew
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.network import Network

QUICK_SWEEPS, FRESH_SWEEPS, REGION_SWEEPS = 512, 2048, 128
"""For the first switching, for a start from scratch, and for choosing anew at a few nodes."""
STARTS, KEPT = 8, 4
"""Anneals from scratch, and how many of the best are improved. They differ by about 0.5%."""
REGION_NODES = 4, 14
REGIONS_PER_NODE, REGION_ROUNDS = 12, 3
CROSSING = 0.2
"""The share of tries that choose anew where two good switchings differ, in place of a region."""
SLACK = 0.02
"""The typical loss that a try may bring and still be built upon."""
ORDINARY_POOL = 150_000
"""Items on all routes together. Beyond it, the starts and the regions are fewer in proportion."""

Task = Callable[[list[Trial], random.Random], Trial]


class Population:
    def __init__(
        self, net: Network, annealer: Annealer, crew: Crew, draws: random.Random, x: Switching
    ) -> None:
        self._net, self.annealer, self._crew, self._draws = net, annealer, crew, draws
        self._nodes = [node for node, at in net.candidates.items() if at]
        self.trials = [annealer.start(x)]
        """The best first."""
        self._share = min(ORDINARY_POOL / max(len(annealer.pool.arrays.items), 1), 1)

    def search(self, effort: int) -> Iterator[bool]:
        """Yields whenever `trials` may have changed, and says whether a round has ended.

        The next round is then under way already, so the crew works while the caller does.
        """
        for number, tasks in enumerate(self._rounds(effort)):
            # Each task starts from the trials as they are now, with random numbers of its own.
            work = [
                partial(task, self.trials, random.Random(self._draws.random())) for task in tasks
            ]
            results = list(map(self._submit, work))
            if number:
                yield True
            for result in results:
                self._rank([*self.trials, result()])
                yield False
            self._rank(self.annealer.extended(self.trials))
        yield True

    def _rounds(self, effort: int) -> Iterator[list[Task]]:
        if effort == 1:
            yield [partial(self._fresh, QUICK_SWEEPS)] * 2
        longer = math.isqrt(effort)
        starts = 2 * math.ceil(STARTS * self._share * effort / longer / 2)
        yield [partial(self._fresh, FRESH_SWEEPS * longer)] * starts
        rounds = REGION_ROUNDS * longer
        tries = REGIONS_PER_NODE * len(self._nodes) * self._share**2 * effort
        each = math.ceil(tries / rounds / KEPT)
        for _ in range(rounds):
            yield [partial(self._improve, rank, each) for rank in range(KEPT)]

    def _submit(self, work: Callable[[], Trial]) -> Callable[[], Trial]:
        if not self.annealer.goal.complete:  # each anneal then needs the caller's engine
            return work
        return partial(self._crew.result, self._crew.submit(work))

    def _rank(self, trials: list[Trial]) -> None:
        distinct = {trial.x: trial for trial in trials}.values()
        self.trials = sorted(distinct, key=lambda trial: -trial.value)[:KEPT]

    def _fresh(self, sweeps: int, trials: list[Trial], draws: random.Random) -> Trial:
        return self.annealer.anneal(trials[0], self._net.choices, sweeps, draws)

    def _improve(self, rank: int, tries: int, trials: list[Trial], draws: random.Random) -> Trial:
        best = now = trials[rank % len(trials)]
        scale = self.annealer.goal.unit * self._net.wavelengths
        for left in range(tries, 0, -1):
            differences = now.x ^ draws.choice(trials).x
            free = differences if draws.random() < CROSSING else frozenset()
            bar = now.value - scale * SLACK * draws.expovariate(1) * left / tries
            trial = self.annealer.anneal(
                now, free or self._region(draws), REGION_SWEEPS, draws, bar
            )
            now = trial if trial.value > bar else now
            best = now if now.value > best.value else best
        return best

    def _region(self, draws: random.Random) -> list[int]:
        """The candidates of some nodes, collected along random links."""
        net = self._net
        size, reached = draws.randint(*REGION_NODES), [draws.choice(self._nodes)]
        for _ in range(20 * size):
            if fibres := net.leaving[draws.choice(reached)]:
                reached = list(dict.fromkeys([*reached, net.fibres[draws.choice(fibres)].head]))
        nodes = [node for node in reached if net.candidates.get(node)][:size]
        return [c for node in nodes for c in net.candidates[node]]
