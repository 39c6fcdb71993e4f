"""Put a translated model's rows into a normal form, and tell when some rows imply another.

In that form a row is `terms <= limit`, divided by its largest coefficient. So the order of the
terms, the side on which they stand and any factor no longer show. An equality becomes two rows, and
a bound on a variable becomes a row with one term.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from rwa_ampl.engines.matrix import Matrix

Terms = frozenset[tuple[str, float]]
"""Pairs of a variable, such as "y[A,B]", and its coefficient."""
Inequality = tuple[Terms, float]

_DIGITS = 12
"""Numbers that agree to so many digits differ only by the rounding of floating-point arithmetic."""


class Rows:
    """A translated model's constraints and variables, by their declared names."""

    def __init__(self, matrix: Matrix) -> None:
        self._rows = _inequalities(matrix)
        self._whole: defaultdict[str, set[str]] = defaultdict(set)
        for j in matrix.integer.nonzero()[0].tolist():
            self._whole[matrix.columns.all[j].partition("[")[0]].add(matrix.columns.all[j])
        total = np.abs(matrix.cost).sum()
        self._cost = {
            matrix.columns.all[j]: matrix.cost[j] / total for j in matrix.cost.nonzero()[0]
        }

    def system(self, names: Collection[str]) -> System:
        """What these constraints and declarations of variables say together."""
        whole = {member for name in names for member in self._whole[name]}
        return System((row for name in names for row in self._rows[name]), whole)

    def following(self, names: Iterable[str], system: System) -> set[str]:
        """Those of these constraints and declarations of variables that the system implies."""
        return {
            n for n in names if self._whole[n] <= system.whole and system.implies(self._rows[n])
        }

    def is_proportional(self, other: Rows) -> bool:
        """Whether one objective is a positive multiple of the other, apart from a constant."""
        return self._cost.keys() == other._cost.keys() and all(
            math.isclose(share, other._cost[member], rel_tol=10**-_DIGITS)
            for member, share in self._cost.items()
        )


def _inequalities(matrix: Matrix) -> defaultdict[str, list[Inequality]]:
    """The rows of each constraint, and the bounds of each variable, by the declared name."""
    largest = np.zeros(len(matrix.row_lower))
    np.maximum.at(largest, matrix.row_of, np.abs(matrix.entries))
    largest[largest == 0] = 1.0
    by_row = np.argsort(matrix.row_of, kind="stable")
    mantissas, exponents = np.frexp((matrix.entries / largest[matrix.row_of])[by_row])
    factors = np.ldexp(np.round(mantissas, _DIGITS), exponents)
    variables = [matrix.columns.all[j] for j in matrix.column_of[by_row].tolist()]
    starts = np.searchsorted(matrix.row_of[by_row], np.arange(len(largest) + 1)).tolist()

    found = defaultdict(list)
    sides = (1.0, matrix.row_upper, matrix.upper), (-1.0, matrix.row_lower, matrix.lower)
    for sign, limits, bounds in sides:
        terms = list(zip(variables, (sign * factors).tolist(), strict=True))
        for i, limit in enumerate((sign * limits / largest).tolist()):
            if limit < math.inf:
                row = frozenset(terms[starts[i] : starts[i + 1]])
                found[matrix.rows.all[i].partition("[")[0]].append((row, limit))
        for variable, bound in zip(matrix.columns.all, (sign * bounds).tolist(), strict=True):
            if bound < math.inf:
                found[variable.partition("[")[0]].append((frozenset([(variable, sign)]), bound))
    return found


class System:
    """Some inequalities that all hold, and the variables that are whole numbers."""

    def __init__(self, rows: Iterable[Inequality], whole: set[str]) -> None:
        self.whole = whole
        self._limits: dict[Terms, float] = {}
        for terms, limit in rows:
            self._note(terms, limit)
        # A sum of nonnegative terms limits each of them: (2) implies z[c] <= W.
        for terms, limit in list(self._limits.items()):
            if limit > 0 and len(terms) > 1 and all(self._most(v, -k) <= 0 for v, k in terms):
                for variable, factor in terms:
                    sign = math.copysign(1, factor)
                    self._note(frozenset([(variable, sign)]), limit / abs(factor))

    def implies(self, rows: Iterable[Inequality]) -> bool:
        """Whether each row repeats a known one, is looser, or follows from the variables' bounds.

        A row that follows only from several others is not recognised.
        """
        for terms, limit in rows:
            enough = limit + abs(limit) / 10**_DIGITS
            is_known = self._limits.get(terms, math.inf) <= enough
            if not is_known and sum(self._most(*term) for term in terms) > enough:
                return False
        return True

    def _note(self, terms: Terms, limit: float) -> None:
        if limit < self._limits.get(terms, math.inf):
            self._limits[terms] = limit

    def _most(self, variable: str, factor: float) -> float:
        """The largest value of one term within its variable's bounds."""
        side = frozenset([(variable, math.copysign(1, factor))])
        return abs(factor) * self._limits.get(side, math.inf)
