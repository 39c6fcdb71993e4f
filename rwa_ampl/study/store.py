"""Finished runs on disk, each under a hash of all that decides its result."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from rwa_ampl.errors import InputError
from rwa_ampl.instance_yaml import dump_instance, save_instance
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading import read_plan
from rwa_ampl.support.files import shipped, write_text

PACKAGE = Path(__file__).resolve().parent.parent
NO_PART_IN_SOLVING = ("cli", "importers", "report", "study")
DISTRIBUTIONS = ("rwa-ampl", "amplpy", "highspy", "networkx", "numba", "numpy", "pyomo", "swiglpk")


@dataclass(frozen=True)
class Run:
    """One solve, and the folder that keeps its instance and its plan."""

    name: str
    instance: Instance
    problem: str
    options: Mapping[str, Any]
    """Keywords of `solve`."""
    models: str
    """The digest of the model files."""
    folder: Path

    def save(self, plan: Plan) -> None:
        """Keep the plan. The checksum comes last, and marks the run as finished."""
        if models_digest(self.options.get("models")) != self.models:
            raise InputError("A model file changed while the study ran. Start the study again.")
        save_instance(self.instance, self.folder / "instance.yaml")
        plan.write(self.folder / "plan.json")
        write_text(self.folder / "plan.sha256", self._checksum())

    def load(self) -> Plan | None:
        """The kept plan, or None when it is missing or damaged."""
        try:
            intact = (self.folder / "plan.sha256").read_bytes() == self._checksum().encode()
            return read_plan(self.folder / "plan.json") if intact else None
        except (OSError, InputError):
            return None

    def _checksum(self) -> str:
        digest = hashlib.sha256((self.folder / "plan.json").read_bytes()).hexdigest()
        return f"{digest}  plan.json\n"


class Store:
    """Hands out runs that share one set of options."""

    def __init__(self, folder: Path, options: Mapping[str, Any]) -> None:
        self._folder = folder
        self._options = dict(options)
        self._models = models_digest(options.get("models"))
        settings = sorted((key, value) for key, value in options.items() if key != "models")
        self._common = _digest([repr(settings), self._models, code_digest()])

    def run(self, name: str, instance: Instance, problem: str) -> Run:
        key = _digest([self._common, dump_instance(instance), problem])[:16]
        folder = self._folder / f"{name}-{key}"
        return Run(name, instance, problem, self._options, self._models, folder)


def models_digest(variant: str | Path | None) -> str:
    """Covers the text of the stock models and the variant's, but not where they lie."""
    Library(variant)  # refuses a wrong folder before any run starts
    folders = [shipped("models")]
    if variant is not None:
        folders.append(
            Path(variant) if Path(variant).is_dir() else folders[0] / "variants" / variant
        )
    return _digest(_files_digest(f, [*f.glob("*.mod"), *f.glob("*.dat")]) for f in folders)


def code_digest() -> str:
    """Covers the source that solves, and the versions of the libraries under it."""
    sources = (
        path
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] not in NO_PART_IN_SOLVING
    )
    return _digest([_files_digest(PACKAGE, sources), *map(_version, DISTRIBUTIONS)])


def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""


def _files_digest(root: Path, paths: Iterable[Path]) -> str:
    parts = []
    for path in sorted(p for p in paths if not p.name.startswith(".")):
        try:
            parts += [path.relative_to(root).as_posix(), path.read_bytes().hex()]
        except OSError as error:
            raise InputError(
                f"{path}: cannot read this file ({error.strerror}). Repair or remove it."
            ) from None
    return _digest(parts)


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(list(parts)).encode()).hexdigest()
