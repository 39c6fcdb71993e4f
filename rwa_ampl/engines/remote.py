"""Carries the calls on one model from the parent to the worker process that holds it."""

from __future__ import annotations

import itertools
from typing import Any

from rwa_ampl.engines.process import Overdue, Worker, WorkerDiedError
from rwa_ampl.engines.protocol import MEMORY_VARIABLE, TranslationError
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.source import Source

_TRANSLATING = ("open", "proofread", "matrix", "set_data", "add_columns")
_numbers = itertools.count()


class Remote:
    """Passes calls on, and explains a complaint or the worker's death in the user's terms."""

    def __init__(self, worker: Worker, engine: str, solver: str, source: Source) -> None:
        self.worker, self.engine, self.solver, self.source = worker, engine, solver, source
        self._number = next(_numbers)

    def read(self, method: str, overdue: Overdue, *arguments: Any) -> Any:
        """Make a call that starts from the model's text: "open", "proofread" or "matrix"."""
        self.source.refuse_misreadings(embedded=self.engine == "glpk")
        texts = self.source.model.text, self.source.data.text
        return self.call(method, overdue, self.engine, self.solver, *texts, *arguments)

    def call(self, method: str, overdue: Overdue, *arguments: Any) -> Any:
        if self.worker.killed and not overdue():
            raise EngineError("This model was lost when an earlier call was stopped. Open it anew.")
        embedded = self.engine == "glpk"
        try:
            return self.worker.call((self._number, method, arguments), overdue)
        except TranslationError as error:
            part, line, message = error.args
            raise self.source.explain(part, line, message, embedded) from None
        except WorkerDiedError as error:
            cure = ""
            if method in _TRANSLATING and embedded:
                if crash := self.source.explain_crash(str(error)):
                    raise crash from None
                cure = f" {MEMORY_VARIABLE} sets the translator's share."
            raise EngineError(
                f"The engine stopped without an answer ({error}). "
                f"It may have run out of memory.{cure}"
            ) from None
