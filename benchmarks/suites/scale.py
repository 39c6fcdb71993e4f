"""Many wavelengths, and many nodes."""

from __future__ import annotations

from benchmarks import runs
from benchmarks.instances import five_hundred_nodes, hundred_nodes, multiplied
from benchmarks.settings import Settings
from benchmarks.table import COST, INSTANCE, PROBLEM, QUALITY, SIZE, STATUS, Column, Table
from rwa_ampl import load

RATIO = Column("time_ratio", "time / usanet", ".2f")


def run(settings: Settings) -> None:
    columns = (INSTANCE, PROBLEM, *SIZE, *QUALITY, STATUS, *COST, RATIO)
    table = Table(settings.out / "scale.json", "Scale", columns)
    usanet = load("usanet")
    larger = [multiplied(usanet, 10), multiplied(usanet, 16)]
    larger += hundred_nodes(settings.seed), five_hundred_nodes(settings.seed)
    for problem in ("an", "full"):
        base = runs.solve(usanet, problem)
        table.add(base, time_ratio=1.0)
        for instance in larger:
            result = runs.solve(instance, problem)
            table.add(result, time_ratio=result.cost.seconds / base.cost.seconds)
