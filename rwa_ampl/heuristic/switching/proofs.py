"""Bounds that are worked out beside the search, each on an engine of its own."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable
from concurrent.futures import wait
from typing import Generic, TypeVar

from rwa_ampl.heuristic.switching.crew import Crew
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.variants.context import RunContext

HANDOVER_SECONDS = 0.5
"""At the time limit, for a solver beside the search to report its bound."""

T = TypeVar("T")


class Proof(Generic[T]):
    """It has a record of its own, so the search learns of it only where it chooses to ask."""

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        crew: Crew,
        work: Callable[[RunContext, Incumbent], T],
    ) -> None:
        self._context, self._incumbent, self._crew = context, incumbent, crew
        self._own = Incumbent(
            gap=incumbent.gap, integral=incumbent.integral, effort=incumbent.effort
        )
        self._own.prove(incumbent.bound)

        def task() -> T:
            with crew.engine() as engine:
                return work(dataclasses.replace(context, engine=engine), self._own)

        self._task = crew.submit(task, long=True)

    def finish(self) -> T:
        outcome = self._crew.result(self._task)
        self._incumbent.prove(self._own.bound)
        return outcome

    def salvage(self) -> None:
        """For a stopped run: what is proven so far. At a time limit, a solver hands that over."""
        deadline = self._context.engine.deadline
        if deadline is not None and time.monotonic() >= deadline and self._task.running():
            wait([self._task], timeout=HANDOVER_SECONDS)
        self._incumbent.prove(self._own.bound)
