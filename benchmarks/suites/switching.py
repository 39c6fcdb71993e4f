"""Optimised switching (`oas`), beside the flow MIP and, if one is named, another version."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from benchmarks import runs
from benchmarks.course import Course, plot
from benchmarks.instances import germany50, hundred_nodes
from benchmarks.measure import Cost, measure
from benchmarks.settings import Settings
from benchmarks.suites.peers import gap
from benchmarks.table import COST, INSTANCE, QUALITY, STATUS, Column, Table
from rwa_ampl import Instance, load
from rwa_ampl.instance_yaml import save_instance
from rwa_ampl.support.files import write_text

COLUMNS = (
    INSTANCE,
    Column("method", "method", least_width=8),
    Column("seed", "seed", "d"),
    *QUALITY,
    STATUS,
    *COST,
    Column("near_seconds", "within 1% after", ".1f"),
    Column("time_ratio", "time / ours", ".2f"),
)
SEEDS = 4


def run(settings: Settings) -> None:
    table = _table(settings, "switching", "Optimised switching")
    for instance in settings.instances:
        _contest(settings, table, instance, seeds=range(1, SEEDS))
    _explain()


def run_large(settings: Settings) -> None:
    table = _table(settings, "large", "Optimised switching on larger networks")
    _contest(settings, table, germany50(settings.seed))
    _contest(settings, table, hundred_nodes(settings.seed), f"--time-limit={settings.time_limit}")
    _explain()


def _table(settings: Settings, name: str, title: str) -> Table:
    runs.solve(load("nsfnet"), "oas", "--gap=0.02")  # so that no timed run has to compile
    return Table(settings.out / f"{name}.json", title, COLUMNS)


def _contest(
    settings: Settings, table: Table, instance: Instance, *options: str, seeds: Iterable[int] = ()
) -> None:
    """Add the rows for one instance, and write its plot."""
    ours = runs.logged(instance, "oas", *options)
    rows = [("ours", ours)]
    rows += [("ours", runs.logged(instance, "oas", f"--seed={n}", *options)) for n in seeds]
    courses, near = {"ours": Course.of(ours.cost)}, 0.99 * ours.plan.accepted
    peer = _flow_mip(instance, ours.cost.seconds)
    courses["flow MIP"] = course = Course.of(peer)
    if settings.baseline:
        baseline = runs.logged(instance, "oas", *options, folder=settings.baseline)
        rows.append(("baseline", baseline))
        courses["baseline"], near = Course.of(baseline.cost), 0.99 * baseline.plan.accepted
    for method, result in rows:
        ratio, reached = (
            result.cost.seconds / ours.cost.seconds,
            Course.of(result.cost).reaches(near),
        )
        table.add(result, method=method, near_seconds=reached, time_ratio=ratio)
    accepted = int(course.plans[-1][1]) if course.plans else None
    bound = course.bounds[-1][1] if course.bounds else None
    table.add(
        runs.Run(ours.plan, peer),
        method="flow MIP",
        seed=None,
        accepted=accepted,
        bound=bound,
        gap=None if accepted is None else gap(accepted, bound),
        status="no plan",
        near_seconds=course.reaches(near),
        time_ratio=peer.seconds / ours.cost.seconds,
    )
    write_text(settings.out / f"switching-{instance.name}.svg", plot(instance.name, courses))


def _flow_mip(instance: Instance, seconds: float) -> Cost:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        save_instance(instance, path := Path(folder, "instance.yaml"))
        peer = "benchmarks.peers.flow_mip"
        return measure([sys.executable, "-m", peer, str(path), f"--time-limit={seconds}"], output)


def _explain() -> None:
    print(
        "\nThe flow MIP has our whole time for its solve alone, and assigns no wavelengths: it is "
        "credited with its flow. The 1% is of the baseline's plan, or else of ours. Each instance "
        "has a plot of plan and bound against time, beside the JSON."
    )
