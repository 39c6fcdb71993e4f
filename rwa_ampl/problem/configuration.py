"""Configurations, and the solutions of the master that are made of them.

A configuration is what one wavelength carries. It is a column of the master.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import Any

from rwa_ampl.problem.chains import Chain
from rwa_ampl.problem.network import Network, Route, Service


@dataclass(frozen=True, slots=True)
class Configuration:
    """Routes that share no fibre, and so can share a wavelength. It iterates over them."""

    routes: tuple[Route, ...] = ()
    """In sorted order. The kept lightpaths of its class of wavelengths are among them."""
    wavelength_class: int = 0
    """The wavelengths that it is meant for, as a position in `Network.classes`."""
    entries: tuple[tuple[tuple[str, Any], float], ...] = ()
    """The nonzero coefficients that a variant declares for a column, by name and index."""
    spare: tuple[Route, ...] = ()
    """Further routes that stay unlit. They count in the master's a and b, and nowhere else."""

    @classmethod
    def of(cls, routes: Iterable[Route], wavelength_class: int = 0) -> Configuration:
        return cls(tuple(sorted(routes)), wavelength_class)

    def __iter__(self) -> Iterator[Route]:
        return iter(self.routes)

    def __len__(self) -> int:
        return len(self.routes)


Wavelengths = Counter[Configuration]
"""How many wavelengths each configuration has."""

Switching = frozenset[int]
"""The candidate connections that are installed."""


@dataclass(frozen=True)
class Solution:
    """An integer solution of the master. `value` is to be maximised."""

    value: float
    z: Mapping[Configuration, int]
    y: Mapping[Service, int]
    """The lightpaths that are lit. The configurations may hold more routes than this."""
    x: Switching = frozenset()
    integral: bool = field(default=False, compare=False)
    """Whether the value of every solution is known to be a whole number."""
    chains: Mapping[Chain, int] = field(default_factory=dict)
    """The new regenerated lightpaths. `y` counts each of their segments as a lightpath."""

    @property
    def regenerated(self) -> Counter[str]:
        """The regenerators that those lightpaths take, by node."""
        return Counter(site for chain in Counter(self.chains).elements() for site in chain[1:-1])

    def served(self, net: Network) -> Counter[Service]:
        """Return the requests that the solution accepts, kept ones included."""
        served = Counter(self.y) - net.carried(route for route, _ in net.kept) + net.kept_requests
        for chain, copies in self.chains.items():
            served.subtract(dict.fromkeys((Service(*pair) for pair in pairwise(chain)), copies))
            served[Service(chain[0], chain[-1])] += copies
        return +served


def total(net: Network, wavelengths: Mapping[Configuration, int]) -> Counter[Service]:
    """Return the routes of each service on all wavelengths together."""
    routes: Counter[Service] = Counter()
    for configuration, copies in wavelengths.items():
        for route in configuration:
            routes[net.service(route)] += copies
    return routes


def bare(net: Network, wavelength_class: int) -> Configuration:
    """Return the configuration of a class that lights nothing new."""
    return Configuration(net.classes[wavelength_class].kept, wavelength_class)


def completed(net: Network, wavelengths: Mapping[Configuration, int]) -> Wavelengths:
    """Return the wavelengths, with a configuration added for each that only keeps lightpaths."""
    whole = Counter(wavelengths)
    if net.kept:
        for number, left in unassigned(net, wavelengths).items():
            if net.classes[number].kept and left > 0:
                whole[bare(net, number)] += left
    return whole


def unassigned(net: Network, wavelengths: Mapping[Configuration, int]) -> Counter[int]:
    """Return, for each class, how many of its wavelengths have no configuration yet."""
    left = Counter({number: len(kind.wavelengths) for number, kind in enumerate(net.classes)})
    for configuration, copies in wavelengths.items():
        left[configuration.wavelength_class] -= copies
    return left


def with_free_fibres(
    net: Network, lit: Sequence[Configuration]
) -> Iterator[tuple[Configuration, list[float]]]:
    """Yield a plan's different wavelengths, each with costs that close its busy fibres."""
    unlit = [Configuration((), kind) for kind in +unassigned(net, Counter(lit))]
    for configuration in dict.fromkeys([*unlit, *lit]):
        shut = {fibre for route in configuration for fibre in net.held(route)}
        shut |= net.classes[configuration.wavelength_class].unavailable
        yield configuration, [math.inf if f in shut else 1.0 for f in range(len(net.fibres))]


def numbered(net: Network, each: Iterable[Configuration]) -> Iterator[tuple[Configuration, int]]:
    """Give each configuration the lowest wavelength left in its class, counted from 0.

    Only a faulty model asks for more than there are. Those get numbers past W, for the verifier.
    """
    free = [iter(kind.wavelengths) for kind in net.classes]
    beyond = count(net.wavelengths)
    for configuration in each:
        wavelength = next(free[configuration.wavelength_class], None)
        yield configuration, next(beyond) if wavelength is None else wavelength


def as_written(net: Network, solution: Solution) -> list[Configuration]:
    """Return a configuration for each wavelength, in which routes beyond y have become spare."""
    left = Counter(solution.y)
    left.subtract(net.service(route) for route, _ in net.kept)
    written = []
    for configuration, copies in solution.z.items():
        kept = net.classes[configuration.wavelength_class].kept
        new = [(route, net.service(route)) for route in configuration if route not in kept]
        for _ in range(copies):
            unused = []
            for route, service in new:
                left[service] -= 1
                if left[service] < 0:
                    unused.append(route)
            lit = tuple(route for route in configuration if route not in unused)
            spare = tuple(sorted([*configuration.spare, *unused]))
            written.append(replace(configuration, routes=lit, spare=spare))
    return written


def pack_greedily(
    net: Network, routes: Iterable[Route], most: Mapping[Service, int], wavelength_class: int = 0
) -> Configuration:
    """Take each route in turn that keeps within the free fibres, `most` and the nodes' budgets."""
    kind = net.classes[wavelength_class]
    taken = list(kind.kept)
    lit = {*kind.unavailable, *(fibre for route in taken for fibre in net.held(route))}
    carried: Counter[Service] = Counter()
    crossed = Counter(map(net.node_of, net.chosen(taken)))
    for route in routes:
        if not lit.isdisjoint(route) or carried[service := net.service(route)] >= most[service]:
            continue
        if net.choices:
            nodes = Counter(map(net.node_of, net.chosen([route])))
            if any(crossed[node] + n > net.budgets[node] for node, n in nodes.items()):
                continue
            crossed.update(nodes)
        taken.append(route)
        lit.update(net.held(route))
        carried[service] += 1
    return Configuration.of(taken, wavelength_class)
