"""Propose configurations for lightpaths that the routing LP has chosen.

First fit gives most of them a wavelength, and pushing.py makes room for the rest.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from rwa_ampl.configuration import Configuration, Wavelengths
from rwa_ampl.dive.options import Options
from rwa_ampl.network import Network, Route, Service


class Assignment:
    """Lightpaths with their wavelengths, counted from 0. It starts from some configurations."""

    def __init__(self, net: Network, wavelengths: int, kept: Mapping[Configuration, int]) -> None:
        self._net, self._wavelengths = net, wavelengths
        self.placed: list[tuple[Route, int]] = []
        self._busy = [0] * len(net.fibres)  # one bit per wavelength
        for wavelength, configuration in enumerate(Counter(kept).elements()):
            for route in configuration:
                self.placed.append((route, wavelength))
                for fibre in route:
                    self._busy[fibre] |= 1 << wavelength

    def first_fit(self, route: Route, count: int) -> int:
        """Place lightpaths on the lowest free wavelengths. Returns how many found one."""
        free = (1 << self._wavelengths) - 1
        for fibre in route:
            free &= ~self._busy[fibre]
        before, fitted = free, min(count, free.bit_count())
        for _ in range(fitted):
            self.placed.append((route, (free & -free).bit_length() - 1))
            free &= free - 1
        for fibre in route:
            self._busy[fibre] |= before ^ free
        return fitted

    def push(
        self,
        waiting: Sequence[Service],
        options: Options,
        patience: int,
        rng: random.Random,
        report: Callable[[int], None],
    ) -> None:
        """Push until none waits, or until so many moves bring no gain. This is the last step."""
        if not waiting:
            return
        from rwa_ampl.dive.pushing import Board, one_thread

        board = Board(self._net, self._wavelengths, self.placed, waiting, options, rng)
        best, fewest, idle = list(board.places), len(waiting), 0
        try:
            with one_thread():
                while board.waiting and idle < patience:
                    board.move()
                    idle += 1
                    if len(board.waiting) < fewest:
                        best, fewest, idle = list(board.places), len(board.waiting), 0
                    if idle % 256 == 255:
                        report(fewest)
        finally:
            self.placed = [place for place in best if place]

    def configurations(self) -> Wavelengths:
        routes: dict[int, list[Route]] = {}
        for route, wavelength in self.placed:
            routes.setdefault(wavelength, []).append(route)
        return Counter(Configuration.of(on_one) for on_one in routes.values())
