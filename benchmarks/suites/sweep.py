"""How often the default method proves its plan optimal, over many networks and loads."""

from __future__ import annotations

from benchmarks import runs
from benchmarks.instances import sweep_cases
from benchmarks.settings import Settings
from benchmarks.table import COST, INSTANCE, PROBLEM, QUALITY, SIZE, STATUS, Column, Table

NODES, LOAD = Column("nodes", "nodes", "d"), Column("load", "load")


def run(settings: Settings) -> None:
    columns = (INSTANCE, NODES, PROBLEM, LOAD, *SIZE, *QUALITY, STATUS, *COST)
    table = Table(settings.out / "sweep.json", f"Sweep, seed {settings.seed}", columns)
    plans = []
    for case in sweep_cases(settings.seed):
        result = runs.solve(case.instance, case.problem)
        table.add(result, nodes=len(case.instance.nodes), load=case.load)
        plans.append(result.plan)
    optimal = sum(plan.status == "optimal" for plan in plans)
    worst = max(1.0 if plan.gap is None else plan.gap for plan in plans)
    print(
        f"\n{optimal} of {len(plans)} are proven optimal ({optimal / len(plans):.0%}). "
        f"The worst gap is {worst:.2%}."
    )
