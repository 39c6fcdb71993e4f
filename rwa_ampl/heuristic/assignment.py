"""Lightpaths with their wavelengths, and first fit. The result is turned into configurations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from rwa_ampl.problem.configuration import Configuration, Wavelengths
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder

Place = tuple[Route, int]
"""A route and a wavelength, counted from 0."""


class Assignment:
    """The new lightpaths, each with its wavelength. They avoid what is unavailable, lit or kept."""

    def __init__(self, net: Network, wavelengths: int, start: Mapping[Configuration, int]) -> None:
        """`wavelengths` may be fewer than the network's only where nothing is occupied."""
        self.net, self.wavelengths = net, wavelengths
        self._classes = net.classes
        free = [iter(alike.wavelengths) for alike in self._classes]
        placed = []
        for configuration in Counter(start).elements():
            wavelength = next(free[configuration.wavelength_class])
            kept = self._classes[configuration.wavelength_class].kept
            placed += [(route, wavelength) for route in configuration if route not in kept]
        self.replace(placed)

    def carried(self) -> Counter[Service]:
        """Return the lightpaths of each service, kept ones included."""
        carried: Counter[Service] = Counter()
        for route, count in Counter(route for route, _ in (*self.net.kept, *self.placed)).items():
            carried[self.net.service(route)] += count
        return carried

    def free(self, route: Route) -> int:
        """Return a mask with one bit for each wavelength that is free along the whole route."""
        busy = 0
        for edge in self.net.edges(route):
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
        """Place the requests that are left on their cheapest routes, the shortest first."""
        left = Counter(self.net.requests) - self.carried()
        for route in sorted(finder.cheapest_routes(left), key=len):
            self.first_fit(route, left[self.net.service(route)])

    def add(self, places: Sequence[Place]) -> None:
        """Put lightpaths on wavelengths that are known to be free."""
        for route, wavelength in places:
            self.placed.append((route, wavelength))
            self._flip(route, 1 << wavelength)

    def remove(self, places: Sequence[Place]) -> None:
        """Take these lightpaths out."""
        for route, wavelength in places:
            self.placed.remove((route, wavelength))
            self._flip(route, 1 << wavelength)

    def drop(self, surplus: Mapping[Service, int], length: Callable[[Route], float]) -> None:
        """Take out so many lightpaths of each service, the longest first."""
        left, staying = Counter(surplus), []
        if not left:
            return
        for route, wavelength in sorted(self.placed, key=lambda place: -length(place[0])):
            if left[service := self.net.service(route)] > 0:
                left[service] -= 1
            else:
                staying.append((route, wavelength))
        self.replace(staying)

    def reroute(self, number: int, routes: Sequence[Route]) -> bool:
        """Move one of `placed` to the first of these routes with a free wavelength, if any."""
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

    def configurations(self) -> Wavelengths:
        """Return a configuration for each wavelength that has a lightpath, kept or new."""
        routes: dict[int, list[Route]] = {}
        for route, wavelength in (*self.net.kept, *self.placed):
            routes.setdefault(wavelength, []).append(route)
        class_of = {w: n for n, alike in enumerate(self._classes) for w in alike.wavelengths}
        return Counter(Configuration.of(on_one, class_of[w]) for w, on_one in routes.items())

    def replace(self, placed: list[Place]) -> None:
        """Take these as the new lightpaths, instead of the present ones."""
        self.placed = placed
        self._busy = list(self.net.taken)
        masks: dict[Route, int] = {}
        for route, wavelength in placed:
            masks[route] = masks.get(route, 0) | 1 << wavelength
        for route, mask in masks.items():
            self._flip(route, mask)

    def _flip(self, route: Route, mask: int) -> None:
        """Change these wavelengths along a route from free to busy, or back."""
        for edge in self.net.edges(route):
            self._busy[edge] ^= mask
