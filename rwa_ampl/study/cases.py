"""The runs of the study, and the seeded instance of each."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from rwa_ampl.generator import generate
from rwa_ampl.problem.instance import Instance, Switch
from rwa_ampl.reading import load

LEVELS = tuple(range(11))
WAVELENGTHS = {"nsfnet": (30, 600), "usanet": (100, 1600)}
"""For each network: the usual count, and the count that Tables 2 and 4 grow to."""
NETWORKS = tuple(WAVELENGTHS)
EXTRA_NODES = ("v3", "v4", "v7", "v8")


@dataclass(frozen=True)
class Scope:
    """The networks and traffic levels that the study covers."""

    networks: Sequence[str] = NETWORKS
    levels: Sequence[int] = LEVELS


@dataclass(frozen=True, order=True)
class Case:
    """One problem on one network, at one of the paper's traffic levels, SD_0 to SD_10."""

    network: str
    level: int
    wavelengths: int
    problem: str
    extra: bool = False
    """Whether it has the extra connections of Figure 3."""

    @classmethod
    def of(
        cls, network: str, level: int, problem: str, *, growing: bool = False, extra: bool = False
    ) -> Case:
        """Return the case with the usual wavelengths, or with a count that grows by level."""
        first, last = WAVELENGTHS[network]
        more = (last - first) * level // LEVELS[-1] if growing else 0
        return cls(network, level, first + more, problem, extra)

    @property
    def instance_name(self) -> str:
        return f"{self.network}-sd{self.level}-w{self.wavelengths}{'-extra' * self.extra}"

    @property
    def name(self) -> str:
        return f"{self.instance_name}-{self.problem}"

    @property
    def effort(self) -> tuple[bool, int, int]:
        """This key sorts the cases roughly by the time that they take."""
        return self.problem == "oas", NETWORKS.index(self.network), self.wavelengths

    def instance(self, seed: int) -> Instance:
        drawn = _draw(self.network, self.level, seed)
        instance = replace(drawn, name=self.instance_name, wavelengths=self.wavelengths)
        return with_extra_connections(instance, seed) if self.extra else instance


@cache
def _draw(network: str, level: int, seed: int) -> Instance:
    return generate(load(network), level=level, seed=seed, wavelengths=WAVELENGTHS[network][0])


def with_extra_connections(instance: Instance, seed: int) -> Instance:
    """Add a two-way connection, and the budget for it, at each extra node that is not full."""
    switching = dict(instance.switching)
    for node in EXTRA_NODES:
        switch = switching.get(node, Switch())
        if switch.connections is None or switch.budget is None:
            continue
        ports = [link.id for link in instance.links if node in (link.source, link.target)]
        if missing := [pair for pair in combinations(ports, 2) if pair not in switch.connections]:
            a, b = missing[int(random.Random(f"{seed} extra {node}").random() * len(missing))]
            switching[node] = Switch(switch.budget + 2, (*switch.connections, (a, b), (b, a)))
    return replace(instance, switching=switching)
