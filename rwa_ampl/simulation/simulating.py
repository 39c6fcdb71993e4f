"""`simulate`, the Python side of the command of that name."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from rwa_ampl.api.solving import File, Options
from rwa_ampl.engines.process import usable_cores
from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading import check_instance, read_plan
from rwa_ampl.reading import load as load_instance
from rwa_ampl.simulation import switchings
from rwa_ampl.simulation.estimates import Curve
from rwa_ampl.simulation.experiment import Experiment
from rwa_ampl.support.progress import Progress


class SimulationInterrupted(KeyboardInterrupt):
    """Ctrl-C during `simulate`. `curves` holds the points that were finished."""

    def __init__(self, curves: list[Curve]) -> None:
        super().__init__(curves)
        self.curves = curves


def simulate(
    instance: Instance | File,
    problem: str | Iterable[str] = "an",
    *,
    plan: Plan | File | Iterable[Plan | File] = (),
    load: float | Iterable[float] = (),
    target: float = 0.01,
    calls: int = 1_000_000,
    routes: int = 5,
    seed: int = 0,
    wavelengths: int | None = None,
    **options: Any,
) -> list[Curve]:
    """Estimate blocking against load, with a curve for each problem and then for each plan.

    The arguments are those of `rwa-ampl simulate`; see docs/dynamic.md. `problem`, `plan` and
    `load` take one value or several. Further keywords, such as `models`, `jobs` and `progress`, are
    those of `solve`. Ctrl-C raises SimulationInterrupted, once any point is finished.
    """
    options |= {"seed": seed}
    problems = [problem] if isinstance(problem, str) else list(dict.fromkeys(problem))
    plans = [plan] if isinstance(plan, Plan | str | os.PathLike) else list(plan)
    loads = sorted(set(map(float, load if isinstance(load, Iterable) else [load])))
    if not (problems or plans):
        raise InputError("There is nothing to simulate. Give a problem or a plan.")
    for name in problems or ["an"]:
        checked = Options(problem=name, **options)
    if checked.keep is not None:
        raise InputError("Kept lightpaths cannot be simulated. List them under `lit` instead.")
    jobs, progress = checked.jobs or usable_cores(), checked.progress or Progress()
    experiment = Experiment(loads, target, calls, routes, seed, jobs, progress)
    instance = _checked(instance, wavelengths)

    # The plans and the models are read first, so that a mistake shows before any long work.
    planned = []
    for number, one in enumerate(plans, 1):
        name = f"plan {number}" if isinstance(one, Plan) else str(one)
        read = one if isinstance(one, Plan) else read_plan(one)
        switched = switchings.from_plan(instance, read, name)
        planned.append((read.problem, name, [switchings.network(switched, "an", options)]))
    try:
        for name in problems:
            progress.begin(name)
            found = switchings.for_problem(instance, name, options)
            experiment.add(name, None, [switchings.network(one, "an", options) for one in found])
        for row in planned:
            experiment.add(*row)
    except KeyboardInterrupt:
        if experiment.curves:
            raise SimulationInterrupted(experiment.curves) from None
        raise KeyboardInterrupt from None  # a plan from choosing the switching is no result
    return experiment.curves


def _checked(instance: Instance | File, wavelengths: int | None) -> Instance:
    instance = instance if isinstance(instance, Instance) else load_instance(instance)
    if wavelengths is not None:
        instance = instance.with_wavelengths(wavelengths)
    check_instance(instance)
    where = instance.path or instance.name
    if not instance.demands:
        raise InputError(
            f"{where}: there is no traffic to simulate. Add `demands`, give --demands FILE, or "
            "draw some with `rwa-ampl generate`."
        )
    if instance.regenerators:
        raise InputError(
            f"{where}: `regenerators` cannot be simulated, since a call keeps one wavelength from "
            "end to end. Remove them."
        )
    return instance
