"""What a plan does with its network, counted from the lightpaths themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rwa_ampl import verifier
from rwa_ampl.problem.instance import Connection, Instance, Link, Pair
from rwa_ampl.problem.plan import Blocked, Lightpath, Plan, lit_lightpaths, measured
from rwa_ampl.reading.ports import ports_by_node
from rwa_ampl.verifier.traffic import canonical_pair

Fibre = tuple[str, str]
"""(link id, the node that it leaves)."""
Switching = Mapping[str, Collection[Connection]]
"""The internal connections of each restricted node. The other nodes are fully connected."""

STATES = {"new": "new", "kept": "kept", "lit": "already lit"}


def fibres_of(link: Link) -> list[Pair]:
    """Return the (from, to) of each of the link's fibres."""
    return [(link.source, link.target), (link.target, link.source)][: 1 if link.directed else 2]


def switching_in_force(instance: Instance, plan: Plan) -> Switching:
    """Return the switching that is chosen in `oas` or given in `an`. In `full` it is empty."""
    return verifier.switching.switching_in_force(instance, plan, verifier.Rules.of(instance, plan))


def port_names(instance: Instance) -> dict[str, dict[str, str]]:
    """Name each node's ports by their neighbours, or by the links where these run in parallel."""
    nodes = ports_by_node((node.name for node in instance.nodes), instance.links)
    return {
        node: {link: link if at.links_to[far][1:] else far for link, far in at.neighbour.items()}
        for node, at in nodes.items()
    }


class ActiveLightpath(NamedTuple):
    """A lightpath that holds spectrum, whole and in segments, with their km and THz."""

    state: str
    """A key of STATES."""
    path: Lightpath
    segments: Sequence[Lightpath]


@dataclass(frozen=True)
class Usage:
    lightpaths: Sequence[ActiveLightpath]
    """The plan's lightpaths, and then those that the instance has already lit."""
    lit: Mapping[Fibre, Mapping[int, str]]
    """The wavelengths in use on every fibre, each with its lightpath's state, or `backup`.

    This covers all lightpaths, whereas the state `lit` marks only those that the instance lists.
    """
    capacity: Mapping[str, int]
    """The number of wavelengths that each link can carry."""
    regenerators: Counter[str]
    """The number in use at each node."""
    switching: Switching
    blocked: Sequence[Blocked]
    """The requests left over. A duplex pair has one entry, whichever end it is listed from."""

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Usage:
        lightpaths = _in_service(instance, plan)
        lit: dict[Fibre, dict[int, str]] = {
            (link.id, tail): {} for link in instance.links for tail, _ in fibres_of(link)
        }
        for state, _, segments in lightpaths:
            for segment in segments:
                for route, use in zip(segment.routes, (state, "backup"), strict=False):
                    # A two-way circuit also holds the fibre that leaves the far end of each link.
                    for tails in (route.nodes, route.nodes[1:])[: 1 + instance.duplex]:
                        for fibre in zip(route.links, tails, strict=False):
                            lit[fibre][segment.wavelength] = use
        capacity = {
            link.id: plan.wavelengths - sum(n <= plan.wavelengths for n in link.unavailable)
            for link in instance.links
        }
        regenerators = Counter(joint.at for entry in lightpaths for joint in entry.path.regenerated)
        switching = switching_in_force(instance, plan)
        return cls(lightpaths, lit, capacity, regenerators, switching, _blocked(instance, plan))

    def is_full(self, fibre: Fibre) -> bool:
        return len(self.lit[fibre]) >= max(self.capacity[fibre[0]], 1)


def _in_service(instance: Instance, plan: Plan) -> list[ActiveLightpath]:
    paths = [*plan.lightpaths, *lit_lightpaths(instance)]
    states = ["kept" if p.kept else "new" for p in plan.lightpaths] + ["lit"] * len(instance.lit)
    return [
        ActiveLightpath(
            state, path, measured(instance, path.segments) if path.regenerated else (path,)
        )
        for state, path in zip(states, measured(instance, paths), strict=True)
    ]


def _blocked(instance: Instance, plan: Plan) -> list[Blocked]:
    counts: Counter[tuple[Pair, str, bool]] = Counter()
    for b in plan.blocked:
        counts[canonical_pair(instance, b.source, b.target), b.reason, b.protected] += b.count
    return [Blocked(*pair, n, why, protected) for (pair, why, protected), n in counts.items() if n]
