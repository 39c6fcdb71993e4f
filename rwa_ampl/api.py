"""`solve`, the Python side of the command of that name."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike

from rwa_ampl.dive import events
from rwa_ampl.engines.engine import Engine, OutOfTimeError
from rwa_ampl.errors import EngineError, InputError
from rwa_ampl.instance import Instance
from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.library import Library
from rwa_ampl.network import PROBLEMS, Network
from rwa_ampl.plan import Plan
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.planning.steps import METHODS
from rwa_ampl.planning.stopping import salvage
from rwa_ampl.progress import Progress
from rwa_ampl.reading import check_instance, load
from rwa_ampl.record import Record
from rwa_ampl.trace import Trace
from rwa_ampl.variants.setting import Setting

ENGINES = ("auto", "ampl", "glpk")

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
    """The option's own spelling of cover_ports=False."""
    progress: Progress | None = None
    trace: Trace | None = None
    jobs: int | None = None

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
    )
    with started(options) as running:
        setting = prepare(instance, options, running)
        return run(setting, new_record(setting, options), options)


@contextlib.contextmanager
def started(options: Options) -> Iterator[Engine]:
    """The engine, with the clock running."""
    say = options.progress.note if options.progress else None
    with Engine(
        options.engine, options.solver, options.seed, time_limit=options.time_limit, on_fallback=say
    ) as engine:
        if options.progress:
            why = f" ({engine.why})" if engine.why else ""
            options.progress.note(f"engine {engine.name}{why}, solver {engine.solver}")
        yield engine


def prepare(instance: Instance | File, options: Options, engine: Engine) -> Setting:
    """Read and check all that a run is given."""
    instance = instance if isinstance(instance, Instance) else load(instance)
    wavelengths = instance.wavelengths if options.wavelengths is None else options.wavelengths
    check_instance(dataclasses.replace(instance, wavelengths=wavelengths))
    net = Network(instance, options.problem, options.cover_ports and not options.no_cover_ports)
    net.wavelengths = wavelengths
    library = Library(options.models)
    diagnosis.proofread(library, engine, oas=net.problem == "oas")
    return Setting.of(net, library, engine, options.jobs or _cores())


def new_record(setting: Setting, options: Options) -> Record:
    edits = setting.edits
    return Record(
        gap=options.gap,
        minimises=edits.minimises,
        integral=edits.stock_objective and "y" not in setting.library.lost(["master"]),
        progress=options.progress or Progress(),
        trace=options.trace or Trace(),
        check_time=setting.engine.check_time,
    )


def _cores() -> int:
    """Those that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def run(setting: Setting, record: Record, options: Options) -> Plan:
    """Run the method, and return its plan."""
    stop: BaseException | None = None
    try:
        METHODS[options.method](setting, record)
    except (OutOfTimeError, KeyboardInterrupt) as cause:
        stop = cause
        salvage(setting, record, round_master=options.method == "paper")
    if record.best is None:
        if isinstance(stop, KeyboardInterrupt):
            raise stop
        raise no_plan(setting, stopped=stop is not None)
    events.integer(record, setting.net, record.best)
    plan = verified_plan(setting, record, record.best, options.method, stopped=stop is not None)
    plan = dataclasses.replace(plan, seconds=round(time.monotonic() - setting.engine.started, 3))
    if isinstance(stop, KeyboardInterrupt):
        raise Interrupted(dataclasses.replace(plan, status="stopped"))
    return plan


def no_plan(setting: Setting, stopped: bool) -> Exception:
    if stopped:
        return EngineError("The time ran out before any plan kept the edited models. Allow more.")
    edited = setting.library.added([*setting.edits.master, *setting.edits.pricing])
    rules = [statement for statement in edited if statement.kind == "constraint"] or edited
    if not rules:
        return EngineError("The solver found no plan, not even an empty one. Try another --solver.")
    return rules[-1].place.error(
        "no plan with whole lightpaths keeps the edited models; they may well be infeasible. "
        "Loosen this constraint, or try the other --method or a --time-limit for a longer search."
    )
