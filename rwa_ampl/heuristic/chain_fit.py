"""First fit for regenerated lightpaths. It also moves them onto chains with fewer regenerators."""

from __future__ import annotations

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from rwa_ampl.heuristic.assignment import Assignment, Place
from rwa_ampl.heuristic.shortening import SHORTER_ROUTES, lengths
from rwa_ampl.problem.chains import Chain
from rwa_ampl.problem.configuration import Solution, Wavelengths, as_written
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants.context import RunContext


def refitted(context: RunContext, solution: Solution, with_more: bool) -> Wavelengths:
    """Return wavelengths that carry the solution's requests with no more regenerators than it has.

    `with_more` adds the blocked requests that fit. The master must still form the chains.
    """
    fit = _ChainFit(context, solution)
    fit.save_regenerators(solution.chains)
    left = Counter(context.net.requests) - solution.served(context.net)
    for service in sorted(left, key=lambda service: fit.finder.least(service)) if with_more else ():
        while left[service] > 0 and fit.place(service):
            left[service] -= 1
    return fit.assignment.configurations()


class _ChainFit:
    """A solution's segments with their wavelengths, and the regenerators that are still spare."""

    def __init__(self, context: RunContext, solution: Solution) -> None:
        net = self._net = context.net
        self._arcs = net.chain_arcs
        lit = Counter(replace(c, spare=()) for c in as_written(net, solution))
        self.assignment = Assignment(net, net.wavelengths, lit)
        self.finder = RouteFinder(net, lengths(net), closed=net.choices - solution.x)
        self._spare = Counter(net.regenerators) - net.kept_regenerators
        self._spare.subtract(solution.regenerated)
        self._routes = functools.cache(
            lambda service: [route for _, route in self.finder.in_order(service, SHORTER_ROUTES)]
        )

    def save_regenerators(self, chains: Mapping[Chain, int]) -> None:
        """Take out each regenerated lightpath, and move it to a shorter chain if one is free."""
        places: dict[Service, list[Place]] = defaultdict(list)
        for route, wavelength in self.assignment.placed:
            places[self._net.service(route)].append((route, wavelength))
        for chain in sorted(Counter(chains).elements(), key=len, reverse=True):
            segments = [places[Service(*pair)].pop() for pair in pairwise(chain)]
            self.assignment.remove(segments)
            self._spare.update(chain[1:-1])
            if not self.place(Service(chain[0], chain[-1]), most_segments=len(segments) - 1):
                self.assignment.add(segments)
                self._spare.subtract(chain[1:-1])

    def place(self, service: Service, most_segments: float = math.inf) -> bool:
        """Place one lightpath with the fewest regenerators, and return whether that succeeded."""
        if route := self._free_route(service):
            return bool(self.assignment.first_fit(route, 1))
        if service.protected or most_segments < 2:
            return False

        def segment_cost(pair: Pair) -> float:
            return 1.0 if self._free_route(Service(*pair)) else math.inf

        sites = dict.fromkeys(+self._spare, 0.0)
        chains = self._arcs.graph.cheapest_chains(service.source, segment_cost, sites)
        segments, chain = chains.get(service.target, (math.inf, ()))
        if not chain or segments > most_segments:
            return False
        before = len(self.assignment.placed)
        for pair in pairwise(chain):
            if not (route := self._free_route(Service(*pair))):  # an earlier segment has taken it
                self.assignment.remove(self.assignment.placed[before:])
                return False
            self.assignment.first_fit(route, 1)
        self._spare.subtract(chain[1:-1])
        self._arcs.add([chain])
        return True

    def _free_route(self, service: Service) -> Route:
        return next(filter(self.assignment.free, self._routes(service)), ())
