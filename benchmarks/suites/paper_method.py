"""`--method paper` beside another version: its time, and the quality of its plans."""

from __future__ import annotations

from benchmarks import runs
from benchmarks.settings import Settings
from benchmarks.table import INSTANCE, Column, Table
from rwa_ampl import load

CASES = (("nsfnet", "oas", 3), ("usanet", "an", 1), ("nsfnet", "an", 3), ("nsfnet", "full", 3))
"""The instance, the problem and the number of seeds. An old version may take minutes."""

COLUMNS = (
    INSTANCE,
    Column("words", "problem"),
    Column("seed", "seed", "d"),
    Column("old_accepted", "baseline", "d"),
    Column("new_accepted", "ours", "d"),
    Column("lp", "master LP", ".6g"),
    Column("old_seconds", "baseline seconds", ".1f"),
    Column("seconds", "our seconds", ".1f"),
    Column("speed_up", "speed-up", ".1f"),
)


def run(settings: Settings) -> None:
    if settings.baseline is None:
        print("\nSkipped the paper suite: give a checkout of another version with --baseline.")
        return
    table = Table(settings.out / "paper.json", "The paper's method beside the baseline", COLUMNS)
    for name, problem, seeds in CASES:
        for seed in range(settings.seed, settings.seed + seeds):
            options = f"--problem={problem}", "--method=paper", f"--seed={seed}"
            old = runs.command("solve", load(name), *options, folder=settings.baseline)
            new = runs.command("solve", load(name), *options)
            table.add(
                new,
                words=problem,
                old_accepted=old.plan.accepted,
                new_accepted=new.plan.accepted,
                lp=new.plan.lp,
                old_seconds=old.cost.seconds,
                speed_up=old.cost.seconds / new.cost.seconds,
            )
