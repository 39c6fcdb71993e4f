"""The event loop of the simulation, which numba compiles.

Arrivals are Poisson and holding times exponential with mean 1, so no clock is needed. With n calls
in progress and A erlangs offered, the next event is a departure with probability n / (n + A), and
any of the n calls is as likely to leave as another. One random number decides each event.
"""

from __future__ import annotations

import numpy as np

from rwa_ampl.problem.routes.table import Array


def handle_calls(
    routes: tuple[Array, Array, Array],
    erlangs: Array,
    busy: Array,
    active: Array,
    size: int,
    draws: Array,
    calls: int,
    counts: Array,
) -> int:
    """Go on until `calls` more calls have arrived, and return how many are then in progress.

    `routes` is (first, start, edges) of a `RouteTable` with a list for each service, and
    erlangs[s] is what the services 0 to s offer together. busy[edge] has a bit for each wavelength,
    in words of 64. The first `size` rows of `active` are the calls in progress, as (route, word,
    bit). counts[s] gains the service's calls and its blocked calls.
    """
    first, start, edges = routes
    for draw in draws:
        event = draw * (size + erlangs[-1])
        if event < size:
            leaving, size = int(event), size - 1
            route, word, bit = active[leaving, 0], active[leaving, 1], active[leaving, 2]
            for column in range(3):
                active[leaving, column] = active[size, column]
        else:
            service = min(np.searchsorted(erlangs, event - size), len(erlangs) - 1)
            route, word, bit = _first_fit(first[service], first[service + 1], start, edges, busy)
            calls -= 1
            counts[service, 0] += 1
            if bit:
                active[size, 0], active[size, 1], active[size, 2] = route, word, bit
                size += 1
            else:
                counts[service, 1] += 1
        if bit:  # flipping the bit takes the wavelength on arrival, and frees it on departure
            for hop in range(start[route], start[route + 1]):
                busy[edges[hop], word] ^= bit
        if not calls:
            break
    return size


def _first_fit(begin: int, end: int, start: Array, edges: Array, busy: Array) -> tuple[int, ...]:
    """Return the first route with a free wavelength, and its lowest as (word, bit), or zeros."""
    for route in range(begin, end):
        for word in range(busy.shape[1]):
            free = -1
            for hop in range(start[route], start[route + 1]):
                free &= ~busy[edges[hop], word]
            if free:
                return route, word, free & -free
    return 0, 0, 0


HELPERS = (_first_fit,)
