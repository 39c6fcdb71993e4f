"""What an engine offers, after amplpy's own calls, and what crosses to and from its process."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from rwa_ampl.modelling.dat import Data

MEMORY_VARIABLE = "RWA_AMPL_MEMORY_MB"
"""The environment variable that sets how much memory the embedded translator may take."""

Values = dict[Any, float]
"""By index: () for a scalar, the member for one index, a tuple for more. Zeros are absent."""

Member = tuple[str, Any]
"""One variable or row: the name that the model declares, and an index as in `Values`."""

Status = Literal["optimal", "feasible", "unknown", "infeasible", "unbounded"]
"""A limit ends a solve as `feasible`, with a solution, or as `unknown`, without one."""


@dataclass(frozen=True)
class Request:
    """How to solve."""

    relax: bool = False
    """Ignore integrality, and make duals available."""
    gap: float = 0.0
    absolute_gap: float = 1e-6
    nodes: int | None = None
    """A limit on branch-and-bound nodes: effort that does not depend on the clock."""
    seconds: float | None = None
    seed: int = 0
    start: Mapping[str, Values] = field(default_factory=dict)
    """Known good values for some variables. A solver may ignore them."""
    purpose: Literal["optimum", "quick", "bound"] = "optimum"
    """A hint. `quick`: one of many small MIPs. `bound`: a good solution is known already."""
    prefer: Mapping[str, Values] | None = None
    """Weights, by variable, to maximise in place of the model's objective in this solve alone.

    Without any weight, the solve asks only for a solution. Members that the translated model
    lacks are ignored.
    """


@dataclass(frozen=True)
class Result:
    """Every model is reported as a maximum: a minimum, and its duals, change sign."""

    status: Status
    objective: float = float("-inf")
    bound: float = float("inf")
    """No solution is better, as far as the solver proved."""
    integral: bool = False
    """The objective is known to be a whole number in every integer solution."""

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True)
class Row:
    """lower <= the sum of the terms <= upper. An absent bound is infinite."""

    name: Member
    lower: float
    upper: float
    terms: dict[Member, float]


@dataclass(frozen=True)
class Linear:
    """A translated model as plain data. It holds the variables that a row or the objective uses."""

    rows: list[Row]
    cost: dict[Member, float]
    """The objective, as a maximum. Zeros are absent."""
    constant: float
    bounds: dict[Member, tuple[float, float]]
    integer: frozenset[Member]


class TranslationError(Exception):
    """The translator refused the text.

    Its args: the part ("model", "data" or "driver"), the line or 0, and the message.
    """


class Backend(Protocol):
    """One model inside an engine, made from its text, the variant's data and the driver's data."""

    def set_data(self, data: Data) -> None:
        """Replace the named sets and params. Fixed variables stay fixed."""

    def add_columns(self, data: Data) -> None:
        """Extend sets and params in a way that adds variables and changes nothing else."""

    def fix(self, variable: str, values: Mapping[Any, float]) -> None: ...

    def unfix(self, variable: str, keys: Collection[Any]) -> None: ...

    def solve(self, request: Request) -> Result: ...

    def values(self, variable: str) -> Values: ...

    def duals(self, constraint: str) -> Values: ...

    def reduced_costs(self, variable: str) -> Values: ...

    def close(self) -> None: ...
