"""Decides whether `auto` may take AMPL, which must solve a known LP, with duals, in good time."""

from __future__ import annotations

import importlib.util
import shutil

from rwa_ampl.engines import process
from rwa_ampl.engines.protocol import Request, TranslationError
from rwa_ampl.errors import EngineError

PATIENCE = 15.0
"""Seconds for AMPL to start, check its licence and solve. It should need one or two."""

_SIZE = 2100  # past the 2,000 variables and constraints of AMPL's demo licence
_MODEL = """
param n;
var v {1..n} >= 0;
maximize Total: sum {i in 1..n} 2 * v[i];
subject to Most {i in 1..n}: v[i] <= 1;
"""


def ampl_fault(solver: str, time_limit: float | None) -> str:
    """Return why AMPL cannot be used, or "" if it can. This takes up to half of a time limit."""
    # These are the two places where amplpy looks, and looking spares its slow import.
    if not shutil.which("ampl") and not importlib.util.find_spec("ampl_module_base"):
        return "AMPL is not installed"
    seconds = PATIENCE if time_limit is None else min(PATIENCE, max(time_limit / 2, 1))
    worker, fault = process.acquire(), "a wrong value or wrong duals"
    try:
        if _passes(worker, solver, process.after(seconds)):
            process.release(worker)
            return ""
    except TimeoutError:
        fault = f"no answer in {seconds:g} s"
    except (EngineError, TranslationError, process.WorkerDiedError) as error:
        fault = cause(error)
    worker.kill()
    return f"AMPL failed its self-check: {fault}"


def cause(error: Exception) -> str:
    """Return AMPL's failure, without the advice on installing it."""
    return str(error).partition(" Install it")[0]


def _passes(worker: process.Worker, solver: str, overdue: process.Overdue) -> bool:
    worker.call((0, "open", ("ampl", solver, _MODEL, "", {"n": _SIZE})), overdue)
    result = worker.call((0, "solve", (Request(relax=True),)), overdue)
    if result.status != "optimal" or abs(result.objective - 2 * _SIZE) > 1e-6:
        return False
    duals = worker.call((0, "duals", ("Most",)), overdue)
    worker.call((0, "close", ()), overdue)
    return bool(abs(sum(duals.values()) - 2 * _SIZE) < 1e-6)
