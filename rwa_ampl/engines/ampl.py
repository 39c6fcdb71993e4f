"""The `ampl` engine: the user's AMPL translates and solves, called through amplpy."""

from __future__ import annotations

import contextlib
import io
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import amplpy

from rwa_ampl.engines import mathprog
from rwa_ampl.engines.protocol import (
    Backend,
    NoOptimumError,
    Request,
    Result,
    Status,
    TranslationError,
    Values,
)
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.dat import Data, dat_text, literal
from rwa_ampl.modelling.statements import TextFile, split

INSTALL = (
    "Install it with `python -m amplpy.modules install highs cbc` and activate a licence (the "
    "Community Edition is free), or use --engine glpk, which is built in."
)

# Each solver's names for the options: relative gap, absolute gap, nodes, seconds and seed.
_MP_LIBRARY_OPTIONS = ("mipgap", "mipgapabs", "nodelim", "timelim", "seed")
_OPTIONS = {
    "highs": _MP_LIBRARY_OPTIONS,
    "cbc": ("ratioGap", "allowableGap", "maxNodes", "timelim", "randomCbcSeed"),
    "gurobi": _MP_LIBRARY_OPTIONS,
}
_REPORTS_BOUND = ("highs", "gurobi")
# The status for each range of solve_result_num, by its end. "solved?" (100-199) proves nothing.
_STATUS: tuple[tuple[int, Status], ...] = (
    (100, "optimal"),
    (200, "feasible"),
    (300, "infeasible"),
    (400, "unbounded"),
    (450, "feasible"),
    (500, "unknown"),
)
_INFEASIBLE_OR_UNBOUNDED = range(450, 470)
_PREFERRED = "Preferred_"  # the objective that stands in while a request has weights of its own
_GENERATING = re.compile(r"error processing|check.* fails")
_MISTAKE = re.compile(r"context:|not defined|already defined|syntax error")
_ADVICE = re.compile(r"\s*(caution|warning)\b", re.IGNORECASE)
_SLACKS = ("min {i_ in 1.._ncons} _con[i_].slack", "min {i_ in 1.._nvars} _var[i_].slack")


class _Silence(amplpy.OutputHandler):  # type: ignore[misc]
    def output(self, kind: Any, msg: str) -> None:
        """Discard AMPL's output, since the run shows its own progress."""


class _Complaints(amplpy.ErrorHandler):  # type: ignore[misc]
    """Keeps what AMPL complains of until the call is over."""

    def __init__(self) -> None:
        self.errors: list[Any] = []
        self.warnings: list[Any] = []

    def error(self, exception: Exception) -> None:
        self.errors.append(exception)

    def warning(self, exception: Exception) -> None:
        self.warnings.append(exception)


class AmplModel(Backend):
    """A model in an AMPL of its own.

    New data and fixed values reach AMPL only at the next solve, because they would overwrite the
    last solution. Data goes in as a .dat file, exactly as `export` writes it.
    """

    def __init__(self, model: str, user_data: str, data: Data, solver: str, folder: Path) -> None:
        super().__init__(data)
        self._user_data, self._solver, self._folder = user_data, solver, folder
        self._loaded: Data | None = None
        statements = list(split(TextFile("model", model)))
        objective = next(s for s in statements if s.kind == "objective")
        self._own = objective.name, -1.0 if objective.tokens[0] == "minimize" else 1.0
        """The name of the model's own objective, and the sign that makes it a maximisation."""
        self._objective, self._sign = self._own
        self._variables = {s.name for s in statements if s.kind == "var"}
        self._integers = [
            s.name for s in statements if s.kind == "var" and {"integer", "binary"} & {*s.tokens}
        ]
        self._without_rows = "".join(
            f"{s.text}\n" for s in statements if s.kind not in ("constraint", "check")
        )
        self._complaints = _Complaints()
        self._ampl = _start(solver, self._complaints)
        try:
            self._user_options = self._ampl.get_option(f"{solver}_options") or ""
            self._call(self._ampl.read, self._file("model", model))
            self._load_data()
        except Exception:
            self.close()
            raise

    def _solve(self, request: Request) -> Result:
        self._prefer(None)
        self._eval("".join(f"unfix {variable};" for variable in self.fixed))
        self._load_data()
        self._prefer(request.prefer)
        if not all(self._fix(variable, request.relax) for variable in self.fixed):
            return Result("infeasible")
        self._set_options(request)
        status = self._run()
        if status == "feasible" and (request.relax or not self._is_feasible(whole=True)):
            status = "unknown"  # at a limit, some drivers claim a solution that they lack
        if status not in ("optimal", "feasible"):
            return Result(status)
        value = self._sign * self._ampl.get_value(self._objective)
        if request.relax:
            return Result(status, value, value)
        return Result(
            status,
            value,
            self._bound(request, status, value),
            self._has_integral_objective(request),
        )

    def values(self, variable: str) -> Values:
        return _nonzero(self._ampl.get_variable(variable), "val", 1.0)

    def duals(self, constraint: str) -> Values:
        return _nonzero(self._ampl.get_constraint(constraint), "dual", self._sign)

    def reduced_costs(self, variable: str) -> Values:
        return _nonzero(self._ampl.get_variable(variable), "rc", self._sign)

    def close(self) -> None:
        self._ampl.close()

    def _load_data(self) -> None:
        if self._loaded is not self.data:  # each change makes a new dict
            self._eval("reset data;")
            self._call(self._ampl.read_data, self._file("driver", dat_text(self.data)))
            if self._user_data:
                self._call(self._ampl.read_data, self._file("data", self._user_data))
            self._loaded = self.data

    def _fix(self, variable: str, relax: bool) -> bool:
        """Fix a variable's members, or return False for a value that its declaration forbids.

        AMPL's `fix` would accept such a value.
        """
        entity = self._ampl.get_variable(variable)
        lower, upper = _suffix(entity, "lb0"), _suffix(entity, "ub0")
        values = {key: value for key, value in self.fixed[variable].items() if key in lower}
        self._eval("".join(f"fix {_member(variable, k)} := {v!r};" for k, v in values.items()))
        whole = relax or variable not in self._integers or _all_integer(values)
        return whole and all(lower[k] - 1e-9 <= v <= upper[k] + 1e-9 for k, v in values.items())

    def _prefer(self, weights: Mapping[str, Values] | None) -> None:
        """Choose the objective: the model's own, or one with these weights."""
        if self._objective == _PREFERRED:
            self._objective, self._sign = self._own
            self._eval(f"objective {self._objective}; delete {_PREFERRED};")
        if weights is None:
            return
        terms = ["0"]
        for name in (name for name in weights if name in self._variables):
            states = _suffix(self._ampl.get_variable(name), "astatus")
            terms += (
                f"{float(weight)!r} * {_member(name, key)}"
                for key, weight in weights[name].items()
                if states.get(key, "unused") != "unused"
            )
        self._eval(f"maximize {_PREFERRED}: {' + '.join(terms)}; objective {_PREFERRED};")
        self._objective, self._sign = _PREFERRED, 1.0

    def _set_options(self, request: Request) -> None:
        """Set the solver's options. Ours come last and so win, because bounds rely on them."""
        seed = request.seed % 2**31 or None  # older HiGHS drivers refuse the option
        settings = (request.gap, request.absolute_gap, request.nodes, request.seconds, seed)
        named = zip(_OPTIONS.get(self._solver, ()), settings, strict=False)
        options = [self._user_options, *(f"{k}={value}" for k, value in named if value is not None)]
        if self._solver in _REPORTS_BOUND and not request.relax:
            options.append("bestbound=1")
        self._ampl.set_option(f"{self._solver}_options", " ".join(options).strip())
        self._ampl.set_option("relax_integrality", int(request.relax))

    def _run(self) -> Status:
        try:
            self._eval("solve;")  # unlike solve(), eval() reports the errors that it meets
        except (amplpy.InfeasibilityException, amplpy.PresolveException):
            return "infeasible"
        number = self._ampl.get_value("solve_result_num")
        if number == -1 and not self._ampl.get_value("_snvars"):  # no variable is left free
            return "optimal" if self._is_feasible(whole=False) else "infeasible"
        if number in _INFEASIBLE_OR_UNBOUNDED:
            raise NoOptimumError
        for end, status in _STATUS:
            if 0 <= number < end:
                return status
        message = self._ampl.get_value("solve_message")
        raise EngineError(f"AMPL could not solve with {self._solver}: {message} {INSTALL}")

    def _is_feasible(self, whole: bool) -> bool:
        """Whether the variables' present values are a solution."""
        return all(_all_integer(self.values(name)) for name in self._integers if whole) and all(
            self._ampl.get_value(slack) > -1e-5 for slack in _SLACKS
        )

    def _has_integral_objective(self, request: Request) -> bool:
        """Return whether the objective is always whole. AMPL cannot tell, so MathProg is asked."""
        if request.prefer is not None:
            weights = ((name, w) for name, each in request.prefer.items() for w in each.values())
            return all(name in self._integers and w % 1 == 0 for name, w in weights if w)
        texts = self._without_rows, self._user_data, dat_text(self.data)
        try:
            return mathprog.translate(*texts, self._folder).has_integral_objective()
        except TranslationError:
            return False

    def _bound(self, request: Request, status: Status, value: float) -> float:
        if status == "optimal":
            return request.bound_if_optimal(value, self._solver in _OPTIONS)
        if self._solver not in _REPORTS_BOUND:
            return math.inf
        bound: float = self._sign * self._ampl.get_value(f"{self._objective}.bestbound")
        # The HiGHS driver can give 0 for a bound that it has not looked up.
        return bound if bound != 0 and bound >= value else math.inf

    def _file(self, part: str, text: str) -> str:
        path = self._folder / f"{part}.txt"
        path.write_text(text, encoding="utf-8")
        return str(path)

    def _eval(self, statements: str) -> None:
        if statements:
            self._call(self._ampl.eval, statements)

    def _call(self, method: Callable[[str], None], argument: str) -> None:
        errors, warnings = self._complaints.errors, self._complaints.warnings
        errors.clear()
        warnings.clear()
        try:
            method(argument)
        except amplpy.AMPLException as error:
            errors.append(error)
        except (amplpy.InfeasibilityException, amplpy.PresolveException):
            raise
        except (RuntimeError, SystemError) as error:
            raise _failure(str(error)) from None
        for complaint in errors + [w for w in warnings if _is_mistake(w.get_message())]:
            part, message = Path(complaint.get_source_name()).stem, complaint.get_message()
            if part in ("model", "driver", "data"):
                raise TranslationError(part, complaint.get_line_number(), _one_line(message))
            if complaint in errors or _GENERATING.search(message):
                raise _failure(message)


def _start(solver: str, complaints: _Complaints) -> Any:
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            ampl = amplpy.AMPL()
    except (RuntimeError, SystemError, OSError):
        raise EngineError(f"AMPL is not installed, or does not start. {INSTALL}") from None
    ampl.set_output_handler(_Silence())
    ampl.set_error_handler(complaints)
    ampl.set_option("solver", solver)
    ampl.set_option("presolve", 0)  # AMPL's presolve can reset duals
    return ampl


def _is_mistake(warning: str) -> bool:
    """Return whether a warning reports a mistake, such as an undefined name.

    AMPL only warns of some mistakes, and drops their statement. Other warnings are advice, or
    concern a solve and show in solve_result_num too.
    """
    if _GENERATING.search(warning):
        return True
    return bool(_MISTAKE.search(warning)) and not _ADVICE.match(warning)


def _failure(message: str) -> Exception:
    """Return the error for a message without a line, such as one about missing data."""
    if _GENERATING.search(message):
        return TranslationError("model", 0, _one_line(message))
    return EngineError(f"AMPL failed: {_one_line(message)} {INSTALL}")


def _all_integer(values: Values) -> bool:
    return all(abs(value - round(value)) < 1e-4 for value in values.values())


def _one_line(message: str) -> str:
    return " ".join(message.split())


def _member(variable: str, key: Any) -> str:
    index = ",".join(map(literal, key if isinstance(key, tuple) else (key,)))
    return f"{variable}[{index}]" if index else variable


def _nonzero(entity: Any, suffix: str, sign: float) -> Values:
    values = _suffix(entity, suffix)
    return {key: sign * value for key, value in values.items() if abs(value) > 1e-9}


def _suffix(entity: Any, suffix: str) -> dict[Any, Any]:
    """Return a suffix of every member of a variable or a constraint, by index."""
    rows = entity.get_values([suffix]).to_list() if entity.num_instances() else []
    values = {}
    for row in rows:
        *index, value = row if isinstance(row, tuple) else (row,)
        members = tuple(m if isinstance(m, str) else int(m) for m in index)
        values[members[0] if len(members) == 1 else members] = value
    return values
