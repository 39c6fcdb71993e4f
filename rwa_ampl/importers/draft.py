"""What a reader makes of a file, before it is assembled into an instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from rwa_ampl.problem.instance import Grid, Instance, Lit, Switch
from rwa_ampl.reading.findings import quote

Place = int | str
"""Where something stands in its file: a line, or words such as "request 3"."""


@dataclass(frozen=True, slots=True)
class Site:
    """A node. Edges and flows refer to it by `key`; people know it by `label`."""

    key: str
    label: str
    place: Place
    x: Fraction | None = None
    y: Fraction | None = None
    switch: Switch | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    """A fibre each way, or a single fibre when directed."""

    source: str
    target: str
    place: Place
    directed: bool = False
    km: Fraction | None = None
    risks: tuple[str, ...] = ()
    unavailable: frozenset[int] = frozenset()
    wavelengths: int | None = None
    id: str = ""
    """The link's id, where the file has one that is worth keeping."""
    ports: tuple[str, str] = ("", "")
    """Where the file names them, the ports at its ends. Opposite fibres must have the same."""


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
    """One file's content. A file of traffic alone has flows and no sites."""

    format: str
    sites: list[Site] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Further keys by which flows may refer to a site, such as its transceiver."""
    traffic_unit: str | None = None
    """The file's own word for the unit of all flows, where they are still to be converted."""
    by_position: bool = False
    """The flows name the nodes of another file, by their position in it from 0."""
    crossings: set[tuple[str, str]] | None = None
    """The (port in, port out) that the nodes connect, where the file lists them."""
    wavelengths: int | None = None
    grid: Grid | None = None
    duplex: bool = False
    """The flows are two-way circuits already."""
    reach_km: float | None = None
    lit: tuple[Lit, ...] = ()
    estimates_lengths: bool = True
    """Whether the coordinates may stand in for lengths that are not given."""
    notes: list[str] = field(default_factory=list)

    def note_dropped(self, count: int, noun: str, rest: str = "") -> None:
        """Say that so many things were dropped, if there are any."""
        if count:
            self.notes.append(f"Dropped {counted(count, noun)}{rest and ' '}{rest}.")

    def summary(self, file: str) -> str:
        """The file's own counts, before anything is joined or dropped."""
        held = [counted(len(self.flows), "demand")]
        if self.sites and not self.by_position:
            kind = "fibre" if self.edges and all(edge.directed for edge in self.edges) else "link"
            held[:0] = [counted(len(self.sites), "node"), counted(len(self.edges), kind)]
        return f"Read {Path(file).name} as {self.format}: {', '.join(held)}."


@dataclass(frozen=True)
class Imported:
    """An instance, and sentences that say what was read, assumed and dropped to make it."""

    instance: Instance
    notes: tuple[str, ...]
    files: tuple[str, ...]
    """The files that were read."""


def counted(count: int, noun: str) -> str:
    """Such as "1 link" or "2 links"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 6) -> str:
    """The first few names, for a note. Only those unfit for a terminal are quoted."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    shown = (
        name if name.isprintable() and len(name) <= 80 else quote(name) for name in names[:most]
    )
    return ", ".join(shown) + rest
