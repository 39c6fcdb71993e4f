"""What a plan does with its network, counted from the lightpaths themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rwa_ampl import verifier
from rwa_ampl.problem.instance import Connection, Instance, Link, Switch
from rwa_ampl.problem.plan import Blocked, Lightpath, Plan, measured
from rwa_ampl.reading.standing import Standing
from rwa_ampl.verifier.traffic import Request, pooled

Fibre = tuple[str, str]
"""(link id, the node that it leaves)."""


def fibres_of(link: Link) -> list[Fibre]:
    return [(link.id, link.source)] + [(link.id, link.target)] * (not link.directed)


def switching_in_force(instance: Instance, plan: Plan) -> Mapping[str, Collection[Connection]]:
    """The connections of each restricted node: chosen in `oas`, given in `an`, none in `full`."""
    return verifier.switching.switching_in_force(instance, plan, verifier.Rules.of(instance, plan))


def budget_of(instance: Instance, node: str) -> int | None:
    """The node's budget in `oas`: as stated, or else the count of its given connections."""
    switch = instance.switching.get(node, Switch())
    if switch.budget is None and switch.connections is not None:
        return len(switch.connections)
    return switch.budget


def port_names(instance: Instance) -> dict[str, dict[str, str]]:
    """For each node and link: the neighbour, or the link's id where links run in parallel."""
    ports: dict[str, dict[str, str]] = {node.name: {} for node in instance.nodes}
    parallel = Counter(frozenset((link.source, link.target)) for link in instance.links)
    for link in instance.links:
        alone = parallel[frozenset((link.source, link.target))] == 1
        ports[link.source][link.id] = link.target if alone else link.id
        ports[link.target][link.id] = link.source if alone else link.id
    return ports


class InService(NamedTuple):
    state: str
    """`new`, `kept`, or `lit` for one of the instance's own."""
    path: Lightpath


@dataclass(frozen=True)
class Usage:
    lightpaths: Sequence[InService]
    """The plan's and then the instance's, with their km and THz."""
    lit: Mapping[Fibre, Mapping[int, str]]
    """The wavelengths in use on every fibre, each with its lightpath's state, or `backup`."""
    capacity: Mapping[str, int]
    """The wavelengths that each link can carry."""
    blocked: Mapping[Request, Blocked]
    """The requests left over. A duplex pair has one entry, whichever end it is listed from."""

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Usage:
        lightpaths = _in_service(instance, plan)
        lit: dict[Fibre, dict[int, str]] = {
            fibre: {} for link in instance.links for fibre in fibres_of(link)
        }
        for state, path in lightpaths:
            for route, use in zip(path.routes, (state, "backup"), strict=False):
                for tails in (route.nodes, route.nodes[1:])[: 1 + instance.duplex]:
                    for fibre in zip(route.links, tails, strict=False):
                        lit[fibre][path.wavelength] = use
        capacity = {
            link.id: plan.wavelengths - sum(n <= plan.wavelengths for n in link.unavailable)
            for link in instance.links
        }
        return cls(lightpaths, lit, capacity, _blocked(instance, plan))

    def is_full(self, fibre: Fibre) -> bool:
        return 0 < len(self.lit[fibre]) >= self.capacity[fibre[0]]


def _in_service(instance: Instance, plan: Plan) -> list[InService]:
    paths = list(plan.lightpaths)
    states = ["kept" if path.kept else "new" for path in paths] + ["lit"] * len(instance.lit)
    standing = Standing(instance)
    for lit in instance.lit:
        nodes = standing.nodes(lit.source, lit.links)
        paths.append(Lightpath(lit.source, lit.target, lit.wavelength, nodes, lit.links))
    return list(map(InService, states, measured(instance, paths)))


def _blocked(instance: Instance, plan: Plan) -> dict[Request, Blocked]:
    blocked: dict[Request, Blocked] = {}
    for entry in plan.blocked:
        request = pooled(instance, entry.source, entry.target), entry.protected
        if entry.count:
            before = blocked[request].count if request in blocked else 0
            blocked[request] = replace(entry, count=before + entry.count)
    return blocked
