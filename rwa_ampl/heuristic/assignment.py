"""Lightpaths with their wavelengths, on their way to becoming configurations.

First fit gives most of them a wavelength, and pushing.py makes room for the rest.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rwa_ampl.heuristic.options import Options
from rwa_ampl.heuristic.tuning import LONG_MEMORY, NEARLY, SHORT_MEMORY
from rwa_ampl.problem.configuration import Configuration, Wavelengths
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import INTEGRALITY

if TYPE_CHECKING:
    from rwa_ampl.heuristic.ejection_chains import EjectionChains, Kind, Place

PATIENCE, MOST_PATIENCE = 30, 40_000
"""Moves without a gain, per lightpath and in all, before pushing gives up."""


def patience_for(lightpaths: int, multiple: float) -> int:
    """The moves without a gain after which pushing gives up."""
    return int(multiple * min(PATIENCE * (lightpaths + 3), MOST_PATIENCE))


class Assignment:
    """It starts from some configurations, and leaves alone what is unavailable, lit or kept."""

    def __init__(self, net: Network, wavelengths: int, start: Mapping[Configuration, int]) -> None:
        """`wavelengths` may be fewer than the network's only where nothing is occupied."""
        self._net, self.wavelengths = net, wavelengths
        self._classes = net.classes
        free = [iter(alike.wavelengths) for alike in self._classes]
        placed = []
        for configuration in Counter(start).elements():
            wavelength = next(free[configuration.wavelength_class])
            kept = self._classes[configuration.wavelength_class].kept
            placed += [(route, wavelength) for route in configuration if route not in kept]
        self._hold(placed)

    def carried(self) -> Counter[Service]:
        """The lightpaths of each service, kept ones included."""
        carried: Counter[Service] = Counter()
        for route, count in Counter(route for route, _ in (*self._net.kept, *self.placed)).items():
            carried[self._net.service(route)] += count
        return carried

    def free(self, route: Route) -> int:
        """One bit for each wavelength that is free along the whole route."""
        busy = 0
        for edge in self._net.edges(route):
            busy |= self._busy[edge]
        return ~busy & ((1 << self.wavelengths) - 1)

    def first_fit(self, route: Route, count: int) -> int:
        """Place lightpaths on the lowest free wavelengths. Returns how many found one."""
        before = free = self.free(route)
        fitted = max(min(count, free.bit_count()), 0)
        for _ in range(fitted):
            self.placed.append((route, (free & -free).bit_length() - 1))
            free &= free - 1
        self._flip(route, before ^ free)
        return fitted

    def fill(self, finder: RouteFinder) -> None:
        """First fit for the requests that are left, on their cheapest routes, shortest first."""
        left = Counter(self._net.services) - self.carried()
        for route in sorted(finder.cheapest_routes(left), key=len):
            self.first_fit(route, left[self._net.service(route)])

    def fit(
        self,
        flows: Mapping[Route, float],
        wanted: Mapping[Service, int],
        options: Options | None,
        patience: float,
        rng: random.Random,
        report: Callable[[int], None],
        restarts: int = 0,
    ) -> None:
        """Add as many as fit of some lightpaths: first on the flows' routes, and then by pushing.

        Without options, every lightpath keeps to its route, so no fibre gets more than its flow.
        `patience` multiplies the usual moves, and `report` hears how many have a place.
        """
        net, left, stuck = self._net, Counter(wanted), Counter[Route]()
        for route in sorted(flows, key=lambda route: (-len(route), route)):
            count = min(int(flows[route] + INTEGRALITY), left[service := net.service(route)])
            fitted = self.first_fit(route, count)
            stuck[route] = count - fitted
            left[service] -= fitted if options else count
        waiting = list(filter(options, left.elements()) if options else stuck.elements())
        if not waiting:
            return
        from rwa_ampl.heuristic.ejection_chains import EjectionChains

        pushing: EjectionChains[Any]
        if options:
            pushing = EjectionChains(net, self.wavelengths, net.service, options)
        else:
            pushing = EjectionChains(net, self.wavelengths, tuple, lambda route: {route: 0.0})
        start = self.placed
        for again in [False, *[True] * restarts]:
            pushing.memory = LONG_MEMORY if again else SHORT_MEMORY
            moves = patience_for(len(start), patience * (1 + again))
            self.push(pushing, waiting, {}, moves, rng, report, start=start)
            short = len(start) + len(waiting) - len(self.placed)
            if not 0 < short <= NEARLY * len(self.placed):
                break

    def drop(self, surplus: Mapping[Service, int], length: Callable[[Route], float]) -> None:
        """Take out so many lightpaths of each service, the longest first."""
        left, staying = Counter(surplus), []
        if not left:
            return
        for route, wavelength in sorted(self.placed, key=lambda place: -length(place[0])):
            if left[service := self._net.service(route)] > 0:
                left[service] -= 1
            else:
                staying.append((route, wavelength))
        self._hold(staying)

    def reroute(self, number: int, routes: Sequence[Route]) -> bool:
        """Move one of `placed` to the first of these routes that has room, if any has."""
        old, wavelength = self.placed[number]
        self._flip(old, 1 << wavelength)
        for route in routes:
            if free := self.free(route):
                if not free >> wavelength & 1:
                    wavelength = (free & -free).bit_length() - 1
                self.placed[number] = route, wavelength
                break
        self._flip(self.placed[number][0], 1 << wavelength)
        return self.placed[number][0] != old

    def push(
        self,
        pushing: EjectionChains[Kind],
        waiting: Sequence[Kind],
        reserve: Mapping[Kind, int],
        patience: int,
        rng: random.Random,
        report: Callable[[int], None],
        more: int = 0,
        start: Sequence[Place] | None = None,
    ) -> None:
        """See `Pushing.run`. If it is stopped, what it had gained by then stays."""
        try:
            pushing.run(
                self.placed if start is None else start,
                waiting,
                reserve,
                patience,
                rng,
                report,
                more,
            )
        finally:
            if len(best := pushing.best()) > len(self.placed):
                self._hold(best)

    def configurations(self) -> Wavelengths:
        """One for each wavelength that has a lightpath, with those that it keeps."""
        routes: dict[int, list[Route]] = {}
        for route, wavelength in (*self._net.kept, *self.placed):
            routes.setdefault(wavelength, []).append(route)
        class_of = {w: n for n, alike in enumerate(self._classes) for w in alike.wavelengths}
        return Counter(Configuration.of(on_one, class_of[w]) for w, on_one in routes.items())

    def _hold(self, placed: list[Place]) -> None:
        self.placed = placed
        """The new lightpaths. Wavelengths count from 0."""
        self._busy = list(self._net.taken)
        masks: dict[Route, int] = {}
        for route, wavelength in placed:
            masks[route] = masks.get(route, 0) | 1 << wavelength
        for route, mask in masks.items():
            self._flip(route, mask)

    def _flip(self, route: Route, mask: int) -> None:
        for edge in self._net.edges(route):
            self._busy[edge] ^= mask
