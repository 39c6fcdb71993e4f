"""The `glpk` engine: MathProg translates, and HiGHS or one of Pyomo's solvers solves."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from rwa_ampl.engines.mathprog import translate
from rwa_ampl.engines.matrix import Floats, Matrix
from rwa_ampl.engines.protocol import Backend, Request, Result, Values
from rwa_ampl.modelling.dat import Data, dat_text


class MatrixSolver(Protocol):
    """A solver behind the embedded translator. It may raise `NoOptimumError`."""

    def solve(
        self, matrix: Matrix, lower: Floats, upper: Floats, request: Request
    ) -> tuple[Result, Floats, Floats]:
        """Solve within these column bounds. Returns the result, the values and the rows' duals."""


class EmbeddedModel(Backend):
    """A model that is translated only when its data changes. A `fix` just moves bounds."""

    def __init__(self, model: str, user_data: str, data: Data, solver: str, folder: Path) -> None:
        super().__init__(data)
        self._texts, self._folder = (model, user_data), folder
        self._solver = _solver(solver, folder)
        self._values = self._duals = np.zeros(0)
        self.set_data({})
        self._solved = self._matrix

    def set_data(self, data: Data) -> None:
        super().set_data(data)
        self._matrix = self._translate(self.data)
        self._lower, self._upper = self._matrix.lower.copy(), self._matrix.upper.copy()
        for variable, values in self.fixed.items():
            self.fix(variable, dict(values))

    def add_columns(self, data: Data) -> None:
        """Translate the new members alone, and append their columns to the matrix."""
        known = len(self._lower)
        self._matrix.adopt_columns(self._translate({**self.data, **data}))
        super().add_columns(data)
        self._lower = np.append(self._lower, self._matrix.lower[known:])
        self._upper = np.append(self._upper, self._matrix.upper[known:])

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        super().fix(variable, values)
        positions = self._matrix.columns.of(variable)  # a variable that nothing uses is absent
        present = [key for key in values if key in positions]
        where, at = [positions[key] for key in present], [values[key] for key in present]
        self._lower[where] = np.maximum(self._matrix.lower[where], at)
        self._upper[where] = np.minimum(self._matrix.upper[where], at)

    def unfix(self, variable: str, keys: Collection[Any]) -> None:
        super().unfix(variable, keys)
        positions = self._matrix.columns.of(variable)
        where = [positions[key] for key in keys if key in positions]
        self._lower[where] = self._matrix.lower[where]
        self._upper[where] = self._matrix.upper[where]

    def _solve(self, request: Request) -> Result:
        matrix = self._matrix if request.prefer is None else self._matrix.preferring(request.prefer)
        self._solved = matrix
        # Solvers differ on crossed bounds, on empty rows and on a model without variables.
        empty = np.bincount(matrix.row_of, minlength=len(matrix.row_lower)) == 0
        self._values, self._duals = np.zeros(0), np.zeros(len(empty))
        if (
            (self._lower > self._upper + 1e-9).any()
            or (matrix.row_lower[empty] > 1e-9).any()
            or (matrix.row_upper[empty] < -1e-9).any()
        ):
            return Result("infeasible")
        result = Result("optimal", matrix.constant, matrix.constant)
        if len(matrix.cost):
            request = request if matrix.integer.any() else replace(request, relax=True)
            result, self._values, self._duals = self._solver.solve(
                matrix, self._lower, self._upper, request
            )
        return replace(result, integral=matrix.has_integral_objective())

    def values(self, variable: str) -> Values:
        return self._solved.columns.nonzero(variable, self._values)

    def duals(self, constraint: str) -> Values:
        return self._solved.rows.nonzero(constraint, self._duals)

    def reduced_costs(self, variable: str) -> Values:
        matrix = self._solved
        priced = matrix.entries * self._duals[matrix.row_of]
        charges = np.bincount(matrix.column_of, priced, minlength=len(matrix.cost))
        return matrix.columns.nonzero(variable, (matrix.cost - charges)[: len(self._values)])

    def _translate(self, data: Data) -> Matrix:
        return translate(*self._texts, dat_text(data), self._folder)


def _solver(name: str, folder: Path) -> MatrixSolver:
    if name == "highs":
        from rwa_ampl.engines.highs import HighsSolver

        return HighsSolver()
    from rwa_ampl.engines.pyomo_bridge import PyomoSolver

    return PyomoSolver(name, folder)
