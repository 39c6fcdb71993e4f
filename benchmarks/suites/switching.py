"""Optimised switching (`oas`) by the default method."""

from __future__ import annotations

from benchmarks import runs
from benchmarks.settings import Settings
from benchmarks.table import COST, INSTANCE, QUALITY, SIZE, STATUS, Table


def run(settings: Settings) -> None:
    columns = (INSTANCE, *SIZE, *QUALITY, STATUS, *COST)
    table = Table(settings.out / "switching.json", "Optimised switching", columns)
    for instance in settings.instances:
        table.add(runs.solve(instance, "oas"))
