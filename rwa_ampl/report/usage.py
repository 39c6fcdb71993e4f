"""What a plan does with its network, counted from the lightpaths themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from rwa_ampl import verifier
from rwa_ampl.instance import Connection, Instance, Link, Pair, Switch
from rwa_ampl.plan import Plan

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


@dataclass(frozen=True)
class Usage:
    lit: Mapping[Fibre, list[int]]
    """The wavelengths in use on every fibre."""
    blocked: Mapping[Pair, int]
    """The requests left over, for each pair that has some."""

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Usage:
        lit: dict[Fibre, list[int]] = {f: [] for link in instance.links for f in fibres_of(link)}
        for path in plan.lightpaths:
            for fibre in zip(path.links, path.nodes, strict=False):
                lit[fibre].append(path.wavelength)
        carried = Counter((path.source, path.target) for path in plan.lightpaths)
        return cls(lit, Counter(instance.demands) - carried)
