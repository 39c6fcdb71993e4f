"""This module defines the options of an import, what a reader finds in a file, and the result."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from rwa_ampl.errors import InputError
from rwa_ampl.importers.source import Place, Source, counted
from rwa_ampl.importers.units import exact
from rwa_ampl.problem.instance import Instance, Switch
from rwa_ampl.reading.limits import MAX_COUNT, MAX_WAVELENGTHS

Rate = float | str | Fraction
"""The Gb/s of one lightpath, as a caller may give them."""


@dataclass(frozen=True)
class Options:
    """The arguments of `rwa-ampl import`, checked."""

    path: str | PathLike[str] = ""
    demands: str | PathLike[str] | None = None
    rate: Rate | None = None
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
        if self.rate is not None and (self.gbps or 0) <= 0:
            raise InputError(f"--rate must be Gb/s above 0, such as 100 or 2.5, not {self.rate!r}.")
        if self.reach_km is not None and not 0 < self.reach_km < math.inf:
            raise InputError(f"--reach-km must be a number above 0, not {self.reach_km}.")
        for option, count, least, most in (
            ("--wavelengths", self.wavelengths, 1, MAX_WAVELENGTHS),
            ("--regenerators", self.regenerators, 0, MAX_COUNT),
        ):
            if count is not None and not least <= count <= most:
                raise InputError(f"{option} must be from {least} to {most:,}, not {count}.")

    @property
    def gbps(self) -> Fraction | None:
        """The exact rate. A float stands for the decimal that prints it, so 0.1 is one tenth."""
        return self.rate if isinstance(self.rate, Fraction) else exact(str(self.rate).strip())


@dataclass(frozen=True, slots=True)
class Site:
    """A node as its file states it. The file refers to it by `key`, and people by `label`."""

    key: str
    label: str
    place: Place
    x: Fraction | None = None
    y: Fraction | None = None
    switch: Switch | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    """A link as its file states it: a fibre each way, or a single fibre when `directed`."""

    source: str
    target: str
    place: Place
    directed: bool = False
    km: Fraction | None = None
    risks: tuple[str, ...] = ()
    unavailable: frozenset[int] = frozenset()
    wavelengths: int | None = None
    id: str = ""
    ports: tuple[str, str] = ("", "")
    """The ports at its ends, if the file names them. Only fibres with the same ports pair up."""


@dataclass(frozen=True, slots=True)
class Flow:
    """A demand as its file states it: lightpaths, or a volume in Gb/s when `in_gbps`."""

    source: str
    target: str
    place: Place
    amount: Fraction = Fraction(1)
    in_gbps: bool = False
    both_ways: bool = False
    protected: bool = False


@dataclass
class Draft:
    """The content of one file. A file of traffic alone has flows and no sites."""

    source: Source
    format: str
    sites: list[Site] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Further keys by which flows may refer to a site, such as its transceiver."""
    traffic_unit: str | None = None
    """The file's own word for the unit of all flows, where they are still to be converted."""
    may_be_gbps: bool = False
    """The flows count as lightpaths only because nothing states their unit."""
    by_position: bool = False
    """The flows name the nodes of another file, by their position in it from 0."""
    crossings: set[tuple[str, str]] | None = None
    """The connections inside the nodes as (port in, port out), if the file lists them."""
    wavelengths: int | None = None
    rules: dict[str, Any] = field(default_factory=dict)
    """Fields of `Instance` that the file gives as they are, such as `grid` and `duplex`."""
    is_drawing: bool = False
    """The coordinates are those of a picture, so no lengths follow from them."""
    is_exported: bool = False
    """`to_networkx` made it of an instance, so nothing in it is to be estimated or corrected."""
    instance: Instance | None = None
    """The network, if the file is an instance already."""

    def notes(self) -> list[str]:
        """Return the file's own counts, followed by all that was noted about it."""
        held = [counted(len(self.flows), "demand")]
        if self.sites and not self.by_position:
            kind = "fibre" if self.edges and all(edge.directed for edge in self.edges) else "link"
            held[:0] = [counted(len(self.sites), "node"), counted(len(self.edges), kind)]
        summary = f"Read {Path(self.source.name).name} as {self.format}: {', '.join(held)}."
        return [summary, *dict.fromkeys(self.source.notes)]


@dataclass(frozen=True)
class Imported:
    """An instance, and sentences that say what was read, assumed and dropped to make it."""

    instance: Instance
    notes: tuple[str, ...]
    files: tuple[str, ...]
    """The files that were read."""


def flows_of(instance: Instance) -> list[Flow]:
    """Return an instance's demands, with the protected requests of a pair as a flow apart."""
    return [
        Flow(*pair, "demands", Fraction(count), protected=protected)
        for pair in instance.demands
        for protected in (False, True)
        if (count := instance.requests(pair, protected))
    ]
