"""What the command line tells the suites."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rwa_ampl import Instance


@dataclass(frozen=True)
class Settings:
    instances: Sequence[Instance]
    """For `peers` and `switching`."""
    out: Path
    seed: int
    time_limit: float
    """For the paper's method and for the ILP, in seconds."""
    records: Path | None
    networks: Path | None = None
    """A folder of further instances for `real`."""
    baseline: Path | None = None
    """A checkout of another version, for some suites to run beside this one."""
