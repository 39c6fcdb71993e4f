"""Make room for a lightpath by pushing others out of its way; these then look for room in turn.

A lightpath grows heavier whenever it has to push, and a move pushes the least weight it can. So
the awkward lightpaths settle, and the flexible ones find their way around them. Routes also learn
to avoid the fibres where moves keep finding every wavelength taken.
"""

from __future__ import annotations

import functools
import random
from collections.abc import Sequence
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from rwa_ampl.dive.options import Options
from rwa_ampl.network import Network, Route, Service

_JAM_COST = 0.002  # to a route, for each move that found one of its fibres full
_HALF_LIFE = 7000  # moves after which half of those jams are forgotten
_TIE_BREAKS = 97

one_thread = functools.partial(ThreadpoolController().limit, limits=1, user_api="blas")
"""For a `with` block of moves. Threads make their small products many times slower."""


class Board:
    """Who holds each wavelength of each fibre. Lightpaths go by their number."""

    def __init__(
        self,
        net: Network,
        wavelengths: int,
        placed: Sequence[tuple[Route, int]],
        waiting: Sequence[Service],
        options: Options,
        rng: random.Random,
    ) -> None:
        self._net, self._options, self._rng = net, options, rng
        self.pairs = [*(net.service(route) for route, _ in placed), *waiting]
        self.places: list[tuple[Route, int] | None] = [None] * len(self.pairs)
        self.waiting = list(range(len(placed), len(self.pairs)))

        routes = [route for route, _ in placed]
        self._first_routes: dict[Service, dict[Route, float]] = {}
        for route in dict.fromkeys(routes):
            self._first_routes.setdefault(net.service(route), {})[route] = 0.0
        self._load = np.bincount([f for r in routes for f in r], minlength=len(net.fibres)).tolist()

        @functools.cache
        def first_weight(route: Route) -> int:
            """A lightpath starts as if it had pushed once on each nearly full fibre."""
            return round(1 + 2 * sum((self._load[fibre] / wavelengths) ** 8 for fibre in route))

        routes += (next(iter(options(pair))) for pair in waiting)
        self._weight = list(map(first_weight, routes))

        # The weight on each arc, by wavelength; a last column counts jams. These are whole numbers,
        # so their sums come out the same on every machine.
        self._burden = np.zeros((len(net.fibres) + len(net.ends), wavelengths + 1), np.float32)
        self._holders: list[dict[int, int]] = [{} for _ in range(wavelengths)]
        self._arcs, self._table = functools.cache(self._arcs_of), functools.cache(self._table_of)
        for lightpath, (route, wavelength) in enumerate(placed):
            self._put(lightpath, route, wavelength)
        noise = np.random.default_rng(rng.getrandbits(32))
        self._tie_breaks = 0.01 * noise.random((_TIE_BREAKS, wavelengths), dtype=np.float32)
        self._moves = 0

    def move(self) -> None:
        """Place one waiting lightpath."""
        lightpath = self.waiting.pop(self._rng.randrange(len(self.waiting)))
        routes, arcs, uses, costs = self._table(self.pairs[lightpath])
        sums = uses.dot(self._burden.take(arcs, axis=0))  # by route and wavelength
        total = sums[:, :-1] + (costs + _JAM_COST * sums[:, -1:]) * self._weight[lightpath]
        total += self._tie_breaks[self._rng.randrange(_TIE_BREAKS)]
        choice, wavelength = divmod(int(total.argmin()), len(self._holders))

        route, holders = routes[choice], self._holders[wavelength]
        for fibre in route:
            if self._load[fibre] == len(self._holders):
                self._burden[fibre, -1] += 1
        pushed = list(dict.fromkeys(holders[fibre] for fibre in route if fibre in holders))
        for other in pushed:
            self._lift(other)
        self._weight[lightpath] += 2 * bool(pushed)
        self._put(lightpath, route, wavelength)
        for fibre in route:
            self._load[fibre] += 1
        self._moves += 1
        if self._moves % _HALF_LIFE == 0:
            self._burden[:, -1] //= 2

    def _put(self, lightpath: int, route: Route, wavelength: int) -> None:
        self.places[lightpath] = route, wavelength
        self._holders[wavelength].update(dict.fromkeys(route, lightpath))
        self._burden[:, wavelength][self._arcs(route)] = self._weight[lightpath]

    def _lift(self, lightpath: int) -> None:
        place, self.places[lightpath] = self.places[lightpath], None
        assert place
        route, wavelength = place
        for fibre in route:
            del self._holders[wavelength][fibre]
            self._load[fibre] -= 1
        self._burden[:, wavelength][self._arcs(route)] = 0
        self.waiting.append(lightpath)

    def _arcs_of(self, route: Route) -> Any:
        """A route's rows in the burden: its fibres, then its connections."""
        return np.array([*route, *(len(self._net.fibres) + c for c in self._net.crossings(route))])

    def _table_of(self, pair: Service) -> tuple[list[Route], Any, Any, Any]:
        """A pair's routes, their arcs, which route uses which arc, and the routes' costs.

        Fibres count +1 and connections -1, so a lightpath along several hops is in the way once.
        """
        options = self._first_routes.get(pair, {}) | dict(self._options(pair))
        arcs = np.unique(np.concatenate(list(map(self._arcs, options))))
        uses = np.zeros((len(options), len(arcs)), np.float32)
        for row, route in zip(uses, options, strict=True):
            row[arcs.searchsorted(self._arcs(route))] = 1
        uses[:, arcs >= len(self._net.fibres)] *= -1
        costs = np.array([[cost] for cost in options.values()], np.float32)
        return list(options), arcs, uses, costs
