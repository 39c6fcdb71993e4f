"""Warn of edits that have no effect on the run, and refuse data that the driver supplies."""

from __future__ import annotations

import warnings
from pathlib import Path

from rwa_ampl.errors import ModelWarning
from rwa_ampl.modelling.library import PAPER, Library, file_names, recorded
from rwa_ampl.problem.network import Network
from rwa_ampl.variants.columns import as_entry
from rwa_ampl.variants.edits import Edits

_ONLY_WITH = {
    "duplex": "`duplex: true`",
    "reach": "`reach_km`",
    "limits": "`reach_km` or a route rule",
    "outward": "`duplex`, `reach_km`, protected requests or a route rule",
    "load": "a master that uses `load`",
    "fibres": "a master that uses `load` or `FIBRES`",
    "charges": "protected requests or a master that uses `load`",
    "chains": "`regenerators`",
    "chains_protection": "`regenerators` and protected requests",
    "regenerators": "`regenerators`, or a master that uses `regenerated`",
    "master_keep": "--keep",
    "kept_backups": "--keep and protected requests",
    "oas_pinned": "--problem oas, and `lit` or --keep",
    **dict.fromkeys(("master_classes", "wavelength_class"), "`unavailable`, `lit` or --keep"),
    **dict.fromkeys(
        ("protection", "master_protection", "protection_charges"), "protected requests"
    ),
}
_NO_MODELS = (".md", ".yaml", ".yml", ".json", ".csv", ".html", ".svg")
"""Notes, instances and results may share a variant's folder, and nobody takes them for models."""


def refuse_data_for_the_driver(library: Library, net: Network, edits: Edits) -> None:
    """Raise if the variant gives data that the driver gives too, even if no step would read it."""
    allowed = {"USABLE", *["km"] * all(fibre.km is None for fibre in net.fibres)}
    for models in (edits.master, edits.pricing):
        for name, statement in library.given(models).items():
            if name in library.stock_names(*{*models} & {*PAPER}) - allowed:
                raise statement.place.error(
                    f"the driver gives the data for {name}. Change the instance, or use a new name."
                )


def warn_of_idle_edits(library: Library, net: Network, edits: Edits) -> None:
    """Warn of each file that is not read, and each parameter that nothing fills."""
    if library.folder:
        _warn_of_unread_files(library.folder)
    in_use = {*edits.master, *edits.pricing, *edits.route}
    for name in recorded():
        needs = _ONLY_WITH.get(name) if name not in in_use else None
        if name.startswith("oas") and net.problem != "oas":
            needs = "--problem oas"
        for file in library.edited([name]) if needs else ():
            _warn(f"{file}: this file has no effect here. It counts only with {needs}.")

    library = edits.library
    filled = {*library.given(in_use), *library.stock_names(*in_use)}
    filled |= {s.name for s in (*edits.columns.entries, *edits.pricing_edits.named_duals)}
    for s in library.added(edits.master):
        # A default that is computed from the configuration mentions more than CONFIGS and itself.
        if s.name not in filled and as_entry(s) and len(edits.columns.names & s.mentions) <= 2:
            _warn(
                f"{s.place}: nothing fills {s.name}, so it keeps its default in every "
                f"configuration. Declare `var {s.name}` in pricing.add.mod, with constraints that "
                "set it."
            )
    for s in library.added(edits.pricing):
        if s.name not in filled and s.name.startswith("u_") and s.awaits_data:
            _warn(
                f"{s.place}: {s.name} gets no dual, as the master has no constraint "
                f"{s.name[2:]} in this run. Check the spelling."
            )
    if usable := library.given(edits.pricing).get("USABLE"):
        _warn(
            f"{usable.place}: with data for USABLE, the driver cannot narrow the usable arcs, so "
            "each check of a wavelength is slow. Close arcs to a pair in route.add.mod instead."
        )
    if not edits.master_keeps("Budget") and not library.edited(["oas_pricing"]):
        budget = next(s for s in library["oas_pricing"].statements if s.name == "Budget")
        _warn(
            f"{library.place_of_loss(edits.master, ['Budget'])}: (14) is changed, but (18) at "
            f"{budget.place} still holds each wavelength to the budgets. To lift them, take Budget "
            "out of a copy of oas_pricing.mod as well."
        )


def _warn_of_unread_files(folder: Path) -> None:
    read = file_names()
    for path in sorted(folder.iterdir()):
        if path.name in read or path.name.startswith("."):
            continue
        if path.is_dir():
            matters = any(inner.suffix in (".mod", ".dat", ".run") for inner in path.glob("*"))
        else:
            matters = path.suffix not in _NO_MODELS and not path.name.startswith("README")
        if matters:
            _warn(
                f"{path}: this is not read. A variant consists of the files NAME.mod, NAME.add.mod "
                "and NAME.dat directly in its folder, and the driver runs no script."
            )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=2)
