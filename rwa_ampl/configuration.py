"""Configurations, and the solutions that are made of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from rwa_ampl.network import Network, Route, Service


@dataclass(frozen=True, slots=True)
class Configuration:
    """Routes that share no fibre, and so can share a wavelength. It iterates over them."""

    routes: tuple[Route, ...] = ()
    """Sorted, and with the routes that its class keeps."""
    wavelength_class: int = 0
    """The wavelengths that it is meant for, as a position in `Network.classes`."""
    entries: tuple[tuple[tuple[str, Any], float], ...] = ()
    """The nonzero column entries of a variant's own, by name and index."""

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
    x: Switching = frozenset()
    integral: bool = field(default=False, compare=False)
    """Whether the value of every solution is known to be a whole number."""


def total(net: Network, wavelengths: Mapping[Configuration, int]) -> Counter[Service]:
    """The routes of each service on all wavelengths together."""
    routes: Counter[Service] = Counter()
    for configuration, copies in wavelengths.items():
        for route in configuration:
            routes[net.service(route)] += copies
    return routes


def pack_greedily(
    net: Network, routes: Iterable[Route], most: Mapping[Service, int], wavelength_class: int = 0
) -> Configuration:
    """Take each route in turn that still fits: the fibres, its service's limit, and (18)."""
    kind = net.classes[wavelength_class]
    taken = list(kind.kept)
    lit = {*kind.dark, *(fibre for route in taken for fibre in net.held(route))}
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
