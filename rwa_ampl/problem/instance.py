"""Defines an instance as plain data: a network with its switching, its rules and its traffic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rwa_ampl.support import jupyter

Pair = tuple[str, str]
"""(source node, destination node)."""

Connection = tuple[str, str]
"""A one-way internal connection of a node: (id of the link in, id of the link out)."""

KM_TOLERANCE = 1e-6
"""A route is within reach up to this far past it, so that rounding in a sum decides nothing."""


@dataclass(frozen=True)
class Node:
    name: str
    lon: float | None = None
    lat: float | None = None


@dataclass(frozen=True)
class Link:
    """A fibre each way, or one from source to target when directed. It is one port at each end."""

    id: str
    source: str
    target: str
    directed: bool = False
    km: float | None = None
    risks: tuple[str, ...] = ()
    """Links with a name in common can fail together."""
    unavailable: frozenset[int] = frozenset()
    """The wavelengths, counted from 1, that neither fibre can carry."""


@dataclass(frozen=True)
class Grid:
    """The frequencies that the wavelengths stand for. The spacing may be negative."""

    first_thz: float
    spacing_ghz: float

    def thz(self, wavelength: int) -> float:
        return round(self.first_thz + (wavelength - 1) * self.spacing_ghz / 1000, 9)


@dataclass(frozen=True)
class Regeneration:
    """A joint of a lightpath, where a regenerator receives it and sends it on afresh.

    After `hop` links, at the node `at`, the lightpath goes on with `wavelength`.
    """

    at: str
    hop: int
    wavelength: int


@dataclass(frozen=True)
class Lit:
    """A lightpath already in service. It serves no demand, and stays as it is."""

    source: str
    target: str
    wavelength: int
    links: tuple[str, ...]
    line: int | None = field(default=None, compare=False, repr=False)
    """Where it stands in the instance's file, for messages."""
    regenerated: tuple[Regeneration, ...] = ()

    @property
    def segments(self) -> tuple[Lit, ...]:
        """The parts between its regenerators, each on one wavelength, from source to target."""
        starts = (Regeneration(self.source, 0, self.wavelength), *self.regenerated)
        ends = (*self.regenerated, Regeneration(self.target, len(self.links), 0))
        return tuple(
            Lit(start.at, end.at, start.wavelength, self.links[start.hop : end.hop], self.line)
            for start, end in zip(starts, ends, strict=True)
        )


@dataclass(frozen=True)
class Switch:
    """What the instance says of one node's switching. None stands for "not given"."""

    budget: int | None = None
    connections: tuple[Connection, ...] | None = None


@dataclass(frozen=True)
class Instance:
    """A valid instance, with every shorthand of the YAML format resolved.

    Each connection joins a link that enters its node to a different link that leaves it, and is
    listed once. Each demand is positive and joins two different nodes.
    """

    name: str
    wavelengths: int
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    switching: Mapping[str, Switch] = field(default_factory=dict)
    demands: Mapping[Pair, int] = field(default_factory=dict)
    path: str | None = field(default=None, compare=False)
    """The file it was read from, for messages."""
    protected: Mapping[Pair, int] = field(default_factory=dict)
    """How many of a pair's `demands` need a backup."""
    duplex: bool = False
    """Each request is a two-way circuit."""
    reach_km: float | None = None
    lit: tuple[Lit, ...] = ()
    grid: Grid | None = None
    regenerators: Mapping[str, int] = field(default_factory=dict)
    """How many regenerators each node has. A node with none is left out."""

    @property
    def requested(self) -> int:
        """The number of lightpaths asked for."""
        return sum(self.demands.values())

    def requests(self, pair: Pair, protected: bool) -> int:
        """How many of the pair's requests are protected, or how many are not."""
        with_backup = self.protected.get(pair, 0)
        return with_backup if protected else self.demands.get(pair, 0) - with_backup

    def with_wavelengths(self, wavelengths: int) -> Instance:
        """The same network with more or fewer wavelengths. Added ones are free on every link."""
        links = tuple(
            replace(link, unavailable=frozenset(n for n in link.unavailable if n <= wavelengths))
            for link in self.links
        )
        return replace(self, wavelengths=wavelengths, links=links)

    def _repr_svg_(self) -> str | None:
        """The map that Jupyter shows."""
        return jupyter.draw(self)
