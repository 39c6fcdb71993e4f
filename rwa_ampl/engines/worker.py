"""The main loop of the engines' child process. It answers pickled calls until its input ends."""

from __future__ import annotations

import contextlib
import os
import pickle
import sys
from pathlib import Path
from typing import Any, BinaryIO

from rwa_ampl.engines.protocol import Backend, TranslationError
from rwa_ampl.errors import EngineError
from rwa_ampl.modelling.dat import Data, dat_text


def serve(calls: BinaryIO, folder: Path) -> None:
    """Answer each call, a (model number, method, arguments), with a (succeeded, value)."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # and it must not read the calls
    _disable_core_dumps()
    with contextlib.suppress(ImportError):  # reported by the first call that needs it
        import rwa_ampl.engines.highs  # noqa: F401  loads while the parent still reads its input

    models: dict[int, Backend] = {}
    with contextlib.suppress(EOFError, OSError):  # the parent is gone
        while True:
            answer = _answer(models, folder, *pickle.load(calls))
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()


def _answer(
    models: dict[int, Backend], folder: Path, number: int, method: str, arguments: tuple[Any, ...]
) -> tuple[bool, Any]:
    try:
        if method == "open":
            models[number] = _open(folder, *arguments)
        elif method == "proofread" and arguments[0] == "ampl":  # it generates nothing until a solve
            _open(folder, *arguments).close()
        elif method in ("proofread", "matrix"):
            return True, _translate(folder, *arguments[2:])
        else:
            model = models.pop(number) if method == "close" else models[number]
            return True, getattr(model, method)(*arguments)
    except (TranslationError, EngineError) as error:
        return False, error
    except ImportError as error:
        return False, EngineError(
            f"The engine needs a package that is missing ({error}). "
            f"Install it with `pip install {str(error.name).partition('.')[0]}`."
        )
    except Exception as error:
        return False, EngineError(f"The engine failed: {type(error).__name__}: {error}")
    return True, None


def _open(
    folder: Path, engine: str, solver: str, model: str, user_data: str, data: Data | None = None
) -> Backend:
    if engine == "ampl":
        from rwa_ampl.engines.ampl import AmplModel

        return AmplModel(model, user_data, data or {}, solver, folder)
    from rwa_ampl.engines.embedded import EmbeddedModel

    return EmbeddedModel(model, user_data, data or {}, solver, folder)


def _translate(folder: Path, model: str, user_data: str, data: Data | None = None) -> Any:
    """Return a model's matrix. Without data, only raise its mistakes."""
    from rwa_ampl.engines import mathprog

    if data is None:
        return mathprog.proofread(model, user_data, folder)
    return mathprog.translate(model, user_data, dat_text(data), folder)


def _disable_core_dumps() -> None:
    """Prevent a core dump of gigabytes when a runaway model aborts this process."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
