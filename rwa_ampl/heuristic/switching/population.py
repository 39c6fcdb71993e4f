"""Keep the best few switchings: anneal some from scratch, then improve them region by region."""

from __future__ import annotations

import math
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.heuristic.switching.annealing import ROUGH_ERROR, Annealer, Trial
from rwa_ampl.heuristic.switching.goal import Goal
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.switching_rules import SwitchingRules

ANNEAL_SWEEPS = {"first": 512, "start": 2048, "region": 128}
"""The sweeps of an anneal: for a quick first switching, from scratch, and in a region."""
TRIALS, REGION_ROUNDS = 4, 3
"""The best so many trials are kept, as starts differ by about 0.5%. In each round, each of them
tries as many regions as there are nodes to choose for."""
REGION_NODES = 4, 14
"""Smaller regions seldom allow a gain, and larger ones need longer anneals."""
ORDINARY_POOL = 150_000
"""Items on all routes together. A larger pool makes sweeps slow, and so gets fewer anneals."""

Task = Callable[[random.Random], Trial]


class Population:
    """The best trials so far, and the rounds of anneals that improve them."""

    def __init__(
        self,
        context: RunContext,
        goal: Goal,
        rules: SwitchingRules,
        prices: Sequence[float],
        x: Switching,
    ) -> None:
        self._context, self._net, self._stopped = context, context.net, threading.Event()
        self.annealer = Annealer(context.net, goal, rules, prices, self._check)
        self.trials = [self.annealer.start(x)]
        """The best first."""
        self._nodes = [node for node, at in context.net.candidates.items() if at]
        self._share = min(ORDINARY_POOL / max(len(self.annealer.pool.arrays.items), 1), 1)

    def search(self, effort: int) -> Iterator[bool]:
        """Yields whenever `trials` may have changed, and says whether a round has ended."""
        for tasks in self._rounds(effort):
            for trial in self._run(tasks):
                self._rank([*self.trials, trial])
                yield False
            self._rank(self.annealer.with_more_routes(self.trials))
            yield True

    def _rounds(self, effort: int) -> Iterator[list[Task]]:
        """Yields the tasks of each round, which start from the trials of the round before."""
        anneal, everything = self.annealer.anneal, self._net.choices
        if effort == 1:
            yield [partial(anneal, self.trials[0], everything, ANNEAL_SWEEPS["first"])] * 2
        starts = 2 * math.ceil(TRIALS * self._share)
        sweeps = ANNEAL_SWEEPS["start"] * effort
        yield [partial(anneal, self.trials[0], everything, sweeps)] * starts
        tries = math.ceil(len(self._nodes) * self._share**2)
        for _ in range(REGION_ROUNDS * effort):
            yield [partial(self._improve, t, tries) for t in (self.trials * TRIALS)[:TRIALS]]

    def _improve(self, trial: Trial, tries: int, draws: random.Random) -> Trial:
        """Large neighbourhood search. Early tries may lose a little, to leave a local optimum."""
        best = trial
        for left in range(tries, 0, -1):
            loss = self.annealer.scale * ROUGH_ERROR * draws.expovariate(1) * left / tries
            wanted = trial.value - loss
            new = self.annealer.anneal(
                trial, self._region(draws), ANNEAL_SWEEPS["region"], draws, wanted
            )
            trial = new if new.value > wanted else trial
            best = trial if trial.value > best.value else best
        return best

    def _region(self, draws: random.Random) -> list[int]:
        """Returns the candidates of some neighbouring nodes, collected along random links."""
        net = self._net
        size, reached = draws.randint(*REGION_NODES), [draws.choice(self._nodes)]
        for _ in range(20 * size):
            if fibres := net.leaving[draws.choice(reached)]:
                reached = list(dict.fromkeys([*reached, net.fibres[draws.choice(fibres)].head]))
        nodes = [node for node in reached if net.candidates.get(node)][:size]
        return [c for node in nodes for c in net.candidates[node]]

    def _rank(self, trials: list[Trial]) -> None:
        distinct = {trial.x: trial for trial in trials}.values()
        self.trials = sorted(distinct, key=lambda trial: -trial.value)[:TRIALS]

    def _run(self, tasks: list[Task]) -> Iterator[Trial]:
        """Yields the results in order. Each task has random numbers of its own, so the results
        do not depend on how many run at once."""
        work = [partial(task, random.Random(self._context.random.random())) for task in tasks]
        jobs = self._context.jobs
        if jobs == 1 or not self.annealer.goal.complete:  # an engine serves one thread only
            yield from (task() for task in work)
            return
        for begin in range(0, len(work), jobs):
            with ThreadPoolExecutor(jobs) as threads:
                try:
                    running = [threads.submit(task) for task in work[begin : begin + jobs]]
                    while wait(running, timeout=0.1).not_done:
                        pass  # on Windows, Ctrl-C cannot end a wait that has no timeout
                except BaseException:
                    self._stopped.set()
                    raise
            yield from (task.result() for task in running)

    def _check(self) -> None:
        if self._stopped.is_set():
            raise OutOfTimeError
        self._context.engine.check_time()
