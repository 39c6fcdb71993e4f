"""Bounds that are worked out beside the search, each on an engine of its own."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable
from concurrent.futures import wait
from typing import Generic, TypeVar

from rwa_ampl import tuning
from rwa_ampl.record import Record
from rwa_ampl.switching.crew import Crew
from rwa_ampl.variants.setting import Setting

T = TypeVar("T")


class Proof(Generic[T]):
    """It has a record of its own, so the search learns of it only where it chooses to ask."""

    def __init__(
        self, setting: Setting, record: Record, crew: Crew, work: Callable[[Setting, Record], T]
    ) -> None:
        self._setting, self._record, self._crew = setting, record, crew
        self._own = Record(gap=record.gap, integral=record.integral, effort=record.effort)
        self._own.prove(record.bound)

        def task() -> T:
            with crew.engine() as engine:
                return work(dataclasses.replace(setting, engine=engine), self._own)

        self._task = crew.submit(task, long=True)

    def finish(self) -> T:
        outcome = self._crew.result(self._task)
        self._record.prove(self._own.bound)
        return outcome

    def salvage(self) -> None:
        """For a stopped run: what is proven so far. At a time limit, a solver hands that over."""
        deadline = self._setting.engine.deadline
        if deadline is not None and time.monotonic() >= deadline and self._task.running():
            wait([self._task], timeout=tuning.HANDOVER_SECONDS)
        self._record.prove(self._own.bound)
