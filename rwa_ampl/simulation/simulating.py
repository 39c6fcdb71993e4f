"""`simulate`, the Python side of the command of that name."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from rwa_ampl.api.solving import File, Options
from rwa_ampl.engines.process import usable_cores
from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.plan import Plan
from rwa_ampl.problem.routes.table import Array
from rwa_ampl.reading import check_instance, read_plan
from rwa_ampl.reading import load as load_instance
from rwa_ampl.simulation import switchings
from rwa_ampl.simulation.estimates import (
    BATCHES,
    FEWEST_BLOCKED,
    Curve,
    PairBlocking,
    Point,
    load_at,
)
from rwa_ampl.simulation.loss_network import LossNetwork
from rwa_ampl.support.progress import Progress

MOST_PAIRS = 20
"""How many of the most blocked pairs a curve lists."""


class SimulationInterrupted(KeyboardInterrupt):
    """Ctrl-C during `simulate`. `curves` holds the points that were finished."""

    def __init__(self, curves: list[Curve]) -> None:
        super().__init__(curves)
        self.curves = curves


def simulate(
    instance: Instance | File,
    problem: str | Iterable[str] = "an",
    *,
    plan: Plan | File | Iterable[Plan | File] = (),
    load: float | Iterable[float] = (),
    target: float = 0.01,
    calls: int = 1_000_000,
    routes: int = 5,
    seed: int = 0,
    wavelengths: int | None = None,
    **options: Any,
) -> list[Curve]:
    """Estimate blocking against load, with a curve for each problem and then for each plan.

    The arguments are those of `rwa-ampl simulate`; see docs/dynamic.md. `problem`, `plan` and
    `load` take one value or several. Further keywords, such as `models`, `jobs` and `progress`, are
    those of `solve`. Ctrl-C raises SimulationInterrupted, once any point is finished.
    """
    options |= {"seed": seed}
    problems = [problem] if isinstance(problem, str) else list(dict.fromkeys(problem))
    plans = [plan] if isinstance(plan, Plan | str | os.PathLike) else list(plan)
    loads = sorted(set(map(float, load if isinstance(load, Iterable) else [load])))
    checked = [Options(problem=name, **options) for name in problems or ["an"]][0]
    if checked.keep is not None:
        raise InputError("Kept lightpaths cannot be simulated. List them under `lit` instead.")
    jobs, progress = checked.jobs or usable_cores(), checked.progress or Progress()
    experiment = _Experiment(loads, target, calls, routes, seed, jobs, progress)
    instance = _checked(instance, wavelengths)

    # The plans and the models are read first, so that a mistake shows before any long work.
    planned = []
    for number, one in enumerate(plans, 1):
        read, name = (
            (one, f"plan {number}") if isinstance(one, Plan) else (read_plan(one), str(one))
        )
        switched = switchings.from_plan(instance, read, name)
        planned.append((read.problem, name, switchings.network(switched, "an", options)))
    try:
        for name in problems:
            progress.begin(name)
            switched = switchings.for_problem(instance, name, options)
            experiment.add(name, None, switchings.network(switched, "an", options))
        for row in planned:
            experiment.add(*row)
    except KeyboardInterrupt:
        if curves := [curve for curve in experiment.curves if curve.points]:
            raise SimulationInterrupted(curves) from None
        raise KeyboardInterrupt from None  # a plan from choosing the switching is no result
    return experiment.curves


def _checked(instance: Instance | File, wavelengths: int | None) -> Instance:
    instance = instance if isinstance(instance, Instance) else load_instance(instance)
    if wavelengths is not None:
        instance = instance.with_wavelengths(wavelengths)
    check_instance(instance)
    where = instance.path or instance.name
    if not instance.demands:
        raise InputError(
            f"{where}: there is no traffic to simulate. Add `demands`, give --demands FILE, or "
            "draw some with `rwa-ampl generate`."
        )
    if instance.regenerators:
        raise InputError(
            f"{where}: regenerators cannot be simulated, since a call keeps one wavelength from "
            f"end to end. Remove those of {', '.join(map(repr, list(instance.regenerators)[:3]))}"
            f"{' and the others' * (len(instance.regenerators) > 3)}."
        )
    return instance


@dataclass
class _Experiment:
    """Simulates one switching after another in the same way, and collects the curves."""

    loads: list[float]
    target: float
    calls: int
    routes: int
    seed: int
    jobs: int
    progress: Progress

    def __post_init__(self) -> None:
        self.curves: list[Curve] = []
        for load in self.loads:
            if not 1e-100 < load < 1e100:
                raise InputError(f"--load: give a positive number, such as 0.2, not {load:g}.")
        if not 0 < self.target < 1:
            raise InputError(
                f"--target: give a share between 0 and 1, such as 0.01 for 1%, not {self.target}."
            )
        if not (isinstance(self.calls, int) and BATCHES <= self.calls < 2**62):
            raise InputError(f"--calls: give a whole number from {BATCHES} up, not {self.calls}.")
        if not (isinstance(self.routes, int) and 1 <= self.routes <= 1000):
            raise InputError(f"--routes: give a whole number from 1 to 1000, not {self.routes}.")

    def add(self, problem: str, plan: str | None, net: Network) -> None:
        """Simulate the loads side by side. After Ctrl-C, the curve has those that were finished."""
        label = plan or problem
        self.progress.begin(label)
        self.progress.step("finding routes", "")
        network = LossNetwork(net, self.routes)
        network.run(1.0, BATCHES, self.seed)  # compile here, where Ctrl-C can stop it
        loads = self.loads or self._loads_around_target(network)
        results: list[tuple[Point, Array]] = []
        stopped, counted = threading.Event(), dict.fromkeys(loads, 0)

        def run(load: float) -> None:
            def report(calls: int) -> None:
                if stopped.is_set():
                    raise CancelledError
                counted[load] += calls
                share = sum(counted.values()) / (self.calls * len(loads))
                self.progress.step(
                    "simulating", f"{len(results)} of {len(loads)} loads, {share:.0%}"
                )

            results.append(network.run(load, self.calls, self.seed, report))

        threads = ThreadPoolExecutor(self.jobs)
        try:
            list(threads.map(run, loads))
        finally:
            stopped.set()
            threads.shutdown(cancel_futures=True)
            self.curves.append(self._curve(problem, plan, network, results))

    def _loads_around_target(self, network: LossNetwork) -> list[float]:
        """Seven loads in geometric steps, four of which lead from the target to ten times that."""
        floor = network.least_blocking
        if floor == 1:
            return [1.0]
        self.progress.step("finding the loads", "")
        # Where the pairs with no route exceed the target by themselves, show the others reach it.
        aim = self.target if floor < self.target else floor + (1 - floor) * self.target
        centre = self._rough_load(network, aim)
        higher = self._rough_load(network, min(floor + 10 * (aim - floor), (1 + aim) / 2))
        step = max((higher / centre) ** (1 / 4), 1.01)
        return sorted({float(f"{centre * step ** (n - 2.5):.3g}") for n in range(7)})

    def _rough_load(self, network: LossNetwork, blocking: float) -> float:
        """Bisect for the load with this blocking, in short runs."""
        # The network is not empty more often than it is offered erlangs, nor carries more calls
        # than its capacity. That brackets the load.
        low = (blocking - network.least_blocking) / network.requested
        high = network.capacity / (1 - blocking) / network.requested
        while high > 1.005 * low:
            load = math.sqrt(low * high)
            calls = max(4 * FEWEST_BLOCKED / min(blocking, 1 - blocking), network.warm_up(load))
            point, _ = network.run(load, int(min(calls, self.calls)), self.seed)
            low, high = (load, high) if point.blocking < blocking else (low, load)
        return high

    def _curve(
        self,
        problem: str,
        plan: str | None,
        network: LossNetwork,
        results: list[tuple[Point, Array]],
    ) -> Curve:
        net, name = network.net, network.net.name_of
        results = sorted(results, key=lambda result: result[0].load)
        points = tuple(point for point, _ in results)
        no_route = tuple(dict.fromkeys((name[s], name[d]) for s, d, _ in network.unserved))
        at_target = load_at(self.target, points)
        curve = Curve(
            problem, plan, self.target, at_target, points, no_route, None, (), net.instance
        )
        if not results:
            return curve
        point, counts = next((r for r in results if r[0].blocking >= self.target), results[-1])
        unserved = set(network.unserved)
        pairs = [
            PairBlocking(name[service.source], name[service.target], service.protected, *count)
            for service, count in zip(net.services, counts.tolist(), strict=True)
            if count[1] and service not in unserved
        ]
        pairs.sort(key=lambda pair: -pair.blocked / pair.calls)
        return replace(curve, pairs_load=point.load, most_blocked=tuple(pairs[:MOST_PAIRS]))
