"""A linear or integer program for HiGHS, written column by column."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import highspy
import numpy as np

INFINITY = highspy.kHighsInf


class Program:
    """Minimises. Rows go by any key, and are declared before the columns that enter them."""

    def __init__(self) -> None:
        self._rows: dict[Hashable, int] = {}
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._costs: list[float] = []
        self._binary: list[bool] = []
        self._starts: list[int] = [0]
        self._entry_rows: list[int] = []
        self._entry_values: list[float] = []

    def row(self, key: Hashable, lower: float = -INFINITY, upper: float = INFINITY) -> None:
        self._rows[key] = len(self._rows)
        self._lower.append(lower)
        self._upper.append(upper)

    def column(self, cost: float, entries: Mapping[Hashable, float], binary: bool = False) -> None:
        """Add a non-negative variable, with its coefficient in each row."""
        self._costs.append(cost)
        self._binary.append(binary)
        self._entry_rows += (self._rows[key] for key in entries)
        self._entry_values += entries.values()
        self._starts.append(len(self._entry_rows))

    def loaded(self, binary: bool = False) -> highspy.Highs:
        """A silent solver with default settings, ready to run. `binary` is for all variables."""
        lp, count = highspy.HighsLp(), len(self._costs)
        lp.num_col_, lp.num_row_ = count, len(self._rows)
        lp.col_cost_ = np.array(self._costs, dtype=float)
        kinds = [binary or own for own in self._binary]
        lp.col_lower_, lp.col_upper_ = [0.0] * count, [1.0 if b else INFINITY for b in kinds]
        lp.row_lower_, lp.row_upper_ = self._lower, self._upper
        matrix = lp.a_matrix_
        matrix.start_, matrix.index_ = self._starts, self._entry_rows
        matrix.value_ = self._entry_values
        if any(kinds):
            lp.integrality_ = [highspy.HighsVarType(int(b)) for b in kinds]
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.passModel(lp)
        return highs
