"""Chooses the loads at which to simulate a switching, and runs them side by side."""

from __future__ import annotations

import math
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass

from rwa_ampl.errors import InputError
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes.table import Array
from rwa_ampl.simulation.estimates import BATCHES, FEWEST_BLOCKED, Curve, PairBlocking, Point
from rwa_ampl.simulation.loss_network import LossNetwork
from rwa_ampl.support.progress import Progress


@dataclass
class Experiment:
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

    def add(self, problem: str, plan: str | None, nets: list[Network]) -> None:
        """Add the curve of the network that blocks least. Ctrl-C keeps the finished loads."""
        self.progress.begin(plan or problem)
        self.progress.step("finding routes", "")
        network = self._best([LossNetwork(net, self.routes) for net in nets])
        network.run(1.0, BATCHES, self.seed)  # compile here, where Ctrl-C can stop it
        loads = self.loads or self._loads_around_target(network)
        results: dict[float, tuple[Point, Array]] = {}
        stopped, counted = threading.Event(), dict.fromkeys(loads, 0)

        def run(load: float) -> None:
            def report(calls: int) -> None:
                if stopped.is_set():
                    raise CancelledError
                counted[load] += calls
                share = sum(counted.values()) / (self.calls * len(loads))
                self.progress.step("simulating", f"{share:.0%} of {len(loads)} loads")

            results[load] = network.run(load, self.calls, self.seed, report)

        threads = ThreadPoolExecutor(self.jobs)
        try:
            list(threads.map(run, loads))
        finally:
            stopped.set()
            threads.shutdown(cancel_futures=True)
            if finished := [results[load] for load in sorted(results)]:
                points = tuple(point for point, _ in finished)
                unserved = network.no_route, network.least_blocking
                worst, instance = self._most_blocked(network, finished), network.net.instance
                curve = Curve(problem, plan, self.target, points, *unserved, *worst, instance)
                self.curves.append(curve)

    def _best(self, networks: list[LossNetwork]) -> LossNetwork:
        """Return the network that blocks least, at a load where the first blocks about 1%.

        The choice does not depend on the target or the calls, so that runs can be compared.
        """
        if len(networks) == 1 or networks[0].least_blocking == 1:
            return networks[0]
        load = self._rough_load(networks[0], _reachable_target(networks[0], 0.01), 200_000)
        return min(networks, key=lambda network: network.run(load, 200_000, self.seed)[0].blocking)

    def _loads_around_target(self, network: LossNetwork) -> list[float]:
        """Return seven loads in geometric steps. Four steps raise the blocking about tenfold."""
        floor = network.least_blocking
        if floor == 1:
            return [1.0]
        self.progress.step("finding the loads", "")
        aim = _reachable_target(network, self.target)
        centre = self._rough_load(network, aim, self.calls)
        higher = self._rough_load(
            network, min(floor + 10 * (aim - floor), (1 + aim) / 2), self.calls
        )
        step = max((higher / centre) ** (1 / 4), 1.01)
        return sorted({float(f"{centre * step ** (n - 2.5):.3g}") for n in range(7)})

    def _rough_load(self, network: LossNetwork, blocking: float, most_calls: int) -> float:
        """Bisect for the load with this blocking, in short runs."""
        # With A erlangs offered, a call finds another in progress with probability at most A.
        # And no more than `capacity` erlangs can be carried. These two facts bracket the load.
        low = (blocking - network.least_blocking) / network.requested
        high = network.capacity / (1 - blocking) / network.requested
        while high > 1.005 * low:
            load = math.sqrt(low * high)
            calls = max(4 * FEWEST_BLOCKED / min(blocking, 1 - blocking), network.warm_up(load))
            point, _ = network.run(load, int(min(calls, most_calls)), self.seed)
            low, high = (load, high) if point.blocking < blocking else (low, load)
        return high

    def _most_blocked(
        self, network: LossNetwork, results: list[tuple[Point, Array]]
    ) -> tuple[float, tuple[PairBlocking, ...]]:
        """Return the first load to reach the target, or the last, and its 20 worst pairs."""
        point, counts = next((r for r in results if r[0].blocking >= self.target), results[-1])
        name = network.net.name_of
        pairs = [
            PairBlocking(name[service.source], name[service.target], service.protected, *count)
            for service, count in zip(network.net.services, counts.tolist(), strict=True)
            if count[1] and service not in network.unserved
        ]
        return point.load, tuple(sorted(pairs, key=lambda p: -p.blocked / p.calls)[:20])


def _reachable_target(network: LossNetwork, target: float) -> float:
    """Return the target. If pairs without a route exceed it alone, apply it to the other calls."""
    floor = network.least_blocking
    return target if floor < target else floor + (1 - floor) * target
