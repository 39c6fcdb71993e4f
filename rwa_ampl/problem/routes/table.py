"""Groups of routes as flat arrays, which is how the inner loops read them."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rwa_ampl.problem.network import Network, Route

Array = NDArray[Any]


class Flat(NamedTuple):
    """Group g has the routes first[g] to first[g + 1], and route r the hops start[r] onwards."""

    first: Array
    start: Array
    edges: Array
    """By hop: see `Network.slots`."""
    turns: Array
    """By hop: the turn that leads into it, or 0 where a leg begins.

    A lightpath that shares several hops in a row with a route holds one slot more than turns. So
    slots less turns count the lightpaths in a route's way, each once for every stretch.
    """


class RouteTable:
    """Groups and routes are numbered in the order in which they come."""

    def __init__(self, net: Network, groups: Iterable[Iterable[Route]] = ()) -> None:
        self._net = net
        self._turn = {
            fibres: 1 + (min(c, net.reverse[c]) if net.duplex else c)
            for fibres, c in net.connections.items()
        }
        self.turn_count = len(net.ends) + 1
        self.routes: list[Route] = []
        self._columns = array("i", [0]), array("i", [0]), array("i"), array("i")
        for group in groups:
            self.add(group)

    def add(self, group: Iterable[Route]) -> int:
        """Returns the group's number. What `flat` returned earlier must have been let go of."""
        first, start, edges, turns = self._columns
        for route in group:
            self.routes.append(route)
            edges.extend(self._net.edges(route))
            turns.extend([0] * bool(route))
            turns.extend(map(self._turn.get, pairwise(route), repeat(0)))
            start.append(len(edges))
        first.append(len(self.routes))
        return len(first) - 2

    def flat(self) -> Flat:
        return Flat(*(np.frombuffer(column, np.int32) for column in self._columns))


def closed_wavelengths(net: Network, wavelengths: int) -> Array:
    """By fibre and wavelength: whether it is unavailable, lit or kept."""
    size, every = (wavelengths + 7) // 8, (1 << wavelengths) - 1
    packed = b"".join((mask & every).to_bytes(size, "little") for mask in net.taken)
    rows = np.frombuffer(packed, np.uint8).reshape(len(net.taken), size)
    return np.unpackbits(rows, axis=1, count=wavelengths, bitorder="little").astype(bool)


def hops_of(table: Flat, routes: Array) -> tuple[Array, Array]:
    """For every hop of these routes: its route's place in the list, and its number."""
    lengths = np.diff(table.start)[routes]
    owners = np.repeat(np.arange(len(routes)), lengths)
    ends = np.cumsum(lengths)
    return owners, table.start[routes + 1][owners] - ends[owners] + np.arange(len(owners))
