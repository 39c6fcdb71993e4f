"""The options of an import, checked."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from rwa_ampl.errors import InputError
from rwa_ampl.reading.limits import MAX_COUNT, MAX_WAVELENGTHS


@dataclass(frozen=True)
class Options:
    """Named as those of `rwa-ampl import`."""

    rate: Fraction | None = None
    wavelengths: int | None = None
    name: str | None = None
    both_ways: bool = False
    layer: str | None = None
    duplex: bool = False
    reach_km: float | None = None
    sheet: str | None = None
    network_sheet: str | None = None
    column: str | None = None
    length: str | None = None
    regenerators: int | None = None

    def __post_init__(self) -> None:
        if self.wavelengths is not None and not 1 <= self.wavelengths <= MAX_WAVELENGTHS:
            raise InputError(
                f"--wavelengths must be from 1 to {MAX_WAVELENGTHS:,}, not {self.wavelengths}."
            )
        if self.regenerators is not None and not 0 <= self.regenerators <= MAX_COUNT:
            raise InputError(
                f"--regenerators must be from 0 to {MAX_COUNT:,}, not {self.regenerators}."
            )
        if self.reach_km is not None and not 0 < self.reach_km < math.inf:
            raise InputError(f"--reach-km must be a number above 0, not {self.reach_km}.")
