"""Holds a translated model as a sparse matrix with named rows and columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rwa_ampl.engines.protocol import Linear, Member, Row, Values

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

_MEMBER = re.compile(r"'((?:[^']|'')*)'|([^,]+)")


class Names:
    """Row or column names such as y[v1,'Bodø'], looked up by entity and index."""

    def __init__(self, names: list[str]) -> None:
        self.all: list[str] = []
        self.position: dict[str, int] = {}
        self._unparsed: dict[str, list[int]] = {}
        self._positions: dict[str, dict[Any, int]] = {}
        self._arrays: dict[str, tuple[list[Any], Ints]] = {}
        self.extend(names)

    def extend(self, names: list[str]) -> None:
        for position, name in enumerate(names, len(self.all)):
            self.position[name] = position
            self._unparsed.setdefault(name.partition("[")[0], []).append(position)
        self.all += names

    def of(self, entity: str) -> dict[Any, int]:
        """Return the positions of an entity's members, by index."""
        positions = self._positions.setdefault(entity, {})
        for position in self._unparsed.pop(entity, ()):
            positions[_index(self.all[position][len(entity) + 1 : -1])] = position
            self._arrays.pop(entity, None)
        return positions

    def members(self) -> list[Member]:
        """Return every name as its entity and its index."""
        parts = (name.partition("[") for name in self.all)
        return [(entity, _index(rest[:-1])) for entity, _, rest in parts]

    def nonzero(self, entity: str, numbers: Floats) -> dict[Any, float]:
        """Return an entity's part of a vector, without zeros or the members added since."""
        positions = self.of(entity)
        if entity not in self._arrays:
            self._arrays[entity] = list(positions), np.fromiter(positions.values(), np.int32)
        keys, where = self._arrays[entity]
        part = numbers[where[where < len(numbers)]]  # positions ascend
        found = np.flatnonzero(np.abs(part) > 1e-9)
        return {
            keys[i]: value for i, value in zip(found.tolist(), part[found].tolist(), strict=True)
        }


@lru_cache(maxsize=1 << 16)
def _index(text: str) -> Any:
    members = [
        (int(bare) if bare.isdigit() else bare) if bare else quoted.replace("''", "'")
        for quoted, bare in _MEMBER.findall(text)
    ]
    return members[0] if len(members) == 1 else tuple(members)


@dataclass
class Matrix:
    """Maximise cost @ v + constant, with row_lower <= A v <= row_upper. A is stored by column."""

    rows: Names
    row_lower: Floats
    row_upper: Floats
    columns: Names
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    cost: Floats
    constant: float
    starts: Ints
    row_of: Ints
    entries: Floats
    _column_of: NDArray[np.int64] | None = field(default=None, repr=False)

    @property
    def column_of(self) -> NDArray[np.int64]:
        """The column of each entry."""
        if self._column_of is None or len(self._column_of) != len(self.entries):
            self._column_of = np.repeat(np.arange(len(self.cost)), np.diff(self.starts))
        return self._column_of

    def adopt_columns(self, other: Matrix) -> None:
        """Append the other matrix's columns that this one lacks. Rows are matched by name."""
        is_new = np.array([n not in self.columns.position for n in other.columns.all], dtype=bool)
        rows = np.array([self.rows.position[name] for name in other.rows.all], dtype=np.int32)
        taken = is_new[other.column_of]
        ends = self.starts[-1] + np.cumsum(np.diff(other.starts)[is_new])
        self.columns.extend([other.columns.all[j] for j in np.flatnonzero(is_new)])
        self.lower = np.append(self.lower, other.lower[is_new])
        self.upper = np.append(self.upper, other.upper[is_new])
        self.integer = np.append(self.integer, other.integer[is_new])
        self.cost = np.append(self.cost, other.cost[is_new])
        self.starts = np.append(self.starts, ends).astype(np.int32)
        self.row_of = np.append(self.row_of, rows[other.row_of[taken]])
        self.entries = np.append(self.entries, other.entries[taken])

    def preferring(self, weights: Mapping[str, Values]) -> Matrix:
        """Return the same rows and columns under another objective."""
        cost = np.zeros_like(self.cost)
        for variable, values in weights.items():
            positions = self.columns.of(variable)
            for key in values.keys() & positions.keys():
                cost[positions[key]] = values[key]
        return replace(self, cost=cost, constant=0.0)

    def linear(self) -> Linear:
        """Return the model as plain rows and terms."""
        columns = self.columns.members()
        limits = self.row_lower.tolist(), self.row_upper.tolist()
        rows = [Row(*row, {}) for row in zip(self.rows.members(), *limits, strict=True)]
        entries = self.row_of.tolist(), self.column_of.tolist(), self.entries.tolist()
        for i, j, entry in zip(*entries, strict=True):
            rows[i].terms[columns[j]] = entry
        bounds = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        return Linear(
            rows=rows,
            cost={columns[j]: float(self.cost[j]) for j in np.flatnonzero(self.cost)},
            constant=float(self.constant),
            bounds=dict(zip(columns, bounds, strict=True)),
            integer=frozenset(columns[j] for j in np.flatnonzero(self.integer)),
        )

    def has_integral_objective(self) -> bool:
        """Whether the objective is a whole number in every integer solution."""
        counted = self.cost != 0
        whole = np.append(self.cost[counted], self.constant)
        return bool(self.integer[counted].all() and (whole == np.round(whole)).all())
