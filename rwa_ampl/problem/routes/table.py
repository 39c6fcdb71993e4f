"""Lists of routes as flat arrays of numbers, which is the form that compiled loops can read."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rwa_ampl.problem.network import Network, Route

Array = NDArray[Any]


class RouteArrays(NamedTuple):
    """List g has the routes first[g] up to first[g + 1], and route r the hops from start[r] on."""

    first: Array
    start: Array
    edges: Array
    """The edge of each hop."""
    turns: Array
    """The connection that leads into each hop, counted from 1. It is 0 where a leg begins."""


class RouteTable:
    """A growing table of lists of routes. Lists and routes are numbered as they are added."""

    def __init__(self, net: Network, lists: Iterable[Iterable[Route]] = ()) -> None:
        self._net = net
        self._turn = {
            fibres: 1 + (min(c, net.reverse[c]) if net.duplex else c)
            for fibres, c in net.connections.items()
        }
        self.turn_count = len(net.ends) + 1
        self.routes: list[Route] = []
        self._columns = array("i", [0]), array("i", [0]), array("i"), array("i")
        for routes in lists:
            self.add(routes)

    def add(self, routes: Iterable[Route]) -> int:
        """Add a list, and return its number. No earlier result of `arrays` may still be held."""
        first, start, edges, turns = self._columns
        for route in routes:
            self.routes.append(route)
            edges.extend(self._net.edges(route))
            turns.extend([0] * bool(route))
            turns.extend(map(self._turn.get, pairwise(route), repeat(0)))
            start.append(len(edges))
        first.append(len(self.routes))
        return len(first) - 2

    def arrays(self) -> RouteArrays:
        """Return a view of the table as it is now."""
        return RouteArrays(*(np.frombuffer(column, np.int32) for column in self._columns))


def closed_wavelengths(net: Network, wavelengths: int) -> Array:
    """Return, by fibre and wavelength, whether it is unavailable, lit or kept."""
    size, every = (wavelengths + 7) // 8, (1 << wavelengths) - 1
    packed = b"".join((mask & every).to_bytes(size, "little") for mask in net.taken)
    rows = np.frombuffer(packed, np.uint8).reshape(len(net.taken), size)
    return np.unpackbits(rows, axis=1, count=wavelengths, bitorder="little").astype(bool)


def hops_of(table: RouteArrays, routes: Array) -> tuple[Array, Array]:
    """Return, for every hop of these routes, its route's position among them and its own number."""
    lengths = np.diff(table.start)[routes]
    owners = np.repeat(np.arange(len(routes)), lengths)
    ends = np.cumsum(lengths)
    return owners, table.start[routes + 1][owners] - ends[owners] + np.arange(len(owners))
