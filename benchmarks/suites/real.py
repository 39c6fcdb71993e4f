"""The rules of a real network: beside first fit, and at ten times the wavelengths and traffic."""

from __future__ import annotations

from benchmarks import runs
from benchmarks.instances import multiplied
from benchmarks.real_networks import real_networks
from benchmarks.settings import Settings
from benchmarks.table import COST, PROBLEM, QUALITY, SIZE, Column, Table
from rwa_ampl import load

FACTOR = 10
COLUMNS = (
    Column("instance", "instance", least_width=22),
    PROBLEM,
    *SIZE,
    Column("first_fit", "first fit", "d"),
    *QUALITY,
    *COST,
    Column("time_ratio", "time / x1", ".2f"),
)


def run(settings: Settings) -> None:
    further = sorted(settings.networks.glob("*.yaml")) if settings.networks else []
    table = Table(settings.out / "real.json", f"Real networks, seed {settings.seed}", COLUMNS)
    for instance in (*real_networks(settings.seed), *map(load, further)):
        for problem in ("an", "full"):
            base = None
            for sized in (instance, multiplied(instance, FACTOR)):
                result = runs.solve(sized, problem)
                base = base or result.cost.seconds
                first_fit = runs.peer("first-fit", sized, problem).plan.accepted
                table.add(result, first_fit=first_fit, time_ratio=result.cost.seconds / base)
    if not further:
        print("\nSkipped further instances: give a folder of YAML files with --networks DIR.")
