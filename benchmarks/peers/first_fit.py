"""k-shortest-route first fit."""

from __future__ import annotations

import time

from benchmarks.peers.assignment import Assignment
from benchmarks.peers.routes import Candidates
from rwa_ampl.network import Network


def first_fit(net: Network, candidates: Candidates) -> Assignment:
    """Give each route the lowest wavelengths that are free all along it, while its pair wants more.

    Short routes go first, whatever their pair, because they take the least from the others.
    """
    started = time.perf_counter()
    free = [set(range(1, net.wavelengths + 1)) for _ in net.fibres]
    wanted, lightpaths = dict(net.demands), []
    for route in sorted((route for routes in candidates.values() for route in routes), key=len):
        pair = net.pair(route)
        taken = sorted(set.intersection(*(free[fibre] for fibre in route)))[: wanted[pair]]
        for fibre in route:
            free[fibre].difference_update(taken)
        wanted[pair] -= len(taken)
        lightpaths += [(route, wavelength) for wavelength in taken]
    return Assignment(lightpaths, time.perf_counter() - started)
