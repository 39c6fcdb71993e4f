"""Routing and wavelength assignment in optical networks with asymmetric nodes.

import rwa_ampl

instance = rwa_ampl.load("nsfnet")
plan = rwa_ampl.solve(instance, problem="oas")
assert not rwa_ampl.verify(instance, plan)
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from rwa_ampl.support import jupyter

if TYPE_CHECKING:
    from rwa_ampl.api.dimensioning import dimension
    from rwa_ampl.api.solving import Interrupted, solve, verify_models
    from rwa_ampl.api.stepwise import formulate
    from rwa_ampl.errors import EngineError, InputError, ModelError, ModelWarning, RwaError
    from rwa_ampl.generator import generate
    from rwa_ampl.importers.graphs import from_networkx, to_networkx
    from rwa_ampl.problem.instance import Instance
    from rwa_ampl.problem.plan import Plan
    from rwa_ampl.reading import load, read_plan
    from rwa_ampl.simulation.simulating import SimulationInterrupted, simulate
    from rwa_ampl.verifier import Violation, verify

__all__ = [
    "EngineError",
    "InputError",
    "Instance",
    "Interrupted",
    "ModelError",
    "ModelWarning",
    "Plan",
    "RwaError",
    "SimulationInterrupted",
    "Violation",
    "dimension",
    "formulate",
    "from_networkx",
    "generate",
    "load",
    "read_plan",
    "simulate",
    "solve",
    "to_networkx",
    "verify",
    "verify_models",
]

# A name is imported on first use, so that `verify` loads no solver and the worker no reader.
_HOMES = {
    "api.solving": ("Interrupted", "solve", "verify_models"),
    "api.dimensioning": ("dimension",),
    "errors": ("EngineError", "InputError", "ModelError", "ModelWarning", "RwaError"),
    "generator": ("generate",),
    "importers.graphs": ("from_networkx", "to_networkx"),
    "problem.instance": ("Instance",),
    "problem.plan": ("Plan",),
    "reading": ("load", "read_plan"),
    "api.stepwise": ("formulate",),
    "simulation.simulating": ("SimulationInterrupted", "simulate"),
    "verifier": ("Violation", "verify"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _draw(subject: Instance | Plan) -> str | None:
    """The map that Jupyter shows. The report's code is imported only when one is asked for."""
    from rwa_ampl.report.pictures import map_of

    return map_of(subject)


jupyter.draw = _draw
