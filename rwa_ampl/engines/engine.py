"""Lets a caller open a model, set its data, fix variables, solve, and read values and duals."""

from __future__ import annotations

import contextlib
import copy
import functools
import time
from collections.abc import Callable, Collection, Mapping
from typing import Any

from rwa_ampl.engines import process, self_check
from rwa_ampl.engines.journal import READINGS, CallJournal
from rwa_ampl.engines.matrix import Matrix
from rwa_ampl.engines.protocol import Linear, Request, Result, Values
from rwa_ampl.engines.remote import Remote
from rwa_ampl.errors import EngineError, ModelError
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.source import Source
from rwa_ampl.support import compiling

_GRACE = 0.5  # seconds for a solver to notice its own time limit and hand over what it has
_CLOSING = 10.0  # seconds for a model to close before its process is killed

# An inner problem, such as the routing LP, is solved thousands of times after small changes.
# A problem is outer if it reads a .mod file of _OUTER and none of _INNER. All others are inner.
_OUTER = {"master", "pricing"}
_INNER = {"routing", "oas_routing", "oas_choice", "oas_flow"}


class OutOfTimeError(Exception):
    """The deadline has passed."""


class Engine:
    """One engine with one solver, for one thread. Use it in a `with` block.

    Where `auto` takes AMPL, the embedded engine with HiGHS still solves the searches' inner
    problems, and takes over if AMPL fails. `on_fallback` then gets a sentence for the user.
    """

    def __init__(
        self,
        name: str = "auto",
        solver: str = "highs",
        seed: int = 0,
        *,
        time_limit: float | None = None,
        on_fallback: Callable[[str], None] | None = None,
    ) -> None:
        self.name, self.solver, self.seed, self.on_fallback = name, solver, seed, on_fallback
        self.started = time.monotonic()
        self.deadline = None if time_limit is None else self.started + time_limit
        """The value of time.monotonic() after which any call raises OutOfTimeError.

        Another thread may bring it forward, to stop a call that is under way.
        """
        self.stopped = False
        """Set once a run has been stopped and only finishes its plan, with no time to compile."""
        self.why = ""
        """Why `auto` chose as it did."""
        self._auto, self._time_limit = name == "auto", time_limit
        self._ampl_failure = ""  # why AMPL failed, if it did so after its self-check
        self._ampl_was_stopped = False
        self._solved_on: set[str] = set()  # siblings share this set
        self._cleanup = contextlib.ExitStack()
        self._workers: dict[str, process.Worker] = {}
        self._models: list[Model] = []

    def __enter__(self) -> Engine:
        if self.name == "auto":
            fault = self_check.ampl_fault(self.solver, self._time_limit)
            self.name = "glpk" if fault else "ampl"
            self.why = fault or "for the master and pricing; glpk takes the inner problems"
        self._cleanup.enter_context(compiling.limited_by(self._check_time_to_compile))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()
        self.close_models()
        while self._workers:
            process.release(self._workers.popitem()[1])

    @property
    def elapsed(self) -> float:
        """The seconds since the engine was made, rounded as a plan records them."""
        return round(time.monotonic() - self.started, 3)

    @property
    def used(self) -> tuple[str, str]:
        """The engine and the solver to name in a plan. `auto` may have given AMPL nothing."""
        if self.name == "ampl" and self._solved_on == {"glpk"}:
            return "glpk", "highs"
        return self.name, self.solver

    def sibling(self) -> Engine:
        """Return an engine with the same choices and deadline, for another thread or process.

        It can be pickled until it is entered, and so has no `on_fallback`.
        """
        sibling = copy.copy(self)
        sibling._workers, sibling._models, sibling.on_fallback = {}, [], None
        sibling._cleanup = contextlib.ExitStack()
        return sibling

    def open(self, source: Source, data: Data, inner: bool | None = None) -> Model:
        """Read a model and its data. By default, its files' names decide whether it is `inner`."""
        self.check_time()
        if inner is None:
            inner = _OUTER.isdisjoint(source.names) or not _INNER.isdisjoint(source.names)
        data = source.wanted(data)
        model = Model(self, self._choose_and_open(source, data, inner), data)
        self._models.append(model)
        return model

    def matrix(self, source: Source, data: Data) -> Matrix:
        """Return a model's rows and columns. AMPL does not hand these out, so MathProg makes them.

        This raises ModelError for a model that only AMPL can read. Unless `name` is "glpk", that
        need not be a mistake, and the caller should go on without the rows.
        """
        self.check_time()
        remote = self._remote("glpk", "highs", source)
        matrix: Matrix = self._call_with_deadline(
            remote, remote.read, "matrix", source.wanted(data)
        )
        return matrix

    def linear(self, source: Source, data: Data) -> Linear:
        """Return the `matrix` as plain rows and terms."""
        return self.matrix(source, data).linear()

    def proofread(self, source: Source) -> None:
        """Raise a model's mistakes of syntax and naming, without needing its data.

        This never raises OutOfTimeError. On AMPL, the check is skipped once the time is up.
        """
        remote = self._remote(self.name, self.solver, source)
        if self.name == "glpk":
            remote.read("proofread", process.never)
            return
        try:
            with contextlib.suppress(OutOfTimeError):
                self._call_with_deadline(remote, remote.read, "proofread")
        except EngineError as error:
            self._fall_back(error)
            self.proofread(source)

    def close_models(self) -> None:
        """Forget all open models."""
        while self._models:
            self._models[-1].close()

    def check_time(self) -> None:
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise OutOfTimeError

    def _check_time_to_compile(self) -> None:
        if self.stopped:
            raise OutOfTimeError
        self.check_time()

    def _choose_and_open(self, source: Source, data: Data, inner: bool) -> Remote:
        """Open a model on the chosen engine. The embedded one may have to take AMPL's place."""
        if self._ampl_failure:
            try:
                return self._open_on("glpk", "highs", source, data)
            except ModelError as error:
                raise EngineError(
                    f"{self._ampl_failure} The embedded engine cannot take its place:\n{error}"
                ) from None
        if self.name != "ampl":
            return self._open_on(self.name, self.solver, source, data)
        if self._ampl_was_stopped or (inner and self._auto):
            try:
                return self._open_on("glpk", "highs", source, data)
            except ModelError:  # AMPL's own syntax, or else a mistake that AMPL will report too
                if self._workers["glpk"].killed:
                    raise
        try:
            return self._open_on("ampl", self.solver, source, data)
        except EngineError as error:
            self._fall_back(error)
            return self._choose_and_open(source, data, inner)

    def _open_on(self, engine: str, solver: str, source: Source, data: Data) -> Remote:
        remote = self._remote(engine, solver, source)
        self._call_with_deadline(remote, remote.read, "open", data)
        return remote

    def _remote(self, engine: str, solver: str, source: Source) -> Remote:
        """Return a handle for a new model. A worker is started if the engine has no live one."""
        if engine not in self._workers or self._workers[engine].killed:
            self._workers[engine] = process.acquire()
        return Remote(self._workers[engine], engine, solver, source)

    def _call_with_deadline(
        self, remote: Remote, call: Callable[..., Any], method: str, *arguments: Any
    ) -> Any:
        """Make one call, and raise OutOfTimeError if it overruns the deadline."""
        try:
            return call(method, self._overdue, *arguments)
        except (TimeoutError, KeyboardInterrupt) as stop:
            # AMPL may hang again, so the rest of the run prefers the embedded engine.
            self._ampl_was_stopped |= remote.engine == "ampl"
            if isinstance(stop, TimeoutError):
                raise OutOfTimeError from None
            raise

    def _overdue(self) -> bool:
        deadline = self.deadline
        return deadline is not None and time.monotonic() >= deadline + _GRACE

    def _fall_back(self, error: EngineError) -> None:
        """Go on without an AMPL that has failed, unless the user asked for it by name."""
        if not self._auto:
            raise error
        if not self._ampl_failure:
            self._ampl_failure = self.why = self_check.cause(error)
            self.name, self.solver = "glpk", "highs"
            if self.on_fallback:
                self.on_fallback(f"going on with engine glpk, solver highs ({self.why})")


class Model:
    """An open model. Each call goes to a `protocol.Backend`, which describes it."""

    def __init__(self, engine: Engine, remote: Remote, data: Data) -> None:
        self._engine, self._remote, self.source = engine, remote, remote.source
        self._journal = CallJournal(data) if remote.engine == "ampl" else None

    def __enter__(self) -> Model:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self in self._engine._models:
            self._engine._models.remove(self)
            self._journal = None
            _close(self._remote)

    def set_data(self, data: Data) -> None:
        self._engine.check_time()
        self._call("set_data", self.source.wanted(data))

    def add_columns(self, data: Data) -> None:
        self._call("add_columns", self.source.wanted(data))

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        self._call("fix", variable, dict(values))

    def unfix(self, variable: str, keys: Collection[Any]) -> None:
        self._call("unfix", variable, list(keys))

    def solve(self, **options: Any) -> Result:
        """Solve, with the fields of protocol.Request as options. An LP is never left unfinished."""
        engine = self._engine
        engine.check_time()
        if engine.deadline is not None:
            options["seconds"] = max(engine.deadline - time.monotonic(), 0.01)
        request = Request(seed=engine.seed, **options)
        result: Result = self._call("solve", request)
        engine._solved_on.add(self._remote.engine)
        if result.status == "unknown" and request.relax:
            if engine.deadline is not None:
                raise OutOfTimeError
            solver = self._remote.solver
            raise EngineError(f"The solver {solver} gave up on an LP. Try another --solver.")
        return result

    def values(self, variable: str) -> Values:
        return dict(self._call("values", variable))

    def duals(self, constraint: str) -> Values:
        return dict(self._call("duals", constraint))

    def reduced_costs(self, variable: str) -> Values:
        return dict(self._call("reduced_costs", variable))

    def _call(self, method: str, *arguments: Any) -> Any:
        """Pass a call on. If AMPL fails in it, move the model elsewhere and repeat the call."""
        engine, remote, journal = self._engine, self._remote, self._journal
        if journal is None:
            return engine._call_with_deadline(remote, remote.call, method, *arguments)
        if not remote.worker.killed:
            try:
                answer = engine._call_with_deadline(remote, remote.call, method, *arguments)
            except EngineError as error:
                engine._fall_back(error)
            else:
                journal.note(method, arguments, answer)
                return answer
        self._reopen(journal, with_solution=method in READINGS)
        return self._call(method, *arguments)

    def _reopen(self, journal: CallJournal, with_solution: bool) -> None:
        """Leave an AMPL that has failed or was killed, and open the model anew as it stood."""
        remote = self._engine._choose_and_open(self.source, journal.inputs.data, inner=False)
        journal.replay(
            functools.partial(self._engine._call_with_deadline, remote, remote.call), with_solution
        )
        _close(self._remote)
        self._remote, self._journal = remote, journal if remote.engine == "ampl" else None


def _close(remote: Remote) -> None:
    with contextlib.suppress(EngineError, TimeoutError):
        remote.call("close", process.after(_CLOSING))
