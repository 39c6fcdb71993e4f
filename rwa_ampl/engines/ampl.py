"""The `ampl` engine: the user's AMPL, through amplpy."""

from __future__ import annotations

import contextlib
import io
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import amplpy

from rwa_ampl.engines.protocol import Request, Result, Status, TranslationError, Values
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.dat import Data, dat_text, literal, merged
from rwa_ampl.modelling.statements import TextFile, split

INSTALL = (
    "Install it with `python -m amplpy.modules install highs cbc` and activate a licence (the "
    "Community Edition is free), or use --engine glpk, which is built in."
)

# Each driver's words for: relative gap, absolute gap, nodes, seconds.
_MP = ("mipgap", "mipgapabs", "nodelim", "timelim")
_OPTIONS = {
    "highs": ("mipgap", "mipgapabs", "mip_max_nodes", "timelim"),
    "cbc": ("ratioGap", "allowableGap", "maxNodes", "timelim"),
    "gurobi": _MP,
}
_REPORTS_BOUND = ("highs", "gurobi")
_USUAL_GAP = 1e-4  # what solvers accept as optimal unless told otherwise
# solve_result_num, by the number that ends each range. "solved?" is no proof.
_STATUS: tuple[tuple[int, Status], ...] = (
    (100, "optimal"),
    (200, "feasible"),
    (300, "infeasible"),
    (400, "unbounded"),
    (450, "feasible"),
    (500, "unknown"),
)


class _Silence(amplpy.OutputHandler):  # type: ignore[misc]
    def output(self, kind: Any, msg: str) -> None:
        """The driver reports progress itself."""


class _RaiseErrors(amplpy.ErrorHandler):  # type: ignore[misc]
    def error(self, exception: Exception) -> None:
        raise exception

    def warning(self, exception: Exception) -> None:
        """Infeasibility comes as a warning too, and is read from solve_result_num."""


class AmplModel:
    """A `Backend`. New data is read from a .dat file, exactly as `export` writes it."""

    def __init__(self, model: str, user_data: str, data: Data, solver: str, folder: Path) -> None:
        self._user_data, self._data = user_data, dict(data)
        self._solver, self._folder = solver, folder
        self._fixed: dict[str, dict[Any, float]] = {}
        try:
            with contextlib.redirect_stderr(io.StringIO()):
                self._ampl = amplpy.AMPL()
        except (RuntimeError, SystemError, OSError):
            raise EngineError(f"AMPL is not installed, or does not start. {INSTALL}") from None
        self._ampl.set_output_handler(_Silence())
        self._ampl.set_error_handler(_RaiseErrors())
        self._ampl.set_option("solver", solver)
        self._ampl.set_option("presolve", 0)  # AMPL's presolve can reset duals
        self._call(self._ampl.read, self._file("model", model))
        self._objective, minimise = _objective(model)
        self._sign = -1.0 if minimise else 1.0
        self.set_data({})

    def set_data(self, data: Data) -> None:
        self._data.update(data)
        self._eval("".join(f"unfix {variable};" for variable in self._fixed))
        self._eval("reset data;")
        self._call(self._ampl.read_data, self._file("driver", dat_text(self._data)))
        if self._user_data:
            self._call(self._ampl.read_data, self._file("data", self._user_data))
        for variable, values in self._fixed.items():
            self.fix(variable, dict(values))

    def add_columns(self, data: Data) -> None:
        self.set_data(merged(self._data, data))

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        self._fixed.setdefault(variable, {}).update(values)
        self._eval("".join(f"fix {_member(variable, k)} := {v!r};" for k, v in values.items()))

    def unfix(self, variable: str, keys: Collection[Any]) -> None:
        for key in keys:
            self._fixed.get(variable, {}).pop(key, None)
        self._eval("".join(f"unfix {_member(variable, key)};" for key in keys))

    def solve(self, request: Request) -> Result:
        limits = (request.gap, request.absolute_gap, request.nodes, request.seconds)
        named = zip(_OPTIONS.get(self._solver, ()), limits, strict=False)
        options = [f"{name}={value}" for name, value in named if value is not None]
        bounded = self._solver in _REPORTS_BOUND and not request.relax
        if options:
            self._ampl.set_option(
                f"{self._solver}_options", " ".join(options + ["bestbound=1"] * bounded)
            )
        self._ampl.set_option("relax_integrality", int(request.relax))
        self._eval("solve;")  # unlike solve(), eval() raises the errors that it meets
        number = self._ampl.get_value("solve_result_num")
        status = next((s for end, s in _STATUS if 0 <= number < end), None)
        if status is None:
            message = self._ampl.get_value("solve_message")
            raise EngineError(f"AMPL could not solve with {self._solver}: {message} {INSTALL}")
        if request.relax and status == "feasible":
            status = "unknown"
        if status not in ("optimal", "feasible"):
            return Result(status)
        value = self._sign * self._ampl.get_value(self._objective)
        bound = math.inf
        if request.relax:
            bound = value
        elif bounded:
            bound = self._sign * self._ampl.get_value(f"{self._objective}.bestbound")
        if not math.isfinite(bound):
            gap = request.gap if self._solver in _OPTIONS else _USUAL_GAP
            slack = max(request.absolute_gap, gap / (1 - gap) * abs(value))
            bound = value + slack if status == "optimal" else math.inf
        return Result(status, value, max(value, bound))

    def values(self, variable: str) -> Values:
        return _nonzero(self._ampl.get_variable(variable), "val", 1.0)

    def duals(self, constraint: str) -> Values:
        return _nonzero(self._ampl.get_constraint(constraint), "dual", self._sign)

    def reduced_costs(self, variable: str) -> Values:
        return _nonzero(self._ampl.get_variable(variable), "rc", self._sign)

    def close(self) -> None:
        self._ampl.close()

    def _file(self, part: str, text: str) -> str:
        path = self._folder / f"{part}.txt"
        path.write_text(text, encoding="utf-8")
        return str(path)

    def _eval(self, statements: str) -> None:
        if statements:
            self._call(self._ampl.eval, statements)

    def _call(self, method: Any, argument: str) -> None:
        try:
            method(argument)
        except amplpy.AMPLException as error:
            part = Path(error.get_source_name()).stem
            message = " ".join(error.get_message().split())
            if part in ("model", "driver", "data"):
                raise TranslationError(part, error.get_line_number(), message) from None
            if "Error executing" in message or "error processing" in message:  # met when generating
                raise TranslationError("model", 0, message) from None
            raise EngineError(f"AMPL failed: {message}") from None
        except (RuntimeError, SystemError) as error:
            raise EngineError(f"AMPL failed: {error} {INSTALL}") from None


def _objective(model: str) -> tuple[str, bool]:
    """The name of the model's one objective, and whether it is a minimum."""
    objective = next(s for s in split(TextFile("model", model)) if s.kind == "objective")
    return objective.name, objective.tokens[0] == "minimize"


def _member(variable: str, key: Any) -> str:
    index = ",".join(map(literal, key if isinstance(key, tuple) else (key,)))
    return f"{variable}[{index}]" if index else variable


def _nonzero(entity: Any, suffix: str, sign: float) -> Values:
    rows = entity.get_values([suffix]).to_list()
    values = {}
    for row in rows:
        *index, value = row if isinstance(row, tuple) else (row,)
        members = tuple(m if isinstance(m, str) else int(m) for m in index)
        if abs(value) > 1e-9:
            values[members[0] if len(members) == 1 else members] = sign * value
    return values
