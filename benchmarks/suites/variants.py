"""What an edited model costs: each worked variant beside the stock run of the same instance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import topohub

from benchmarks import runs
from benchmarks.congestion import least_load
from benchmarks.settings import Settings
from benchmarks.table import COST, INSTANCE, PROBLEM, QUALITY, STATUS, Column, Table
from rwa_ampl import Instance, generate
from rwa_ampl.problem.instance import Link, Node

VARIANTS = (
    *("all-or-nothing", "max-min"),  # on y
    *("km-cost", "shared-duct", "transit"),  # on load
    *("max-hops", "latency", "no-long-spans"),  # on a route
    *("symmetric", "worth-lighting"),  # on a wavelength
    "long-band",  # with a column entry of its own
)
TOPOLOGIES = ("janos-us", "geant")
"""SNDlib's, with links on both sides of the 1,000 km at which several variants draw their line."""

MODELS = Column("models", "models", least_width=18)
OBJECTIVE = Column("objective", "objective", ".1f")
RATIO = Column("time_ratio", "time / stock", ".1f")

_PAIRS = 200  # about as many as NSFNET has
_SCARCE, _AMPLE = 0.8, 1.25  # W, as a multiple of the least load that carries all traffic


def run(settings: Settings) -> None:
    columns = (INSTANCE, PROBLEM, MODELS, OBJECTIVE, *QUALITY, STATUS, *COST, RATIO)
    table = Table(settings.out / "variants.json", f"Variants, seed {settings.seed}", columns)
    for instance in (*settings.instances, *(generated(name, settings.seed) for name in TOPOLOGIES)):
        if any(link.km is None for link in instance.links):
            continue
        compare(table, instance, "an", VARIANTS)
        compare(table, _sized(instance, "full", _AMPLE), "full", ["fewest-wavelengths"])


def compare(table: Table, instance: Instance, problem: str, variants: Sequence[str]) -> None:
    """No run has a time limit, which would buy it more effort than the stock run takes."""
    stock = runs.solve(instance, problem)
    table.add(stock, models="stock", time_ratio=1.0)
    for name in variants:
        result = runs.solve(instance, problem, f"--models={name}")
        table.add(result, models=name, time_ratio=result.cost.seconds / stock.cost.seconds)


def generated(name: str, seed: int) -> Instance:
    """An SNDlib topology with its km, seeded traffic and switching, and too few wavelengths."""
    graph = topohub.get(f"sndlib/{name}")
    nodes = tuple(Node(f"n{node['id']}") for node in graph["nodes"])
    ends = ((f"n{edge['source']}", f"n{edge['target']}", edge["dist"]) for edge in graph["edges"])
    links = tuple(Link(f"{a}-{b}", a, b, km=km) for a, b, km in ends)
    instance = generate(
        Instance(name, 1, nodes, links), level=1, seed=seed, pairs=_PAIRS, name=name
    )
    return _sized(instance, "an", _SCARCE)


def _sized(instance: Instance, problem: str, multiple: float) -> Instance:
    return replace(instance, wavelengths=math.ceil(multiple * least_load(instance, problem)))
