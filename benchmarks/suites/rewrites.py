"""What it costs to write the stock models in other words: NSFNET, beside its stock run."""

from __future__ import annotations

import random
import tempfile
from pathlib import Path

from benchmarks import runs
from benchmarks.measure import BenchmarkError
from benchmarks.rewriting import rewritten_models
from benchmarks.settings import Settings
from benchmarks.suites.variants import RATIO
from benchmarks.table import COST, INSTANCE, PROBLEM, QUALITY, STATUS, Column, Table
from rwa_ampl import load

REWRITTEN = Column("rewritten", "statements rewritten", least_width=9)
COUNTS = {"an": (1, 1, 2, 2, 3, 3, 5, 8, 99), "full": (1, 3, 99), "oas": (3, 99)}
"""How many statements each run rewrites. The models have fewer than 99."""
REPEATS = 3
"""These runs are so short that noise matters, so the quickest of several counts."""


def run(settings: Settings) -> None:
    stock_seconds = Column("stock_seconds", "stock seconds", ".2f")
    columns = (INSTANCE, PROBLEM, REWRITTEN, *QUALITY, STATUS, *COST, stock_seconds, RATIO)
    table = Table(settings.out / "rewrites.json", f"Rewrites, seed {settings.seed}", columns)
    nsfnet, draws = load("nsfnet"), random.Random(settings.seed)

    def compare(problem: str, models: str, rewritten: str) -> None:
        turns = [
            (runs.solve(nsfnet, problem), runs.solve(nsfnet, problem, f"--models={models}"))
            for _ in range(1 if problem == "oas" else REPEATS)
        ]
        stock, other = (
            min(some, key=lambda r: r.cost.seconds) for some in zip(*turns, strict=True)
        )
        if (other.plan.accepted, other.plan.bound) != (stock.plan.accepted, stock.plan.bound):
            raise BenchmarkError(f"a rewrite of {problem} changed the plan or its bound")
        ratio = other.cost.seconds / stock.cost.seconds
        table.add(other, rewritten=rewritten, stock_seconds=stock.cost.seconds, time_ratio=ratio)

    for problem, counts in COUNTS.items():
        runs.solve(nsfnet, problem)  # a first run may have to compile, which would flatter the rest
        for count in counts:
            with tempfile.TemporaryDirectory() as folder:
                for name, text in rewritten_models(draws, problem, count).items():
                    Path(folder, name).write_text(text, encoding="utf-8")
                compare(problem, folder, "all" if count == 99 else str(count))
        if problem != "oas":
            compare(problem, "by-source", "by-source")
