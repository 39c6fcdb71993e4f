"""The route x wavelength ILP, on HiGHS with its default settings."""

from __future__ import annotations

import itertools
import time

import highspy

from benchmarks.peers.assignment import Assignment
from benchmarks.peers.routes import Candidates, free_wavelengths
from benchmarks.program import Program
from rwa_ampl.problem.network import Network


def ilp(net: Network, candidates: Candidates, time_limit: float) -> Assignment:
    """One binary for each route and wavelength. Light as many as possible, with at most one on
    each wavelength of a fibre, and no more for a pair than it asked for."""
    wavelengths = range(1, net.wavelengths + 1)
    free = free_wavelengths(net)
    choices = [
        (route, wavelength)
        for route in itertools.chain(*candidates.values())
        for wavelength in sorted(set.intersection(*(free[fibre] for fibre in route)))
    ]
    program = Program()
    for service, count in net.services.items():
        program.row(service, upper=count)
    for channel in itertools.product(range(len(net.fibres)), wavelengths):
        program.row(channel, upper=1)
    for route, wavelength in choices:
        rows = [net.service(route), *((slot, wavelength) for slot in net.edges(route))]
        program.column(-1, dict.fromkeys(rows, 1))
    highs = program.loaded(binary=True)
    highs.setOptionValue("time_limit", time_limit)

    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started

    solution = highs.getSolution()
    values = solution.col_value if solution.value_valid else []
    lit = list(itertools.compress(choices, (value > 0.5 for value in values)))
    return Assignment(lit, seconds, highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit)
