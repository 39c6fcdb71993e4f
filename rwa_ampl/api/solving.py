"""`solve`: check the options, prepare a run, run one of the two methods, and return the plan."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any

from rwa_ampl.engines import ENGINES
from rwa_ampl.engines.engine import Engine, OutOfTimeError
from rwa_ampl.engines.process import usable_cores
from rwa_ampl.errors import InputError, ModelWarning
from rwa_ampl.heuristic import pipeline
from rwa_ampl.modelling.library import Library
from rwa_ampl.planning.explaining import check_kept, no_plan, why_empty
from rwa_ampl.planning.finishing import finish
from rwa_ampl.planning.models_check import model_violations
from rwa_ampl.planning.paper import by_paper
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.planning.stopping import finish_stopped_run, searches_heed_time_limit
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.network import PROBLEMS, Network
from rwa_ampl.problem.plan import Lightpath, Plan
from rwa_ampl.reading import check_instance, check_problem, kept_lightpaths, load, read_plan
from rwa_ampl.speedups import events
from rwa_ampl.support.progress import Progress
from rwa_ampl.support.trace import Trace
from rwa_ampl.variants import incumbent_check, layers
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score
from rwa_ampl.variants.notices import warn_of_idle_edits
from rwa_ampl.verifier import Violation, complete, verify

METHODS = {"dive": pipeline.solve, "paper": by_paper}

File = str | PathLike[str]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `plan` is the best valid plan so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `solve`, checked."""

    problem: str = "an"
    method: str = "dive"
    wavelengths: int | None = None
    engine: str = "auto"
    solver: str = "highs"
    models: File | None = None
    time_limit: float | None = None
    gap: float = 0.0
    seed: int = 0
    cover_ports: bool = True
    no_cover_ports: bool = False
    """The same as cover_ports=False, under the name of the command-line option."""
    progress: Progress | None = None
    trace: Trace | None = None
    jobs: int | None = None
    keep: Plan | File | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("problem", PROBLEMS), ("method", METHODS), ("engine", ENGINES)):
            if getattr(self, name) not in allowed:
                raise InputError(
                    f"--{name}: choose from {', '.join(allowed)}, not {getattr(self, name)!r}."
                )
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise InputError(f"--time-limit: give seconds, such as 60, not {self.time_limit}.")
        if not 0 <= self.gap < 1:
            raise InputError(
                f"--gap: give a fraction below 1, such as 0.01 for 1%, not {self.gap}."
            )
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs: give a number of cores, such as 2, not {self.jobs}.")
        if not self.solver.replace("_", "").replace("-", "").isalnum():
            raise InputError(f"--solver: give a name such as highs or cbc, not {self.solver!r}.")


def solve(
    instance: Instance | File,
    problem: str = "an",
    *,
    method: str = "dive",
    wavelengths: int | None = None,
    engine: str = "auto",
    solver: str = "highs",
    models: File | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    cover_ports: bool = True,
    no_cover_ports: bool = False,
    progress: Progress | None = None,
    trace: Trace | None = None,
    jobs: int | None = None,
    keep: Plan | File | None = None,
) -> Plan:
    """Plan a network. The arguments are those of `rwa-ampl solve`; see docs/solving.md.

    The plan has passed the verifier. Raises InputError (ModelError for a model), EngineError,
    and on Ctrl-C Interrupted, which holds the best plan so far.
    """
    options = Options(
        problem=problem,
        method=method,
        wavelengths=wavelengths,
        engine=engine,
        solver=solver,
        models=models,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        cover_ports=cover_ports,
        no_cover_ports=no_cover_ports,
        progress=progress,
        trace=trace,
        jobs=jobs,
        keep=keep,
    )
    with started(options) as running:
        context = prepare(instance, options, running)
        return run(context, new_incumbent(context, options), options)


@contextlib.contextmanager
def started(options: Options) -> Iterator[Engine]:
    """Start the engine. The time limit counts from here."""
    say = options.progress.note if options.progress else None
    with Engine(
        options.engine, options.solver, options.seed, time_limit=options.time_limit, on_fallback=say
    ) as engine:
        if options.progress:
            why = f" ({engine.why})" if engine.why else ""
            options.progress.note(f"engine {engine.name}{why}, solver {engine.solver}")
        yield engine


def prepare(
    instance: Instance | File, options: Options, engine: Engine, any_wavelengths: bool = False
) -> RunContext:
    """Read and check a run's inputs. With `any_wavelengths`, kept lightpaths may lie above W."""
    instance = instance if isinstance(instance, Instance) else load(instance)
    wavelengths = instance.wavelengths if options.wavelengths is None else options.wavelengths
    check_instance(
        instance if options.wavelengths is None else instance.with_wavelengths(wavelengths)
    )
    library, problem = Library(options.models), options.problem
    waived = layers.waived(library, problem)
    cover_ports = options.cover_ports and not options.no_cover_ports
    rules = {
        "cover_ports": cover_ports and "cover_ports" not in waived,
        "budgets": "budgets" not in waived,
    }
    check_problem(instance, problem, **rules)
    kept: tuple[Lightpath, ...] = ()
    if options.keep is not None:
        most = None if any_wavelengths else wavelengths
        kept = kept_lightpaths(instance, options.keep, problem, most, **rules)
    net = Network(instance, problem, cover_ports, kept)
    net.wavelengths = max([wavelengths, *(wavelength + 1 for _, wavelength in net.kept)])
    layers.proofread(net, library, engine)
    # Even a stopped run must obey the edits, so the time limit must not cut their analysis short.
    deadline, engine.deadline = engine.deadline, None
    context = RunContext.of(net, library, engine, options.jobs or usable_cores())
    engine.deadline = deadline
    check_kept(context, options.keep)
    warn_of_idle_edits(library, net, context.edits)
    return context


def new_incumbent(context: RunContext, options: Options) -> Incumbent:
    """Return the place where a run collects its best solution and its best bound."""
    edits = context.edits
    return Incumbent(
        gap=options.gap,
        minimises=edits.minimises,
        integral=edits.stock_objective,
        unit=edits.unit,
        progress=options.progress or Progress(),
        trace=options.trace or Trace(),
        check_time=context.engine.check_time,
        check=functools.partial(incumbent_check.passed, context),
    )


def run(context: RunContext, incumbent: Incumbent, options: Options) -> Plan:
    """Run the method, and return its plan."""
    stop: BaseException | None = None
    try:
        with searches_heed_time_limit(context):
            METHODS[options.method](context, incumbent)
        if not incumbent.done:
            incumbent.check_time()  # the last solve may have ended at the limit, and returned
        if incumbent.best is None:  # the rules may leave nothing but the empty plan
            incumbent.offer(score(context, incumbent, {}, None))
    except (OutOfTimeError, KeyboardInterrupt) as cause:
        stop = cause
        finish_stopped_run(context, incumbent, round_master=options.method == "paper")
    if incumbent.best is None:
        if isinstance(stop, KeyboardInterrupt):
            raise stop
        raise no_plan(context, stopped=stop is not None)
    try:
        finish(context, incumbent, stopped=stop is not None)
    except KeyboardInterrupt as cause:
        stop = cause
    events.integer(incumbent, context.net, incumbent.best)
    plan = verified_plan(context, incumbent, incumbent.best, options.method, stop is not None)
    plan = dataclasses.replace(plan, seconds=context.engine.elapsed)
    routable = any(blocked.reason in ("rule", "no_capacity") for blocked in plan.blocked)
    if routable and plan.edited and not plan.accepted:
        warnings.warn(why_empty(plan), ModelWarning, stacklevel=2)
    if isinstance(stop, KeyboardInterrupt):
        raise Interrupted(dataclasses.replace(plan, status="stopped"))
    return plan


def verify_models(
    instance: Instance | File, plan: Plan | File, models: File | None, **options: Any
) -> list[Violation]:
    """Return what `verify` finds, or else each rule of these models that the plan breaks.

    It takes the keywords of `verify`, and since it needs an engine, `engine` and `solver` too.
    """
    instance = instance if isinstance(instance, Instance) else load(instance)
    plan = plan if isinstance(plan, Plan) else read_plan(plan)
    chosen = {key: options.pop(key) for key in ("engine", "solver") if key in options}
    if violations := verify(instance, plan, **options):
        return violations
    plan = complete(instance, plan)
    checked = Options(
        problem=plan.problem,
        models=models,
        wavelengths=options.get("wavelengths") or plan.wavelengths,
        cover_ports=options.get("cover_ports", True) and "cover_ports" not in plan.waived,
        **chosen,
    )
    with started(checked) as engine:
        return model_violations(prepare(instance, checked, engine), plan)
