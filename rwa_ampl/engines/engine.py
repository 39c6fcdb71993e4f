"""The engine as the driver sees it: open a model, set data, fix, solve, read values and duals."""

from __future__ import annotations

import contextlib
import copy
import functools
import time
from collections.abc import Callable, Collection, Mapping
from typing import Any

from rwa_ampl.engines import process, self_check
from rwa_ampl.engines.protocol import Linear, Request, Result, Values
from rwa_ampl.engines.record import READINGS, Record
from rwa_ampl.engines.remote import Remote
from rwa_ampl.errors import EngineError, ModelError
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.source import Source
from rwa_ampl.support import compiling

_GRACE = 0.5  # seconds for a solver to notice its own time limit and hand over what it has
_CLOSING = 10.0  # seconds for a model to close before its process is killed

# A source is the paper's master or pricing problem if it holds one of these, and none
# of the models that turn a master into an inner problem of a search.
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
        """On the clock of time.monotonic(). Past it, any call raises OutOfTimeError.

        Another thread may bring it forward, to stop a call that is under way.
        """
        self.stopped = False
        """Set once a run has been stopped and only finishes its plan, with no time to compile."""
        self.why = ""
        """Why `auto` chose as it did."""
        self._auto, self._time_limit = name == "auto", time_limit
        self._failure = ""  # of an AMPL that had passed its self-check
        self._ampl_was_stopped = False
        self._workers: dict[str, process.Worker] = {}
        self._open: list[Model] = []

    def __enter__(self) -> Engine:
        if self.name == "auto":
            self.why = self_check.ampl_fault(self.solver, self._time_limit)
            self.name = "glpk" if self.why else "ampl"
        self._compiling = compiling.limited_by(self._check_time_to_compile)
        self._compiling.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._compiling.__exit__(None, None, None)
        self.close_models()
        while self._workers:
            process.release(self._workers.popitem()[1])

    def sibling(self) -> Engine:
        """An engine with the same choices and deadline, to enter in another thread or process.

        It can be pickled until it is entered, and so has no `on_fallback`.
        """
        sibling = copy.copy(self)
        sibling._workers, sibling._open, sibling.on_fallback = {}, [], None
        vars(sibling).pop("_compiling", None)
        return sibling

    def open(self, source: Source, data: Data, inner: bool | None = None) -> Model:
        """Read a model and its data. Unless `inner` says, the models' names tell what it is."""
        self.check_time()
        if inner is None:
            inner = _OUTER.isdisjoint(source.names) or not _INNER.isdisjoint(source.names)
        data = source.wanted(data)
        model = Model(self, self._place(source, data, inner), data)
        self._open.append(model)
        return model

    def linear(self, source: Source, data: Data) -> Linear:
        """The rows and columns that the embedded translator makes, whatever the engine."""
        self.check_time()
        remote = self._remote("glpk", "highs", source)
        linear: Linear = self._ask(remote, remote.read, "linear", source.wanted(data))
        return linear

    def proofread(self, source: Source) -> None:
        """Raise a model's mistakes of syntax and naming. It needs no data, and never runs out of
        time: the embedded engine has no deadline here, and an AMPL that misses it is left out."""
        remote = self._remote(self.name, self.solver, source)
        if self.name == "glpk":
            remote.read("proofread", process.never)
            return
        try:
            with contextlib.suppress(OutOfTimeError):
                self._ask(remote, remote.read, "proofread")
        except EngineError as error:
            self._fall_back(error)
            self.proofread(source)

    def close_models(self) -> None:
        """Forget all open models."""
        while self._open:
            self._open[-1].close()

    def check_time(self) -> None:
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise OutOfTimeError

    def _check_time_to_compile(self) -> None:
        if self.stopped:
            raise OutOfTimeError
        self.check_time()

    def _place(self, source: Source, data: Data, inner: bool) -> Remote:
        """Open a model where it is best solved."""
        if self._failure:
            try:
                return self._opened("glpk", "highs", source, data)
            except ModelError as error:
                raise EngineError(
                    f"{self._failure} The embedded engine cannot take its place:\n{error}"
                ) from None
        if self.name == "glpk":
            return self._opened("glpk", self.solver, source, data)
        if self._ampl_was_stopped or (inner and self._auto):
            try:
                return self._opened("glpk", "highs", source, data)
            except ModelError:  # AMPL's own syntax, or else a mistake that AMPL will report too
                if self._workers["glpk"].killed:
                    raise
        try:
            return self._opened("ampl", self.solver, source, data)
        except EngineError as error:
            self._fall_back(error)
            return self._place(source, data, inner)

    def _opened(self, engine: str, solver: str, source: Source, data: Data) -> Remote:
        remote = self._remote(engine, solver, source)
        self._ask(remote, remote.read, "open", data)
        return remote

    def _remote(self, engine: str, solver: str, source: Source) -> Remote:
        """Each engine has a process of its own, and a new one if the last had to be killed."""
        if engine not in self._workers or self._workers[engine].killed:
            self._workers[engine] = process.acquire()
        return Remote(self._workers[engine], engine, solver, source)

    def _ask(self, remote: Remote, call: Callable[..., Any], method: str, *arguments: Any) -> Any:
        """One call, under the deadline. An AMPL that had to be stopped may hang again, so the
        little that is left to do after a stop goes to the embedded engine if it can."""
        try:
            return call(method, self._overdue, *arguments)
        except (TimeoutError, KeyboardInterrupt) as stop:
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
        if not self._failure:
            self._failure = self.why = self_check.cause(error)
            self.name, self.solver = "glpk", "highs"
            if self.on_fallback:
                self.on_fallback(f"going on with engine glpk, solver highs ({self.why})")


class Model:
    """An open model. protocol.Backend describes the calls."""

    def __init__(self, engine: Engine, remote: Remote, data: Data) -> None:
        self._engine, self._remote, self.source = engine, remote, remote.source
        self._record = Record(data) if remote.engine == "ampl" else None

    def __enter__(self) -> Model:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self in self._engine._open:
            self._engine._open.remove(self)
            self._record = None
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
        engine, remote, record = self._engine, self._remote, self._record
        if record is None:
            return engine._ask(remote, remote.call, method, *arguments)
        if not remote.worker.killed:
            try:
                answer = engine._ask(remote, remote.call, method, *arguments)
            except EngineError as error:
                engine._fall_back(error)
            else:
                record.note(method, arguments, answer)
                return answer
        self._move(record, with_solution=method in READINGS)
        return self._call(method, *arguments)

    def _move(self, record: Record, with_solution: bool) -> None:
        """Leave an AMPL that has failed or was killed, and open the model anew as it stood."""
        remote = self._engine._place(self.source, record.data, inner=False)
        record.replay(functools.partial(self._engine._ask, remote, remote.call), with_solution)
        _close(self._remote)
        self._remote, self._record = remote, record if remote.engine == "ampl" else None


def _close(remote: Remote) -> None:
    with contextlib.suppress(EngineError, TimeoutError):
        remote.call("close", process.after(_CLOSING))
