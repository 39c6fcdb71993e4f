"""A wide set of runs beside another version, to show that a change to a search loses nothing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from benchmarks import runs
from benchmarks.instances import (
    five_hundred_nodes,
    hundred_nodes,
    multiplied,
    sweep_cases,
)
from benchmarks.real_networks import real_networks
from benchmarks.settings import Settings
from benchmarks.suites import variants
from benchmarks.table import INSTANCE, Column, Table
from rwa_ampl import Instance, Plan, generate, load

SEEDS = 3
"""Each seed draws the traffic of the generated instances, and seeds the search."""

COLUMNS = (
    INSTANCE,
    Column("command", "command", least_width=36),
    Column("seed", "seed", "d"),
    Column("old_value", "baseline", ".6g", 8),
    Column("new_value", "ours", ".6g", 8),
    Column("old_gap", "baseline gap", ".2%"),
    Column("new_gap", "our gap", ".2%"),
    Column("old_seconds", "baseline seconds", ".1f"),
    Column("seconds", "our seconds", ".1f"),
)


@dataclass(frozen=True)
class Case:
    instance: Instance
    words: str
    """The command and its options, without the instance."""

    def run(self, seed: int, settings: Settings | None = None) -> runs.Run:
        """With `settings`, the baseline runs it."""
        name, *options = self.words.split()
        folder = settings.baseline if settings else None
        return runs.command(name, self.instance, *options, f"--seed={seed}", folder=folder)


def run(settings: Settings) -> None:
    if settings.baseline is None:
        print("\nSkipped the release suite: give a checkout of another version with --baseline.")
        return
    table = Table(settings.out / "release.json", "Beside the baseline", COLUMNS)
    old_total = new_total = 0.0
    for seed in range(settings.seed, settings.seed + SEEDS):
        for case in cases(seed):
            old, new = case.run(seed, settings), case.run(seed)
            old_total, new_total = old_total + old.cost.seconds, new_total + new.cost.seconds
            (old_value, old_gap), (new_value, new_gap) = quality(old.plan), quality(new.plan)
            table.add(
                new,
                command=case.words,
                old_value=old_value,
                new_value=new_value,
                old_gap=old_gap,
                new_gap=new_gap,
                old_seconds=old.cost.seconds,
            )
    print(f"\nAll runs together took {new_total / old_total:.2f} times the baseline's time.")


def quality(plan: Plan) -> tuple[float, float | None]:
    """The value to compare, and its gap. For `dimension` these are about wavelengths."""
    if plan.wavelengths_bound is None:
        return plan.objective, plan.gap
    return plan.wavelengths, 1 - plan.wavelengths_bound / plan.wavelengths


def cases(seed: int) -> Iterator[Case]:
    nsfnet = generate(load("nsfnet"), level=2, seed=seed)
    usanet = generate(load("usanet"), level=2, seed=seed)
    geant = variants.generated("geant", seed)
    for instance in (nsfnet, usanet, geant):
        for problem in ("an", "full", "oas"):
            yield Case(instance, f"solve --problem={problem}")
    for drawn in sweep_cases(seed, ("india35", "cost266")):
        if drawn.load != "light":
            instance = replace(drawn.instance, name=f"{drawn.instance.name}-{drawn.load}")
            yield Case(instance, f"solve --problem={drawn.problem}")
    for instance in real_networks(seed):
        for problem in ("an", "full"):
            yield Case(instance, f"solve --problem={problem}")
    for name in (*variants.VARIANTS, "priority"):
        yield Case(nsfnet, f"solve --models={name}")
    for name in ("all-or-nothing", "max-min", "shared-duct", "worth-lighting"):
        yield Case(geant, f"solve --models={name}")
    for name in ("two-way", "network-budget"):
        yield Case(geant, f"solve --problem=oas --models={name}")
    ample = nsfnet.with_wavelengths(4 * nsfnet.wavelengths)
    yield Case(ample, "solve --problem=full --models=fewest-wavelengths")
    for instance, problem in ((usanet, "full"), (geant, "full"), (geant, "oas")):
        yield Case(instance, f"dimension --problem={problem}")
    yield Case(multiplied(usanet, 10), "solve --problem=an")
    yield Case(hundred_nodes(seed), "solve --problem=full")
    yield Case(five_hundred_nodes(seed), "solve --problem=an")
