"""The child process in which the engines run. It answers pickled calls until its input ends."""

from __future__ import annotations

import contextlib
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

from rwa_ampl.engines.protocol import Backend, TranslationError
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.dat import Data


def serve(folder: Path, parent: int) -> None:
    """Calls come as (model number, method, arguments); answers go as (succeeded, value)."""
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
    threading.Thread(target=_leave_with, args=(parent, folder), daemon=True).start()
    import rwa_ampl.engines.highs  # noqa: F401  loads while the parent still reads its input

    models: dict[int, Backend] = {}
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            number, method, arguments = pickle.load(calls)
            answer: tuple[bool, Any]
            try:
                if method == "open":
                    models[number] = _open(folder, *arguments)
                    answer = True, None
                else:
                    model = models.pop(number) if method == "close" else models[number]
                    answer = True, getattr(model, method)(*arguments)
            except (TranslationError, EngineError) as error:
                answer = False, error
            except Exception as error:
                answer = False, EngineError(f"The engine failed: {type(error).__name__}: {error}")
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
    shutil.rmtree(folder, ignore_errors=True)


def _open(
    folder: Path, engine: str, solver: str, model: str, user_data: str, data: Data
) -> Backend:
    try:
        if engine == "ampl":
            from rwa_ampl.engines.ampl import AmplModel

            return AmplModel(model, user_data, data, solver, folder)
        from rwa_ampl.engines.embedded import EmbeddedModel

        return EmbeddedModel(model, user_data, data, solver, folder)
    except ImportError as error:
        raise EngineError(
            f"The {engine} engine needs a package that is missing ({error}). "
            f"Install it with `pip install {str(error.name).partition('.')[0]}`."
        ) from None


def _leave_with(parent: int, folder: Path) -> None:
    """A long solve must not outlive a parent that was killed."""
    while os.getppid() == parent or sys.platform == "win32":
        time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
