"""k-shortest-route first fit."""

from __future__ import annotations

import time

from benchmarks.peers.assignment import Assignment
from benchmarks.peers.routes import Candidates, free_wavelengths
from rwa_ampl.problem.network import Network


def first_fit(net: Network, candidates: Candidates) -> Assignment:
    """Give each route the lowest wavelengths that are free all along it, while its pair wants more.

    Short routes go first, whatever their pair, because they take the least from the others.
    """
    started = time.perf_counter()
    free = free_wavelengths(net)
    wanted, lightpaths = dict(net.services), []
    for route in sorted((route for routes in candidates.values() for route in routes), key=len):
        service, held = net.service(route), net.held(route)
        taken = sorted(set.intersection(*(free[fibre] for fibre in held)))[: wanted[service]]
        for fibre in held:
            free[fibre].difference_update(taken)
        wanted[service] -= len(taken)
        lightpaths += [(route, wavelength) for wavelength in taken]
    return Assignment(lightpaths, time.perf_counter() - started)
