"""Finds an instance by its path or its shipped name, and loads it."""

from __future__ import annotations

import os
from dataclasses import replace
from os import PathLike
from pathlib import Path

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading.bulk import collector_paused
from rwa_ampl.reading.findings import Findings, suggestion
from rwa_ampl.reading.instance_reader import InstanceReader
from rwa_ampl.reading.names import as_name
from rwa_ampl.reading.text import check_size, normalise, read_text
from rwa_ampl.reading.yaml_tree import parse
from rwa_ampl.support import files


def load(path: str | PathLike[str]) -> Instance:
    """Read an instance from a YAML file, or by the name of a shipped one, such as "nsfnet".

    Raises InputError with a line for each mistake in the file.
    """
    where = _locate(os.fspath(path))
    return replace(loads(read_text(where), where), path=where)


@collector_paused()
def loads(text: str, where: str = "instance") -> Instance:
    """Read an instance from YAML text. `where` is for messages, and gives the default name."""
    check_size(len(text), where)
    findings = Findings(where)
    root = parse(normalise(text, where), findings)
    if root is None:
        raise findings.fatal(1, "the file is empty.", "An instance needs wavelengths and links.")
    return InstanceReader(findings).read(root, default_name=as_name(Path(where).stem))


def shipped_instances() -> dict[str, Path]:
    """Return the files of the instances that come with the package, by name."""
    return {file.stem: file for file in sorted(files.shipped("instances").glob("*.yaml"))}


def _locate(name: str) -> str:
    """Return the file that a name stands for: an existing file, or else a shipped instance."""
    path = Path(name)
    try:
        exists, is_folder = path.exists(), path.is_dir()
    except OSError:
        return name  # reading it will say what is wrong
    if exists and not is_folder:
        return name
    shipped = shipped_instances()
    if name in shipped:
        return str(shipped[name])
    if exists or path.name != name:
        return name
    hint = suggestion(name, [*shipped, *sorted(file.name for file in Path().glob("*.y*ml"))])
    cure = f"{hint} The shipped instances are {', '.join(shipped)}.".lstrip()
    raise InputError(f"{name}: no such file or shipped instance. {cure}")
