"""The default method beside the paper's method, first fit and the route x wavelength ILP."""

from __future__ import annotations

import math
from collections.abc import Iterator

from benchmarks import runs
from benchmarks.settings import Settings
from benchmarks.table import COST, INSTANCE, QUALITY, STATUS, Column, Table
from rwa_ampl import Instance

COLUMNS = (
    INSTANCE,
    Column("method", "method", least_width=9),
    *QUALITY,
    STATUS,
    *COST,
    Column("solve_seconds", "solve alone", ".2f"),
    Column("time_ratio", "time / dive", ".2f"),
)


def run(settings: Settings) -> None:
    table = Table(settings.out / "peers.json", "Peers, with the given switching", COLUMNS)
    for instance in settings.instances:
        dive = runs.solve(instance, "an")
        for result in _contenders(dive, instance, settings.time_limit):
            plan = result.plan
            # The ILP is compared at its best: without start-up, routes and model building.
            solve_seconds = plan.seconds if plan.method == "ilp" else None
            table.add(
                result,
                bound=dive.plan.bound,
                gap=gap(plan.accepted, dive.plan.bound),
                solve_seconds=solve_seconds,
                time_ratio=(solve_seconds or result.cost.seconds) / dive.cost.seconds,
            )
    print(
        "\nEvery gap is to the bound that the dive proved. Seconds are for the whole process; the "
        f"ILP's ratio takes its solve alone. `stopped` means cut at {settings.time_limit:g} s."
    )


def gap(accepted: int, bound: float | None) -> float | None:
    if bound is None:
        return None
    most = math.floor(bound + 1e-6)
    return (most - accepted) / most if most else 0.0


def _contenders(dive: runs.Run, instance: Instance, time_limit: float) -> Iterator[runs.Run]:
    limit = f"--time-limit={time_limit}"
    yield dive
    yield runs.solve(instance, "an", "--method=paper", limit)
    yield runs.peer("first-fit", instance, "an")
    yield runs.peer("ilp", instance, "an", limit)
