"""Make room for a lightpath by pushing others out of its way; these then look for room in turn.

A lightpath grows heavier whenever it has to push, and a move pushes the least weight it can. So
the awkward lightpaths settle, and the flexible ones find their way around them.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rwa_ampl.instance import Pair
from rwa_ampl.network import Network, Route

if TYPE_CHECKING:
    from rwa_ampl.solving.assignment import Options


class Board:
    """Who holds each wavelength of each fibre. Lightpaths count from 1, so that 0 means nobody."""

    def __init__(
        self,
        net: Network,
        wavelengths: int,
        placed: Sequence[tuple[Route, int]],
        waiting: Sequence[Pair],
        options: Options,
        rng: random.Random,
    ) -> None:
        self._options, self._rng = options, rng
        self.pairs = [("", ""), *(net.pair(route) for route, _ in placed), *waiting]
        self.places: list[tuple[Route, int] | None] = [None, *placed, *[None] * len(waiting)]
        self.waiting = list(range(len(placed) + 1, len(self.pairs)))

        self._padding = len(net.fibres)  # a fibre that stays dark, to make routes equally long
        self._holder = np.zeros((len(net.fibres) + 1, wavelengths), dtype=np.int32)
        self._holder[
            [fibre for route, _ in placed for fibre in route],
            [wavelength for route, wavelength in placed for _ in route],
        ] = [n for n, (route, _) in enumerate(placed, 1) for _ in route]
        self._weight = np.ones(len(self.pairs), dtype=np.float32)
        self._weight[0] = 0
        noise = np.random.default_rng(rng.getrandbits(32))
        self._tie_breaks = 0.01 * noise.random((97, wavelengths), dtype=np.float32)
        self._first_routes: dict[Pair, dict[Route, float]] = {}
        for route in dict.fromkeys(route for route, _ in placed):
            self._first_routes.setdefault(net.pair(route), {})[route] = 0.0
        self._tables: dict[Pair, tuple[list[Route], Any, Any]] = {}

    def move(self) -> None:
        """Place one waiting lightpath."""
        waiting, holder = self.waiting, self._holder
        lightpath = waiting.pop(self._rng.randrange(len(waiting)))
        routes, fibres, costs = self._table(self.pairs[lightpath])

        in_way = holder.take(fibres, axis=0)  # by hop, route and wavelength
        burden = self._weight.take(in_way)
        burden[1:] *= in_way[1:] != in_way[:-1]  # a lightpath along several hops counts once
        total = burden.sum(axis=0)
        total += costs * self._weight[lightpath] + self._tie_breaks[self._rng.randrange(97)]
        choice, wavelength = divmod(int(total.argmin()), holder.shape[1])

        pushed = [other for other in dict.fromkeys(in_way[:, choice, wavelength].tolist()) if other]
        for other in pushed:
            self._put(other, None)
        self._put(lightpath, (routes[choice], wavelength))
        self._weight[lightpath] += bool(pushed)
        waiting += pushed

    def _put(self, lightpath: int, place: tuple[Route, int] | None) -> None:
        route, wavelength = place or self.places[lightpath] or ((), 0)
        for fibre in route:
            self._holder[fibre, wavelength] = lightpath if place else 0
        self.places[lightpath] = place

    def _table(self, pair: Pair) -> tuple[list[Route], Any, Any]:
        if pair not in self._tables:
            options = self._first_routes.get(pair, {}) | dict(self._options(pair))
            routes = list(options)
            longest = max(map(len, routes))
            padded = [[*route, *[self._padding] * (longest - len(route))] for route in routes]
            costs = np.array([[cost] for cost in options.values()], dtype=np.float32)
            self._tables[pair] = routes, np.array(padded).T.copy(), costs
        return self._tables[pair]
