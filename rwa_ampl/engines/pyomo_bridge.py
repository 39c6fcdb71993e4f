"""Solves a matrix with CBC, or with any other solver that Pyomo finds."""

from __future__ import annotations

import logging
import math
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.core.expr import LinearExpression

from rwa_ampl.engines.matrix import Floats, Matrix
from rwa_ampl.engines.protocol import NoOptimumError, Request, Result
from rwa_ampl.errors import EngineError

# Each solver's names for the options: relative gap, absolute gap, nodes and seconds.
_OPTIONS = {
    "cbc": ("ratioGap", "allowableGap", "maxNodes", "sec"),
    "glpk": ("mipgap", None, None, "tmlim"),
    "gurobi": ("MIPGap", "MIPGapAbs", "NodeLimit", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "mip_tolerances_absmipgap", "mip_limits_nodes", "timelimit"),
    "scip": ("limits/gap", "limits/absgap", "limits/nodes", "limits/time"),
    "appsi_highs": ("mip_rel_gap", "mip_abs_gap", "mip_max_nodes", "time_limit"),
}
_LIMITS = ("maxTimeLimit", "maxIterations", "maxEvaluations", "feasible", "intermediateNonInteger")


class PyomoSolver:
    """A `MatrixSolver`. Each solve starts afresh, so it is much slower than HiGHS in a loop."""

    def __init__(self, name: str, folder: Path) -> None:
        logging.getLogger("pyomo").setLevel(logging.CRITICAL)
        TempfileManager.tempdir = str(folder)
        self._name, self._solver = name, _find(name)

    def solve(
        self, matrix: Matrix, lower: Floats, upper: Floats, request: Request
    ) -> tuple[Result, Floats, Floats]:
        model = _build(matrix, lower, upper, request.relax)
        values, duals = np.clip(0.0, lower, upper), np.zeros(len(matrix.row_lower))
        try:
            results = self._solver.solve(
                model, load_solutions=False, options=self._options(request)
            )
        except Exception as error:  # Pyomo's plug-ins share no exception type
            raise EngineError(f"The solver {self._name} failed: {error}") from None
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "unbounded", "infeasibleOrUnbounded", "other"):
            raise NoOptimumError
        if ending != "optimal" and ending not in _LIMITS:
            raise EngineError(f"The solver {self._name} failed: {ending}.")
        if ending != "optimal" and (request.relax or not len(results.solution)):
            return Result("unknown"), values, duals

        reported = [entry["Value"] for entry in results.solution(0).objective.values()]
        results.solver.status = pyo.SolverStatus.ok  # judged above; Pyomo balks at some limits
        model.solutions.load_from(results)
        for j, variable in model.v.items():
            if variable.value is not None:
                values[j] = variable.value
        if not _satisfies(matrix, values, request.relax):
            if ending == "optimal":
                raise EngineError(f"The solver {self._name} called an infeasible point optimal.")
            return Result("unknown"), values, duals
        value = _objective(matrix, values, reported)
        if request.relax:
            if len(model.row) and not len(model.dual):
                raise EngineError(f"The solver {self._name} gave no duals. Use highs or cbc.")
            for i, row in model.row.items():
                duals[i] = -model.dual.get(row, 0.0)
            return Result("optimal", value, value), values, duals
        if ending != "optimal":
            return Result("feasible", value), values, duals
        bound = request.bound_if_optimal(value - matrix.constant, self._name in _OPTIONS)
        return Result("optimal", value, bound + matrix.constant), values, duals

    def _options(self, request: Request) -> dict[str, Any]:
        seconds = None if request.seconds is None else max(1, math.floor(request.seconds))
        limits = (request.gap, request.absolute_gap, request.nodes, seconds)
        named = zip(_OPTIONS.get(self._name, ()), limits, strict=False)
        options = {name: value for name, value in named if name and value is not None}
        if self._name == "cbc":
            options["increment"] = 1e-7  # by default CBC overlooks gains below 1e-5
        return options


def _find(name: str) -> Any:
    options = {}
    if name == "cbc" and not shutil.which("cbc"):
        try:
            import cbcbox

            options["executable"] = cbcbox.cbc_bin_path()
        except ImportError:
            raise EngineError(
                "CBC is not installed. Install it with `apt install coinor-cbc`, `brew install "
                "cbc` or `pip install cbcbox`, or use --solver highs, which is built in."
            ) from None
    try:
        solver = pyo.SolverFactory(name, **options)
        if solver.available(exception_flag=False):
            return solver
    except Exception:  # an unknown name fails in many ways, all of which mean the same
        pass
    raise EngineError(
        f"Pyomo finds no solver named {name!r}. Install it so that its program is on PATH "
        "(`pyomo help --solvers` lists the names), or use --solver highs, which is built in."
    )


def _build(matrix: Matrix, lower: Floats, upper: Floats, relax: bool) -> Any:
    """Return the matrix as a minimisation, for which all solvers agree on the sign of a dual."""

    def finite(number: float) -> float | None:
        return float(number) if math.isfinite(number) else None

    model = pyo.ConcreteModel()
    bounds = list(zip(map(finite, lower.tolist()), map(finite, upper.tolist()), strict=True))
    model.v = pyo.Var(range(len(bounds)), bounds=lambda _, j: bounds[j])
    variables = list(model.v.values())
    if relax:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    else:
        for j in np.flatnonzero(matrix.integer):
            variables[j].domain = pyo.Integers
    rows: dict[int, tuple[list[float], list[Any]]] = {}
    for i, j, entry in zip(
        *(a.tolist() for a in (matrix.row_of, matrix.column_of, matrix.entries)), strict=True
    ):
        coefficients, members = rows.setdefault(i, ([], []))
        coefficients.append(entry)
        members.append(variables[j])

    def row(_: Any, i: int) -> Any:
        body = LinearExpression(linear_coefs=rows[i][0], linear_vars=rows[i][1])
        low, high = finite(matrix.row_lower[i]), finite(matrix.row_upper[i])
        return body == low if low == high else (low, body, high)

    model.row = pyo.Constraint(sorted(rows), rule=row)
    cost = LinearExpression(linear_coefs=(-matrix.cost).tolist(), linear_vars=variables)
    model.cost = pyo.Objective(expr=cost)
    return model


def _objective(matrix: Matrix, values: Floats, reported: list[Any]) -> float:
    """Return the objective's value, preferring the solver's own figure.

    A sum of values that a solution file has rounded can fall short of a whole number, and a bound
    rounded down from there would be false.
    """
    total = float(matrix.cost @ values)
    near = (-r for r in reported if r is not None and abs(r + total) < 1e-6 * (1 + abs(total)))
    return float(next(near, total)) + matrix.constant


def _satisfies(matrix: Matrix, values: Floats, relax: bool) -> bool:
    """Return whether the values are feasible. At a limit, a solver may return the LP's point."""
    terms = matrix.entries * values[matrix.column_of]
    rows = np.bincount(matrix.row_of, terms, len(matrix.row_lower))
    slack = 1e-5 * (1 + np.bincount(matrix.row_of, np.abs(terms), len(rows)))
    whole = relax or (np.abs(values - np.round(values))[matrix.integer] < 1e-4).all()
    return bool(
        whole and ((rows >= matrix.row_lower - slack) & (rows <= matrix.row_upper + slack)).all()
    )
