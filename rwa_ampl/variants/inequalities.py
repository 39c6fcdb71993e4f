"""Put a translated model's rows into a normal form, and tell when some rows imply another.

In that form a row is `terms <= limit`, divided by its largest coefficient. So the order of the
terms, the side on which they stand and any factor no longer show. An equality becomes two rows, and
a bound on a variable becomes a row with one term.
"""

from __future__ import annotations

import math
import struct
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from rwa_ampl.engines.matrix import Matrix

_TERM = struct.Struct("qd")
"""A term is the hash of a variable's name, such as "y[A,B]", and its coefficient. The terms of a
row are packed into one string of bytes, which is several times quicker to compare than a set."""
_Inequalities = list[tuple[bytes, float]]

_DIGITS = 10
"""Numbers that agree to so many digits differ only by the rounding of floating-point arithmetic."""


class Rows:
    """A translated model's constraints and variables, by their declared names."""

    def __init__(self, matrix: Matrix, declared: Mapping[str, str]) -> None:
        """`declared` gives the user's name for each one that the matrix may spell otherwise."""
        members, total = matrix.columns.all, np.abs(matrix.cost).sum()
        self._rows = _inequalities(matrix, declared)
        self._cost = {members[j]: matrix.cost[j] / total for j in matrix.cost.nonzero()[0]}
        self._integers: defaultdict[str, set[str]] = defaultdict(set)
        for j in matrix.integer.nonzero()[0].tolist():
            self._integers[members[j].partition("[")[0]].add(members[j])

    def system(self, names: Collection[str]) -> System:
        """Return the system that these constraints and variable declarations make together."""
        integers = {member for name in names for member in self._integers[name]}
        return System([row for name in names for row in self._rows[name]], integers)

    def implied(self, names: Iterable[str], system: System, exact: Collection[str]) -> set[str]:
        """Return those of these constraints and variable declarations that the system implies.

        For the names in `exact`, the system must hold the very same rows.
        """
        return {
            name
            for name in names
            if self._integers[name] <= system.integers
            and (system.holds if name in exact else system.implies)(self._rows[name])
        }

    def is_proportional(self, other: Rows) -> bool:
        """Return whether the objectives are positive multiples, apart from a constant."""
        return self._cost.keys() == other._cost.keys() and all(
            math.isclose(share, other._cost[member], rel_tol=10**-_DIGITS)
            for member, share in self._cost.items()
        )


def _inequalities(matrix: Matrix, declared: Mapping[str, str]) -> defaultdict[str, _Inequalities]:
    """Return the rows of each constraint, and the bounds of each variable, by the declared name."""
    # Each variable gets a row of its own for its bounds, after the constraints' rows.
    count, size = len(matrix.row_lower), len(matrix.cost)
    names = [name.partition("[")[0] for name in (*matrix.rows.all, *matrix.columns.all)]
    names = [declared.get(name, name) for name in names]
    row_of = np.append(matrix.row_of, count + np.arange(size)).astype(np.int64)
    variables = np.array([hash(member) for member in matrix.columns.all], dtype=np.int64)
    variables = np.append(variables[matrix.column_of], variables)
    entries = np.append(matrix.entries, np.ones(size))

    largest = np.zeros(count + size)
    np.maximum.at(largest, row_of, np.abs(entries))
    largest[largest == 0] = 1.0
    mantissas, exponents = np.frexp(entries / largest[row_of])
    factors = np.ldexp(np.round(mantissas, _DIGITS), exponents)
    order = np.lexsort((variables, row_of))
    starts = (_TERM.size * np.searchsorted(row_of[order], np.arange(count + size + 1))).tolist()

    found = defaultdict(list)
    sides = (1, matrix.row_upper, matrix.upper), (-1, matrix.row_lower, matrix.lower)
    for sign, of_rows, of_variables in sides:
        packed = np.column_stack((variables, (sign * factors).view(np.int64)))[order].tobytes()
        for i, limit in enumerate((sign * np.append(of_rows, of_variables) / largest).tolist()):
            if limit < math.inf:
                found[names[i]].append((packed[starts[i] : starts[i + 1]], limit))
    return found


class System:
    """Some inequalities that all hold, and the variables that are integers."""

    def __init__(self, rows: _Inequalities, integers: set[str]) -> None:
        self.integers = integers
        self._limits = dict(sorted(rows, key=lambda row: -row[1]))  # the tightest comes last
        # A sum of nonnegative terms limits each of them: (2) implies z[c] <= W.
        sums = [(terms, limit) for terms, limit in rows if limit > 0 and len(terms) > _TERM.size]
        for terms, limit in sums:
            if all(self._most(variable, -k) <= 0 for variable, k in _TERM.iter_unpack(terms)):
                for variable, k in _TERM.iter_unpack(terms):
                    bound = min(limit, self._most(variable, k)) / abs(k)
                    self._limits[_TERM.pack(variable, math.copysign(1, k))] = bound

    def holds(self, rows: _Inequalities) -> bool:
        """Return whether each row is the tightest known one on its terms."""
        known = ((self._limits.get(terms, math.inf), limit) for terms, limit in rows)
        return all(math.isclose(*limits, rel_tol=10**-_DIGITS) for limits in known)

    def implies(self, rows: _Inequalities) -> bool:
        """Return whether each row follows from one known row, or from the variable bounds.

        A row that follows only from several others is not recognised.
        """
        for terms, limit in rows:
            if (known := self._limits.get(terms, math.inf)) > limit:
                most = sum(self._most(*term) for term in _TERM.iter_unpack(terms))
                if min(known, most) > limit + abs(limit) / 10**_DIGITS:
                    return False
        return True

    def _most(self, variable: int, factor: float) -> float:
        """Return the largest value of one term within its variable's bounds."""
        side = _TERM.pack(variable, math.copysign(1, factor))
        return abs(factor) * self._limits.get(side, math.inf)
