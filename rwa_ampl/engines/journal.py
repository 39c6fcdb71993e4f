"""Remembers what a model on AMPL has been told, so that the embedded engine can take it over."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any

from rwa_ampl.engines.protocol import ModelInputs, Request, Result, Values
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.dat import Data

READINGS = ("values", "duals", "reduced_costs")


class CallJournal:
    """A model's inputs, its last solve, and what the caller has read of that solution."""

    def __init__(self, data: Data) -> None:
        self.inputs = ModelInputs(copy.deepcopy(data))
        self._solve: tuple[Request, Result] | None = None
        self._read: dict[tuple[str, str], Values] = {}

    def note(self, method: str, arguments: tuple[Any, ...], answer: Any) -> None:
        """Note a call that has succeeded."""
        if method == "solve":
            self._solve, self._read = (arguments[0], answer), {}
        elif method in READINGS:
            self._read[method, arguments[0]] = answer
        else:
            getattr(self.inputs, method)(*copy.deepcopy(arguments))

    def replay(self, call: Callable[..., Any], with_solution: bool) -> None:
        """Bring a model that was opened on `inputs.data` to the same state.

        Parts of two different solutions make no solution, so the new one must agree with all
        that the caller knows of the old one.
        """
        for variable, values in self.inputs.fixed.items():
            call("fix", variable, values)
        if with_solution and self._solve:
            request, result = self._solve
            same = math.isclose(call("solve", request).objective, result.objective, abs_tol=1e-6)
            if not (same and all(_agree(call(*what), was) for what, was in self._read.items())):
                raise EngineError(
                    "AMPL failed while it handed over a solution. Run again with --engine glpk."
                )


def _agree(one: Values, other: Values) -> bool:
    return all(abs(one.get(key, 0) - other.get(key, 0)) < 1e-6 for key in one.keys() | other.keys())
