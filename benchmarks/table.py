"""A suite's results: a Markdown table that grows as rows finish, and the same rows as JSON."""

from __future__ import annotations

import json
import os
import platform
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from benchmarks.runs import Run
from rwa_ampl.support.files import make_folder, write_text


@dataclass(frozen=True)
class Column:
    key: str
    """Its name in a row, and in the JSON."""
    title: str
    style: str = ""
    """The format of its numbers. Text has none, and is aligned to the left."""
    least_width: int = 5

    @property
    def width(self) -> int:
        return max(self.least_width, len(self.title))

    @property
    def rule(self) -> str:
        return "-" * (self.width - 1) + (":" if self.style else "-")

    def padded(self, text: str) -> str:
        return text.rjust(self.width) if self.style else text.ljust(self.width)

    def cell(self, value: object) -> str:
        return self.padded("" if value is None else format(value, self.style))


INSTANCE = Column("instance", "instance", least_width=20)
PROBLEM = Column("problem", "problem")
SIZE = (Column("wavelengths", "W", "d"), Column("requested", "requests", "d"))
QUALITY = (
    Column("accepted", "accepted", "d"),
    Column("bound", "bound", ".1f", 8),
    Column("gap", "gap", ".2%", 7),
)
STATUS = Column("status", "status", least_width=8)
COST = (Column("seconds", "seconds", ".2f"), Column("megabytes", "peak MB", ".0f"))


class Table:
    """The JSON file is rewritten after each row, so an interrupted suite keeps what it has."""

    def __init__(self, path: Path, title: str, columns: Sequence[Column]) -> None:
        make_folder(path.parent)
        self._path, self._columns = path, columns
        self._rows: list[dict[str, Any]] = []
        print(f"\n## {title}\n")
        _print_row(column.padded(column.title) for column in columns)
        _print_row(column.rule for column in columns)

    def add(self, run: Run | None, **more: object) -> None:
        """A row takes each column from `more`, or else from the run's cost or its plan."""
        known = (vars(run.plan) | vars(run.cost) if run else {}) | more
        row = {column.key: known[column.key] for column in self._columns}
        self._rows.append(row)
        _print_row(column.cell(row[column.key]) for column in self._columns)
        write_text(self._path, json.dumps({"machine": machine(), "rows": self._rows}, indent=1))


def machine() -> str:
    """What the figures were measured on."""
    versions = ", ".join(f"{name} {version(name)}" for name in ("rwa-ampl", "highspy", "swiglpk"))
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, {versions}"
    )


def _print_row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)
