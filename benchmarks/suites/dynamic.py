"""Dynamic traffic: the simulator's speed and memory, and what each switching carries."""

from __future__ import annotations

import heapq
import random
import sys
import tempfile
import time
from itertools import accumulate

from benchmarks.measure import BenchmarkError, measure
from benchmarks.settings import Settings
from benchmarks.table import COST, Column, Table
from rwa_ampl import generate, load, simulate, solve
from rwa_ampl.problem.network import Network
from rwa_ampl.simulation.loss_network import LossNetwork

NETWORK = Column("network", "network", least_width=7)
LOADS = {"nsfnet": 0.3, "usanet": 0.5}
"""Loads at which full switching blocks some per cent of the calls."""
DRAWS = 3


def run(settings: Settings) -> None:
    """Calls a second on one core, beside a plain loop, and the memory of ever longer runs."""
    columns = (
        NETWORK,
        Column("plain", "plain Python, calls/s", ",.0f"),
        Column("compiled", "simulate, calls/s", ",.0f"),
        Column("ratio", "ratio", ".1f"),
        Column("plain_blocking", "plain blocking", ".2%"),
        Column("blocking", "blocking", ".2%"),
    )
    table = Table(settings.out / "dynamic-speed.json", "Simulation: speed", columns)
    for name, offered in LOADS.items():
        network, calls = LossNetwork(Network(load(name), "full"), routes=5), 1_000_000
        network.run(offered, 100, settings.seed)  # to load the compiled code
        started = time.process_time()
        point, _ = network.run(offered, calls, settings.seed)
        between = time.process_time()
        plain = plain_blocking(network, offered, calls, settings.seed)
        ours, theirs = between - started, time.process_time() - between
        if abs(plain - point.blocking) > 2 * (point.high - point.low):
            raise BenchmarkError(f"{name}: the plain loop blocks {plain}, but simulate has {point}")
        speeds = {"plain": calls / theirs, "compiled": calls / ours, "ratio": theirs / ours}
        table.add(None, network=name, plain_blocking=plain, blocking=point.blocking, **speeds)

    sizes = (Column("calls", "calls", ",d", 11), *COST)
    table = Table(settings.out / "dynamic-memory.json", "Simulation: memory on NSFNET", sizes)
    for calls in (10**6, 10**7, 10**8):
        words = f"-m rwa_ampl simulate nsfnet --problem full --load 0.3 --calls {calls} -q".split()
        with tempfile.TemporaryFile() as output:
            table.add(None, calls=calls, **vars(measure([sys.executable, *words], output)))


def plain_blocking(network: LossNetwork, offered: float, calls: int, seed: int) -> float:
    """The usual event loop, with a clock, a heap of departures and a bit mask for each fibre."""
    draw, net = random.Random(seed), network.net
    options, weights = list(network.routes.values()), list(accumulate(net.services.values()))
    free = [(1 << net.wavelengths) - 1] * len(net.fibres)
    departures: list[tuple[float, tuple[int, ...], int]] = []
    now, blocked = 0.0, 0
    for call in range(-network.warm_up(offered), calls):
        now += draw.expovariate(offered * weights[-1])
        while departures and departures[0][0] <= now:
            _, route, bit = heapq.heappop(departures)
            for fibre in route:
                free[fibre] |= bit
        for route in draw.choices(options, cum_weights=weights)[0]:
            common = -1
            for fibre in route:
                common &= free[fibre]
            if bit := common & -common:
                for fibre in route:
                    free[fibre] ^= bit
                heapq.heappush(departures, (now + draw.expovariate(1), route, bit))
                break
        else:
            blocked += call >= 0
    return blocked / calls


def run_finding(settings: Settings) -> None:
    """The load at 1% blocking under each switching, on fresh draws of traffic and switching."""
    rows = {"an": "given", "paper": "paper's objective", "oas": "even loads", "full": "full"}
    loads = (Column(key, title, ".3f") for key, title in rows.items())
    columns = (NETWORK, Column("draw", "draw", "d"), *loads)
    table = Table(settings.out / "dynamic-finding.json", "Load at 1% blocking", columns)
    for topology in settings.instances:
        for draw in range(settings.seed + 1, settings.seed + 1 + DRAWS):
            instance = generate(topology, seed=draw)
            curves = simulate(instance, ["an", "oas", "full"], plan=solve(instance, "oas"))
            found = {"paper" if c.plan else c.problem: c.load_at_target for c in curves}
            table.add(None, network=topology.name, draw=draw, **found)
