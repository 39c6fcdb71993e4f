"""Defines what every engine offers (`Backend`), and the data that its calls take and return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from rwa_ampl.modelling.dat import Data, merged

MEMORY_VARIABLE = "RWA_AMPL_MEMORY_MB"
"""The environment variable that sets how much memory the embedded translator may take."""

Values = dict[Any, float]
"""Nonzero values by index: () for a scalar, the member for one index, and a tuple for more."""

Member = tuple[str, Any]
"""One variable or row: the name that the model declares, and an index as in `Values`."""

Status = Literal["optimal", "feasible", "unknown", "infeasible", "unbounded"]
"""A limit ends a solve as `feasible`, with a solution, or as `unknown`, without one."""

_USUAL_GAP = 1e-4  # what solvers accept as optimal unless told otherwise


@dataclass(frozen=True)
class Request:
    """The options of one solve."""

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

    def bound_if_optimal(self, value: float, solver_knows_gap: bool) -> float:
        """Return what "optimal" proves, from a solver that reports no bound of its own."""
        gap = self.gap if solver_knows_gap else _USUAL_GAP
        return value + max(self.absolute_gap, gap / (1 - gap) * abs(value))


@dataclass(frozen=True)
class Result:
    """How a solve ended. A minimisation is reported as a maximisation, with its signs reversed."""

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

    Its args are the part, the line or 0, and the message. The part is "model" for the .mod text,
    "data" for the user's .dat files, or "driver" for the data that Python wrote, for any method.
    """


class NoOptimumError(Exception):
    """The solver found the model infeasible or unbounded, and cannot be trusted to say which."""


class ModelInputs:
    """The data of a model, and the values of its fixed variables."""

    def __init__(self, data: Data) -> None:
        self.data = dict(data)
        self.fixed: dict[str, Values] = {}

    def set_data(self, data: Data) -> None:
        """Replace the named sets and params. Fixed variables stay fixed."""
        self.data = {**self.data, **data}

    def add_columns(self, data: Data) -> None:
        """Extend sets and params in a way that adds variables and changes nothing else."""
        self.data = merged(self.data, data)

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        """Hold members at these values. One outside its bounds makes the model infeasible."""
        self.fixed.setdefault(variable, {}).update(values)

    def unfix(self, variable: str, keys: Collection[Any]) -> None:
        for key in keys:
            self.fixed.get(variable, {}).pop(key, None)


class Backend(ModelInputs, ABC):
    """One model inside an engine.

    Values, duals and reduced costs are those of the last solve, whatever has changed since.
    """

    def solve(self, request: Request) -> Result:
        """Solve the model. If it has no optimum, find out whether it is infeasible or unbounded."""
        try:
            return self._solve(request)
        except NoOptimumError:
            if request.prefer == {}:  # without an objective, a model cannot be unbounded
                return Result("infeasible")
        feasibility = self.solve(replace(request, prefer={}))
        if not feasibility.solved:
            return Result(feasibility.status)
        # CBC also reports no optimum at a limit. A feasible MIP is unbounded only if its LP is.
        if request.relax or self.solve(replace(request, relax=True)).status == "unbounded":
            return Result("unbounded")
        return Result("unknown")

    @abstractmethod
    def _solve(self, request: Request) -> Result: ...

    @abstractmethod
    def values(self, variable: str) -> Values: ...

    @abstractmethod
    def duals(self, constraint: str) -> Values: ...

    @abstractmethod
    def reduced_costs(self, variable: str) -> Values: ...

    def close(self) -> None:
        """Release whatever the model holds outside this object."""
