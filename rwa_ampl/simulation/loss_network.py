"""A network under one switching, with its routes, to which calls can be offered at any load."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.table import Array, RouteTable, closed_wavelengths
from rwa_ampl.simulation import events
from rwa_ampl.simulation.estimates import BATCHES, Point, estimate
from rwa_ampl.support.compiling import compiled

WARM_UP = 10
"""Mean holding times before counting starts. The empty start is then forgotten, to exp(-10)."""
CALLS_AT_ONCE = 2**16
"""Calls for one run of the event loop. This caps the memory, and the wait after Ctrl-C."""


class LossNetwork:
    """A network in which a call is lost if none of its routes has a free wavelength."""

    def __init__(self, net: Network, routes: int) -> None:
        finder = RouteFinder(net)
        self.net = net
        self.routes = {service: _fewest_hops(finder, service, routes) for service in net.services}
        self._table = RouteTable(net, self.routes.values()).arrays()[:3]
        self._requests = np.cumsum(list(net.services.values()))
        self.requested = int(self._requests[-1])

        closed = closed_wavelengths(net, net.wavelengths)
        self.capacity = int(np.count_nonzero(~closed))
        """The free wavelengths of all fibres, which bound the number of calls in progress."""
        padded = np.pad(closed, ((0, 0), (0, -net.wavelengths % 64)), constant_values=True)
        self._idle = np.packbits(padded, axis=1, bitorder="little").view("<i8")
        self.unserved = {
            service: net.services[service]
            for service, options in self.routes.items()
            if all(closed[list(route)].any(axis=0).all() for route in options)
        }
        """The requests that even an empty network blocks. `no_route` names their pairs."""
        self.no_route = tuple({(net.name_of[s], net.name_of[d]): 0 for s, d, _ in self.unserved})
        self.least_blocking = sum(self.unserved.values()) / self.requested

    def warm_up(self, load: float) -> int:
        """Return how many calls go uncounted at first. An overload fills the network sooner."""
        return math.ceil(WARM_UP * min(load * self.requested, WARM_UP * self.capacity))

    def run(
        self, load: float, calls: int, seed: int, report: Callable[[int], None] = lambda _: None
    ) -> tuple[Point, Array]:
        """Return the blocking at a load, and for each service its calls and its blocked calls.

        `report` is told now and then how many more calls have been counted. It may raise.
        """
        handle_calls = compiled(events.handle_calls, *events.HELPERS)
        random, erlangs = np.random.default_rng(seed % 2**64), self._requests * float(load)
        most_calls = min(self.capacity, self.warm_up(load) + calls)
        busy, active = self._idle.copy(), np.empty((most_calls, 3), np.int64)
        counts, size = np.zeros((len(erlangs), 2), np.int64), 0

        def offer(count: int, counted: bool) -> int:
            nonlocal size
            for done in range(0, count, CALLS_AT_ONCE):
                now = min(count - done, CALLS_AT_ONCE)
                draws = random.random(2 * now + size)  # each call comes, and may go
                size = handle_calls(self._table, erlangs, busy, active, size, draws, now, counts)
                report(now * counted)
            return int(counts[:, 1].sum())

        offer(self.warm_up(load), counted=False)
        counts[:] = 0
        ends = [calls * batch // BATCHES for batch in range(BATCHES + 1)]
        so_far = [0, *(offer(end - begin, counted=True) for begin, end in pairwise(ends))]
        return estimate(load, float(erlangs[-1]), np.diff(ends), np.diff(so_far)), counts


def _fewest_hops(finder: RouteFinder, service: Service, count: int) -> list[Route]:
    found = list(finder.in_order(service, count))
    if 0 < len(found) < count:  # asking for more routes buys the search more steps
        found = list(finder.in_order(service, 10 * count))
    return [route for _, route in found[:count]]
