"""Real topologies of many shapes: does every run end on time, and with a bound when it has time?"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from benchmarks import runs
from benchmarks.instances import from_topohub
from benchmarks.real_networks import with_protection, with_reach
from benchmarks.settings import Settings
from benchmarks.table import INSTANCE, PROBLEM, QUALITY, STATUS, Column, Table
from rwa_ampl import Instance, generate, load

SNDLIB = ("india35", "cost266", "janos-us-ca", "germany50", "zib54", "ta2", "brain")
TOPOLOGY_ZOO = (
    *("Digex", "Bics", "NetworkUsa", "Geant2012", "Renater2010", "Palmetto", "Bellcanada"),
    *("Surfnet", "HiberniaGlobal", "Forthnet", "Uninett2010", "VtlWavenet2011", "TataNld"),
)
"""With SNDlib's, 20 topologies of 31 to 161 nodes. Several are rings, and one is a tree."""

TIME_LIMIT = 5
WAVELENGTHS, PAIRS = 40, 300
"""With about 600 requests, some of these networks carry nearly all, and some a third."""

COLUMNS = (
    INSTANCE,
    Column("nodes", "nodes", "d"),
    Column("kind", "kind", least_width=9),
    PROBLEM,
    Column("limit", "time limit", "d"),
    *QUALITY,
    STATUS,
    Column("seconds", "seconds", ".1f"),
)


def run(settings: Settings) -> None:
    """A run that ends by itself within the limit is not repeated without one."""
    table = Table(settings.out / "topologies.json", f"Topologies, seed {settings.seed}", COLUMNS)
    slowest, without_bound = 0.0, 0
    for instance, kind, problem in cases(settings.seed):
        about = {"nodes": len(instance.nodes), "kind": kind}
        result = runs.solve(instance, problem, f"--time-limit={TIME_LIMIT}")
        table.add(result, limit=TIME_LIMIT, **about)
        slowest = max(slowest, result.cost.seconds)
        if problem != "oas":
            if result.plan.status == "stopped":
                result = runs.solve(instance, problem)
                table.add(result, limit=None, **about)
            without_bound += result.plan.bound is None
    print(f"\nWith a limit of {TIME_LIMIT} s, the slowest run took {slowest:.1f} s.")
    print(f"Without a limit, {without_bound} runs of an and full ended without a bound.")


def cases(seed: int) -> Iterator[tuple[Instance, str, str]]:
    """Each topology with each kind of rule. The rules take turns at `an` and `full`."""
    keys = [f"sndlib/{name}" for name in SNDLIB] + [f"topozoo/{name}" for name in TOPOLOGY_ZOO]
    for number, key in enumerate(keys):
        topology, draw = from_topohub(key, lengths=True), random.Random(f"{seed} {key}")
        plain = _with_traffic(topology, seed)
        kinds = {
            "plain": plain,
            "duplex": _with_traffic(replace(topology, duplex=True), seed),
            "protected": with_protection(plain, draw),
            "reach": with_reach(plain, draw),
        }
        for turn, (kind, instance) in enumerate(kinds.items(), number + seed):
            yield instance, kind, ("an", "full")[turn % 2]
        yield plain, "plain", "oas"


def run_further(settings: Settings) -> None:
    """Each duplex instance of --networks with its own traffic and three other draws."""
    if settings.networks is None:
        print("\nSkipped the duplex suite: give a folder of instances with --networks DIR.")
        return
    ratio = Column("time_ratio", "time / usanet", ".1f")
    columns = (INSTANCE, Column("requested", "requests", "d"), *QUALITY, COLUMNS[-1], ratio)
    table = Table(settings.out / "duplex.json", "Duplex networks", columns)
    usanet = runs.solve(load("usanet"), "an")
    table.add(usanet, time_ratio=1.0)
    for given in map(load, sorted(settings.networks.glob("*duplex.yaml"))):
        for instance in (given, *(_redrawn(given, settings.seed + n) for n in (1, 2, 3))):
            result = runs.solve(instance, "an")
            table.add(result, time_ratio=result.cost.seconds / usanet.cost.seconds)


def _redrawn(given: Instance, seed: int) -> Instance:
    """The same amounts of traffic, between pairs of nodes that are drawn afresh."""
    pairs = list(combinations((node.name for node in given.nodes), 2))
    drawn = random.Random(seed).sample(pairs, len(given.demands))
    demands = dict(zip(drawn, given.demands.values(), strict=True))
    return replace(given, name=f"{given.name}-{seed}", demands=demands)


def _with_traffic(topology: Instance, seed: int) -> Instance:
    return generate(
        topology, level=0, seed=seed, wavelengths=WAVELENGTHS, pairs=PAIRS, name=topology.name
    )
