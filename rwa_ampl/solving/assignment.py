"""Propose configurations for lightpaths that the routing LP has chosen.

First fit gives most of them a wavelength, and pushing.py makes room for the rest.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from rwa_ampl.instance import Pair
from rwa_ampl.network import Configuration, Network, Route

Options = Callable[[Pair], Sequence[tuple[float, Route]]]
"""The routes that a pair may take, each with a small cost that says how reluctantly."""


class Assignment:
    """Lightpaths, some of which have a wavelength while the others wait for one."""

    def __init__(self, net: Network, wavelengths: int) -> None:
        self._net, self._wavelengths = net, wavelengths
        self.placed: list[tuple[Route, int]] = []
        self.waiting: list[Pair] = []
        self._busy = [0] * len(net.fibres)  # one bit per wavelength

    def first_fit(self, route: Route, count: int) -> int:
        """Place lightpaths on the lowest free wavelengths. Returns how many found none."""
        free = (1 << self._wavelengths) - 1
        for fibre in route:
            free &= ~self._busy[fibre]
        before = free
        while count and free:
            self.placed.append((route, (free & -free).bit_length() - 1))
            free &= free - 1
            count -= 1
        for fibre in route:
            self._busy[fibre] |= before ^ free
        return count

    def adopt(self, configurations: Mapping[Configuration, int]) -> None:
        """Start from configurations, on the lowest wavelengths."""
        each = (c for c, copies in configurations.items() for _ in range(copies))
        for wavelength, configuration in enumerate(each):
            for route in configuration:
                self.placed.append((route, wavelength))
                for fibre in route:
                    self._busy[fibre] |= 1 << wavelength

    def configurations(self) -> Counter[Configuration]:
        routes: dict[int, list[Route]] = {}
        for route, wavelength in self.placed:
            routes.setdefault(wavelength, []).append(route)
        return Counter(tuple(sorted(on_one)) for on_one in routes.values())

    def push(
        self, options: Options, patience: int, rng: random.Random, tick: Callable[[], None]
    ) -> None:
        """Push until none waits, or until so many moves bring no gain. The best state is kept."""
        if not self.waiting:
            return
        from rwa_ampl.solving.pushing import Board

        board = Board(self._net, self._wavelengths, self.placed, self.waiting, options, rng)
        best, fewest, idle = list(board.places), len(board.waiting), 0
        try:
            while board.waiting and idle < patience:
                board.move()
                idle += 1
                if len(board.waiting) < fewest:
                    best, fewest, idle = list(board.places), len(board.waiting), 0
                if idle % 256 == 0:
                    tick()
        finally:
            self.placed = [place for place in best if place]
            self.waiting = [
                pair for pair, place in zip(board.pairs, best, strict=True) if not place
            ][1:]
