"""Checks lightpaths against a network one by one, and records what each of them holds.

The verifier checks a plan's lightpaths here, and the readers check the lit and the kept ones. The
solver uses none of this to build a plan, so that a mistake of the solver's cannot hide itself.

A joint is a place where a lightpath is regenerated. Its joints divide it into segments, each of
which has one wavelength.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from rwa_ampl.problem.instance import KM_TOLERANCE, Connection, Instance, Link
from rwa_ampl.problem.plan import Backup, Lightpath
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.ports import ports_by_node

Fibre = tuple[str, str]
"""A fibre, as (link id, the node it starts at). Under duplex both directions are (link id, "")."""


class Fault(NamedTuple):
    """One way in which a lightpath breaks a rule."""

    rule: str
    """One word, such as `clash`. docs/plans.md lists them."""
    cause: str
    """The rest of a sentence that starts with the lightpath's name, without the full stop."""
    cure: str = "Correct the route."


class _Holder(NamedTuple):
    name: str
    is_lit: bool


class _Route(NamedTuple):
    """The result of checking a route, as far as it does not depend on the wavelength."""

    faults: tuple[Fault, ...]
    fibres: tuple[Fibre, ...]
    partly_unavailable: tuple[Link, ...]


class Occupancy:
    """A network under one switching, with the wavelengths and regenerators that are in use."""

    def __init__(self, instance: Instance, switching: Mapping[str, Collection[Connection]]) -> None:
        """A node that `switching` leaves out is fully connected."""
        self.instance = instance
        self.links = {link.id: link for link in instance.links}
        self.ports = ports_by_node((node.name for node in instance.nodes), instance.links)
        self.switching = {node: set(connections) for node, connections in switching.items()}
        self.holders: defaultdict[int, dict[Fibre, _Holder]] = defaultdict(dict)
        """For each wavelength, the lightpath that holds it on each fibre."""
        self.regenerated: Counter[str] = Counter()
        """The regenerators in use at each node."""
        self._routes: dict[tuple[tuple[str, ...], tuple[str, ...]], _Route] = {}

    def connects(self, node: str, link_in: str, link_out: str) -> bool:
        """Tell whether the node's switching passes light from one of its links to another."""
        connections = self.switching.get(node)
        return link_in != link_out and (connections is None or (link_in, link_out) in connections)

    def fibre(self, link: str, tail: str) -> Fibre:
        return link, "" if self.instance.duplex else tail

    def add(
        self, path: Lightpath, name: str, wavelengths: int, *, lit: bool = False
    ) -> list[Fault]:
        """Record the lightpath's wavelengths and regenerators as in use, and return its faults.

        The most basic fault comes first. `name` is what the faults of later lightpaths call this
        one. A lit lightpath may exceed the reach.
        """
        holder = _Holder(name, lit)
        faults = list(self._faults(path, path, holder, wavelengths))
        if path.backup:
            found = self._faults(path, path.backup, holder, wavelengths)
            faults += [fault._replace(cause=f"has a backup that {fault.cause}") for fault in found]
            faults += self._shared_failures(path, path.backup)
        return [fault for fault in faults if not (lit and fault.rule == "reach")]

    def _faults(
        self, path: Lightpath, route: Lightpath | Backup, holder: _Holder, wavelengths: int
    ) -> Iterator[Fault]:
        """Split the route or backup where it is regenerated, then check and hold each segment."""
        nodes, links = tuple(route.nodes), tuple(route.links)
        joints = path.regenerated if route is path else ()
        if len(nodes) != len(links) + 1 or not links:
            sizes = f"{len(nodes)} nodes and {len(links)} links" if links else "no links"
            yield Fault("route", f"has {sizes}, and so no route", "List its links, in order.")
            return
        if joints and (fault := _misplaced_joint(path)):
            yield fault
            return
        hops = [0, *(joint.hop for joint in joints), len(links)]
        in_use = [path.wavelength, *(joint.wavelength for joint in joints)]
        for (start, end), wavelength in zip(pairwise(hops), in_use, strict=True):
            segment = self._route(nodes[start : end + 1], links[start:end])
            if route is not path:  # `_shared_failures` reports shared links, so skip them here
                own = tuple(fibre for fibre in segment.fibres if fibre[0] not in path.links)
                segment = segment._replace(fibres=own)
            elif not 1 <= wavelength <= wavelengths or wavelength % 1:
                cause = f"is on wavelength {wavelength}, outside 1..{wavelengths}"
                more = f"Correct it, or plan with at least {wavelength} wavelengths."
                yield Fault("wavelength", cause, more if wavelength > 0 else "Count from 1.")
            yield from segment.faults
            yield from self._hold(segment, wavelength, holder)
        if (nodes[0], nodes[-1]) != (path.source, path.target):
            cause = f"has a route from {quote(nodes[0])} to {quote(nodes[-1])}"
            yield Fault("route", cause, "Correct the route, or its ends.")
        for joint in joints:
            self.regenerated[joint.at] += 1
            needed, there = self.regenerated[joint.at], self.instance.regenerators.get(joint.at, 0)
            if needed > there:
                cause = f"brings the regenerators in use at {quote(joint.at)} to {needed}"
                cure = "Give the node more under `regenerators`."
                yield Fault("regenerator", f"{cause}, and the node has {there}", cure)

    def _hold(self, segment: _Route, wavelength: int, holder: _Holder) -> Iterator[Fault]:
        for lacking in segment.partly_unavailable:
            if wavelength in lacking.unavailable:
                cause = f"uses wavelength {wavelength} on the link {quote(lacking.id)}"
                cure = "Correct the wavelength, or the link's `unavailable`."
                yield Fault("unavailable", f"{cause}, where it is unavailable", cure)
        holders = self.holders[wavelength]
        for fibre in segment.fibres:
            other, (link, tail) = holders.get(fibre), fibre
            if other is None:
                holders[fibre] = holder
            elif other is holder:
                yield Fault(
                    "clash", f"uses the link {quote(link)} twice on wavelength {wavelength}"
                )
            else:
                place, cure = f"the link {quote(link)}", "Correct or remove one of the two."
                if self.instance.duplex:
                    cure += " Under duplex, a circuit is listed once and holds both directions."
                else:
                    place = f"the fibre of {quote(link)} that leaves {quote(tail)}"
                cause = f"clashes with {other.name}: both use wavelength {wavelength} on {place}"
                yield Fault("lit" if other.is_lit else "clash", cause, cure)

    def _route(self, nodes: tuple[str, ...], links: tuple[str, ...]) -> _Route:
        """Check the route of one segment. Many lightpaths share a route, so it is cached."""
        if (nodes, links) not in self._routes:
            faults, fibres = [], []
            for link, tail, head in zip(links, nodes, nodes[1:], strict=False):
                ports = self.ports.get(tail)
                if ports and link in ports.leaving and ports.neighbour[link] == head:
                    fibres.append(self.fibre(link, tail))
                else:
                    faults.append(self._why_no_fibre(link, tail, head))
            taken = [self.links[link] for link, _ in fibres]
            faults = faults or list(self._route_faults(nodes, taken))
            partly_unavailable = tuple(link for link in taken if link.unavailable)
            self._routes[nodes, links] = _Route(tuple(faults), tuple(fibres), partly_unavailable)
        return self._routes[nodes, links]

    def _why_no_fibre(self, name: str, tail: str, head: str) -> Fault:
        link = self.links.get(name)
        if link is None:
            cure = "Correct the id, or the route if the link is gone."
            if self.ports.get(tail):
                cure += f" The links at {quote(tail)} are {listing(self.ports[tail].neighbour)}."
            return Fault("route", f"uses the unknown link {quote(name)}", cure)
        if (link.source, link.target) == (head, tail):
            return Fault("route", f"leaves {quote(tail)} against the one-way link {quote(name)}")
        step = f"leave {quote(tail)}" + (f" for {quote(head)}" if head != tail else "")
        ends = f"{quote(link.source)} and {quote(link.target)}"
        cause = f"cannot {step} by the link {quote(name)}, which joins {ends}"
        return Fault("route", cause, "List the links in order, from the source.")

    def _route_faults(self, nodes: tuple[str, ...], links: list[Link]) -> Iterator[Fault]:
        """Check a route along real fibres against duplex, the switching and the reach."""
        duplex, reach = self.instance.duplex, self.instance.reach_km
        for link in links:
            if duplex and link.directed:
                cause = f"is two-way under duplex, but uses the one-way link {quote(link.id)}"
                yield Fault("duplex", cause, "Make the link two-way, or correct the route.")
        for node, (first, second) in zip(nodes[1:], pairwise(x.id for x in links), strict=False):
            if first == second:
                cause = f"turns back at {quote(node)} through the port {quote(first)}"
                yield Fault("switching", cause)
            elif not self.connects(node, first, second):
                yield _missing_connection("switching", node, first, second)
            elif duplex and not self.connects(node, second, first):
                yield _missing_connection("duplex", node, second, first)
        km = sum(link.km or 0 for link in links)
        if reach is not None and km > reach + KM_TOLERANCE:
            span = f"from {quote(nodes[0])} to {quote(nodes[-1])}"
            yield Fault(
                "reach",
                f"is {km:.10g} km long {span}, past the reach of {reach:.10g} km",
                "Raise reach_km, or list it under `lit`, which may exceed the reach.",
            )

    def _shared_failures(self, path: Lightpath, backup: Backup) -> Iterator[Fault]:
        for link in dict.fromkeys(path.links):
            if link in backup.links:
                yield Fault("backup", f"shares the link {quote(link)} with its backup")
        ours, theirs = (
            {risk for link in route.links if link in self.links for risk in self.links[link].risks}
            for route in (path, backup)
        )
        for risk in sorted(ours & theirs):
            cause = f"shares the risk {quote(risk)} with its backup"
            yield Fault("risk", cause, "Check the links' risks.")


def _misplaced_joint(path: Lightpath) -> Fault | None:
    cure = "A joint's `hop` counts the links before it. List the joints in order."
    if path.backup:
        cause = "has a backup and is regenerated, which a protected lightpath cannot be"
        return Fault("regenerator", cause, "Remove one of the two.")
    previous = 0
    for joint in path.regenerated:
        said = f"is regenerated at {quote(joint.at)} with hop {joint.hop}"
        if joint.hop not in range(previous + 1, len(path.links)):
            where = f"after hop {previous} and before its end at hop {len(path.links)}"
            return Fault("regenerator", f"{said}, which is not {where}", cure)
        if (node := path.nodes[joint.hop]) != joint.at:
            return Fault("regenerator", f"{said}, but its route is then at {quote(node)}", cure)
        previous = joint.hop
    return None


def _missing_connection(rule: str, node: str, link_in: str, link_out: str) -> Fault:
    needed = f"a connection at {quote(node)} from {quote(link_in)} to {quote(link_out)}"
    cure = "Add it to the node's connections, or plan with --problem oas or full."
    return Fault(rule, f"needs {needed}, and there is none", cure)
