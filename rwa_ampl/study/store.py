"""Keeps finished runs on disk, each under a hash of all that decides its result."""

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
from rwa_ampl.support.files import shipped, together, write_text

PACKAGE = Path(__file__).resolve().parent.parent
NO_PART_IN_SOLVING = ("cli", "importers", "report", "simulation", "study")
DISTRIBUTIONS = ("rwa-ampl", "amplpy", "highspy", "networkx", "numba", "numpy", "pyomo", "swiglpk")


@dataclass(frozen=True)
class Run:
    """One solve, and the folder that keeps its instance and its plan."""

    name: str
    instance: Instance
    problem: str
    options: Mapping[str, Any]
    """The keyword arguments of `solve`."""
    models: str
    """The digest of the model files."""
    folder: Path

    def save(self, plan: Plan) -> None:
        """Store the plan, with its instance and a checksum that shows any later damage."""
        if models_digest(self.options.get("models")) != self.models:
            raise InputError("A model file changed while the study ran. Start the study again.")
        with together():
            save_instance(self.instance, self.folder / "instance.yaml")
            write_text(self.folder / "plan.json", text := plan.to_json())
            write_text(self.folder / "plan.sha256", _checksum(text.encode()))

    def load(self) -> Plan | None:
        """Return the stored plan, or None when it is missing or damaged."""
        file = self.folder / "plan.json"
        try:
            stated = file.with_suffix(".sha256").read_bytes()
            return read_plan(file) if stated == _checksum(file.read_bytes()).encode() else None
        except (OSError, InputError):
            return None


def _checksum(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  plan.json\n"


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
    """Hash the text of the shipped models and of the variant's, but not where they lie."""
    Library(variant)  # refuses a wrong folder before any run starts
    stock = shipped("models")
    parts = [_files_digest(stock, [*stock.rglob("*.mod"), *stock.rglob("*.dat")])]
    if variant is not None and (own := Path(variant)).is_dir():
        return _digest([*parts, _files_digest(own, [*own.glob("*.mod"), *own.glob("*.dat")])])
    return _digest([*parts, str(variant)])


def code_digest() -> str:
    """Hash the source that solves, and the versions of the libraries under it."""
    sources = PACKAGE.rglob("*.py")
    solving = (p for p in sources if p.relative_to(PACKAGE).parts[0] not in NO_PART_IN_SOLVING)
    return _digest([_files_digest(PACKAGE, solving), *map(_version, DISTRIBUTIONS)])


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
