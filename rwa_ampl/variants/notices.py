"""Warnings of whatever in a variant takes no part in the run."""

from __future__ import annotations

import warnings

from rwa_ampl.errors import ModelWarning
from rwa_ampl.modelling.library import Library, recorded
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.network import Network
from rwa_ampl.variants.edits import Edits

_ONLY_WITH = {
    "duplex": "`duplex: true`",
    "reach": "`reach_km`",
    "limits": "`reach_km` or a route rule",
    "outward": "`duplex`, `reach_km`, protected requests or a route rule",
    "load": "a master that uses `load`",
    "fibres": "a master that uses `load` or `FIBRES`",
    "charges": "protected requests or a master that uses `load`",
    **dict.fromkeys(("master_classes", "wavelength_class"), "`unavailable`, `lit` or --keep"),
    **dict.fromkeys(("master_keep",), "--keep"),
    **dict.fromkeys(("kept_backups",), "--keep and protected requests"),
    **dict.fromkeys(("oas_pinned",), "--problem oas, and `lit` or --keep"),
    **dict.fromkeys(
        ("protection", "master_protection", "protection_charges"), "protected requests"
    ),
}


def warn_of_idle_edits(library: Library, net: Network, edits: Edits) -> None:
    in_use = {*edits.master, *edits.pricing, *edits.route}
    for name in recorded():
        needs = _ONLY_WITH.get(name) if name not in in_use else None
        if name.startswith("oas") and net.problem != "oas":
            needs = "--problem oas"
        for file in library.edited([name]) if needs else ():
            _warn(f"{file}: this file has no effect here. It counts only with {needs}.")
    for statement in edits.unfilled:
        _warn_at(
            statement,
            f"nothing fills {statement.name}, so it keeps its default in every configuration. "
            f"Declare `var {statement.name}` in pricing.add.mod, with constraints that set it.",
        )
    for statement in edits.dual_params:
        if statement not in edits.named_duals:
            _warn_at(
                statement,
                f"{statement.name} gets no dual, as the master has no constraint "
                f"{statement.name[2:]} in this run. Check the spelling.",
            )


def _warn_at(statement: Statement, message: str) -> None:
    _warn(f"{statement.place.file}:{statement.place.line}: {message}")


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=2)
