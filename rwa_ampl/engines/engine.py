"""The engine as the driver sees it: open a model, set data, fix, solve, read values and duals."""

from __future__ import annotations

import contextlib
import importlib.util
import itertools
import shutil
import time
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from rwa_ampl.engines import process
from rwa_ampl.engines.protocol import (
    MEMORY_VARIABLE,
    Linear,
    Request,
    Result,
    TranslationError,
    Values,
)
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.source import Source

_GRACE = 0.5  # seconds for a solver to notice its own time limit and hand over what it has
_numbers = itertools.count()

# Past the 2,000 variables and constraints of AMPL's demo licence. Each row has the dual 2.
_SELF_CHECK = """
param n;
var v {1..n} >= 0;
maximize Total: sum {i in 1..n} 2 * v[i];
subject to Most {i in 1..n}: v[i] <= 1;
"""


class OutOfTimeError(Exception):
    """The deadline has passed."""


class Engine:
    """One engine with one solver. Use it in a `with` block."""

    def __init__(self, name: str = "auto", solver: str = "highs", seed: int = 0) -> None:
        self.name, self.solver, self.seed = name, solver, seed
        self.started = time.monotonic()
        self.deadline: float | None = None
        """On the clock of time.monotonic(). Past it, any call raises OutOfTimeError."""
        self.why = ""
        """Why `auto` chose as it did."""
        self._worker = process.acquire()
        self._open: set[int] = set()

    def __enter__(self) -> Engine:
        try:
            if self.name == "auto":
                self.why = self._ampl_fault()
                self.name = "glpk" if self.why else "ampl"
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close_models()
        process.release(self._worker)

    @property
    def warm(self) -> bool:
        """Whether re-solving an LP after a small change costs next to nothing."""
        return (self.name, self.solver) == ("glpk", "highs")

    def open(self, source: Source, data: Data) -> Model:
        """Read a model and its data."""
        return Model(self, source, data)

    def linear(self, source: Source, data: Data) -> Linear:
        """The rows and columns that the embedded translator makes, whatever the engine."""
        self.check_time()
        source.refuse_misreadings(embedded=True)
        texts = source.model.text, source.data.text
        with _explained(source, "glpk", translating=True):
            linear: Linear = self.call(0, "linear", *texts, source.wanted(data))
        return linear

    def proofread(self, source: Source) -> None:
        """Raise a model's mistakes of syntax and naming. It needs no data and has no deadline."""
        source.refuse_misreadings(embedded=self.name == "glpk")
        arguments = self.name, self.solver, source.model.text, source.data.text
        with _explained(source, self.name, translating=True):
            self._living_worker().call((0, "proofread", arguments), None)

    def close_models(self) -> None:
        """Forget all open models."""
        for number in self._open:
            if self._worker.alive:
                with contextlib.suppress(process.WorkerDiedError, EngineError):
                    self._worker.call((number, "close", ()), None)
        self._open.clear()

    def check_time(self) -> None:
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise OutOfTimeError

    def call(self, number: int, method: str, *arguments: Any) -> Any:
        worker = self._living_worker() if method in ("open", "linear") else self._worker
        try:
            limit = None if self.deadline is None else self.deadline + _GRACE
            answer = worker.call((number, method, arguments), limit)
        except TimeoutError:
            raise OutOfTimeError from None
        if method in ("open", "close"):
            self._open ^= {number}
        return answer

    def _living_worker(self) -> process.Worker:
        """A new process if an earlier call had to kill the last one, and its models with it."""
        if not self._worker.alive:
            self._open.clear()
            self._worker.kill()
            self._worker = process.acquire()
        return self._worker

    def _ampl_fault(self) -> str:
        """Why AMPL cannot serve, or "" when it solves a known LP, duals included."""
        # These are the two places where amplpy looks, and looking spares its slow import.
        if not shutil.which("ampl") and not importlib.util.find_spec("ampl_module_base"):
            return "AMPL is not installed"
        number, n = next(_numbers), 2100
        try:
            self.call(number, "open", "ampl", self.solver, _SELF_CHECK, "", {"n": n})
            result = self.call(number, "solve", Request(relax=True))
            if result.status == "optimal" and abs(result.objective - 2 * n) < 1e-6:
                duals = self.call(number, "duals", "Most")
                if abs(sum(duals.values()) - 2 * n) < 1e-6:
                    return ""
        except (EngineError, TranslationError, process.WorkerDiedError) as error:
            return f"AMPL failed its self-check: {str(error).partition(' Install it')[0]}"
        return "AMPL failed its self-check: a wrong value or wrong duals"


class Model:
    """An open model. protocol.Backend describes the calls."""

    def __init__(self, engine: Engine, source: Source, data: Data) -> None:
        self._engine, self.source, self._number = engine, source, next(_numbers)
        engine.check_time()
        source.refuse_misreadings(embedded=engine.name == "glpk")
        texts = source.model.text, source.data.text
        self._call("open", engine.name, engine.solver, *texts, source.wanted(data))

    def __enter__(self) -> Model:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._call("close")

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
            raise EngineError(f"The solver {engine.solver} gave up on an LP. Try another --solver.")
        return result

    def values(self, variable: str) -> Values:
        return dict(self._call("values", variable))

    def duals(self, constraint: str) -> Values:
        return dict(self._call("duals", constraint))

    def reduced_costs(self, variable: str) -> Values:
        return dict(self._call("reduced_costs", variable))

    def _call(self, method: str, *arguments: Any) -> Any:
        translating = method in ("open", "set_data", "add_columns")
        with _explained(self.source, self._engine.name, translating):
            return self._engine.call(self._number, method, *arguments)


@contextlib.contextmanager
def _explained(source: Source, engine: str, translating: bool) -> Iterator[None]:
    """Turns an engine's complaint, or its death, into an error in the user's terms."""
    try:
        yield
    except TranslationError as error:
        part, line, message = error.args
        raise source.explain(part, line, message, embedded=engine == "glpk") from None
    except process.WorkerDiedError as error:
        if translating and (crash := source.explain_crash(str(error))):
            raise crash from None
        cure = f" {MEMORY_VARIABLE} sets the translator's share." if translating else ""
        raise EngineError(
            f"The engine stopped without an answer ({error}). It may have run out of memory.{cure}"
        ) from None
