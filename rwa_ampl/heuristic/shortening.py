"""Put lightpaths on shorter routes where wavelengths are free. As many are accepted as before."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Collection, Mapping

from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.problem.configuration import Configuration, Wavelengths
from rwa_ampl.problem.network import Network, Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE

SHORTER_ROUTES = 8
"""How many to try for each lightpath. Later ones are seldom free when these are not."""


def lengths(net: Network) -> list[float]:
    """Return the length of each fibre: km where every link has them, and else hops."""
    km = [fibre.km for fibre in net.fibres if fibre.km is not None]
    if len(km) < len(net.fibres):
        return [1.0] * len(net.fibres)
    return [length + TOLERANCE for length in km]  # a link of 0 km is still no reason for a loop


def shorten(
    net: Network,
    wavelengths: Mapping[Configuration, int],
    accepted: Mapping[Service, int],
    closed: Collection[int] = (),
) -> Wavelengths:
    """Return the accepted lightpaths, none on a longer route. Kept ones stay as they are.

    It knows the network's limits and the `closed` connections, but no rule of an edited model.
    """
    by_fibre = lengths(net)
    finder = RouteFinder(net, by_fibre, closed=closed)
    assignment = Assignment(net, net.wavelengths, wavelengths)

    @functools.cache
    def length(route: Route) -> float:
        return sum(map(by_fibre.__getitem__, route))

    @functools.cache
    def detour(route: Route) -> float:
        return length(route) - finder.cheapest(net.service(route))[0]

    @functools.cache
    def shorter(route: Route) -> list[Route]:
        limit = length(route) - INTEGRALITY
        return [r for _, r in finder.in_order(net.service(route), SHORTER_ROUTES, limit)]

    assignment.drop(assignment.carried() - Counter(accepted), length)
    for _ in range(3):  # a lightpath that moves may make space for another
        placed = assignment.placed
        long = [n for n, (route, _) in enumerate(placed) if detour(route) > INTEGRALITY]
        long.sort(key=lambda n: -detour(placed[n][0]))
        if not sum(assignment.reroute(n, shorter(placed[n][0])) for n in long):
            break
    return assignment.configurations()
