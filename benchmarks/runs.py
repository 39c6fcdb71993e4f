"""One planner on one instance, in a process of its own, with its plan verified."""

from __future__ import annotations

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import BenchmarkError, Cost, measure
from rwa_ampl import Instance, Plan, read_plan, verify
from rwa_ampl.instance_yaml import save_instance


@dataclass(frozen=True)
class Run:
    plan: Plan
    cost: Cost


def solve(instance: Instance, problem: str, *options: str) -> Run:
    """`rwa-ampl solve`, from start-up until it has printed its plan."""
    return _product("solve", instance, problem, *options)


def logged(instance: Instance, problem: str, *options: str, folder: Path | None = None) -> Run:
    """As `solve`, with every step in its log. `folder` holds another version of the project."""
    arguments = f"--problem={problem}", "--json", "-v", *options
    return _run(instance, "rwa_ampl", "solve", *arguments, version=folder)


def dimension(instance: Instance, time_limit: float) -> Run:
    """`rwa-ampl dimension`, with full switching."""
    return _product("dimension", instance, "full", f"--time-limit={time_limit}")


def command(name: str, instance: Instance, *options: str, folder: Path | None = None) -> Run:
    """Any command that prints a plan. `folder` holds another version of the project."""
    return _run(instance, "rwa_ampl", name, "--json", "-q", *options, version=folder)


def peer(name: str, instance: Instance, problem: str, *options: str) -> Run:
    """One of benchmarks.peers."""
    return _run(instance, "benchmarks.peers", name, f"--problem={problem}", *options)


def _product(command: str, instance: Instance, problem: str, *options: str) -> Run:
    return _run(instance, "rwa_ampl", command, f"--problem={problem}", "--json", "-q", *options)


def _run(
    instance: Instance, module: str, command: str, *options: str, version: Path | None = None
) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        instance_file, plan_file = Path(folder, "instance.yaml"), Path(folder, "plan.json")
        save_instance(instance, instance_file)
        with plan_file.open("wb") as output:
            arguments = [sys.executable, "-m", module, command, str(instance_file), *options]
            cost = measure(arguments, output, version)
        plan = read_plan(plan_file)
    wavelengths = plan.wavelengths if command == "dimension" else None
    is_stock = not any(option.startswith("--models") for option in options)
    if violations := verify(instance, plan, wavelengths=wavelengths, strict=is_stock):
        raise BenchmarkError(f"{command} made an invalid plan for {instance.name}: {violations[0]}")
    return Run(plan, cost)
