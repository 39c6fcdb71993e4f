"""Lightpaths that stand before planning begins, lit or kept, and whether they fit the network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rwa_ampl.problem.instance import Connection, Instance, Lit
from rwa_ampl.reading.findings import Findings, Typo, quote
from rwa_ampl.reading.ports import Ports, ports_by_node


class Fault(NamedTuple):
    cause: str
    """The rest of a sentence that starts with the lightpath's label."""
    cure: str
    typo: Typo | None = None


class Standing:
    """Takes lightpaths one by one, and notes the wavelengths and connections that they hold."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.links = {link.id: link for link in instance.links}
        self._ports = ports_by_node((node.name for node in instance.nodes), instance.links)
        self._holders: dict[tuple[str, str, int], str] = {}
        self._installed: defaultdict[str, set[Connection]] = defaultdict(set)

    def route_fault(self, source: str, target: str, links: Sequence[str]) -> Fault | None:
        """Why light cannot follow these links, whatever the switching."""
        if not links:
            return Fault("has no links.", "List their ids, in order.")
        node, previous, taken = source, None, set()
        for name in links:
            link = self.links.get(name)
            if link is None:
                cure = "Name each link by its id, which is FROM-TO where it is given none."
                return Fault(f"uses the unknown link {quote(name)}.", cure, Typo(name, self.links))
            if node not in (link.source, link.target):
                return Fault(
                    f"cannot leave {quote(node)} by the link {quote(name)}, which joins "
                    f"{quote(link.source)} and {quote(link.target)}.",
                    f"List the links in order, starting at {quote(source)}.",
                )
            if link.directed and self.instance.duplex:
                cause = f"is two-way under duplex, but uses the one-way link {quote(name)}."
                return Fault(cause, "Make the link two-way, or correct the route.")
            if link.directed and node != link.source:
                return Fault(f"runs against the one-way link {quote(name)}.", "Correct the route.")
            if name == previous or self._channel(name, node, 0) in taken:
                return Fault(f"uses the link {quote(name)} twice.", "Correct the route.")
            taken.add(self._channel(name, node, 0))
            node, previous = self._ports[node].neighbour[name], name
        if node != target:
            return Fault(f"has links that end at {quote(node)}.", "Correct the links, or the end.")
        return None

    def nodes(self, source: str, links: Sequence[str]) -> tuple[str, ...]:
        """The nodes along a route that has no fault."""
        nodes = [source]
        for link in links:
            nodes.append(self._ports[nodes[-1]].neighbour[link])
        return tuple(nodes)

    def hold(self, holder: str, source: str, links: Sequence[str], wavelength: int) -> Fault | None:
        """Take the wavelength along a route, unless it is dark or held somewhere."""
        tails = self.nodes(source, links)
        channels = [self._channel(*hop, wavelength) for hop in zip(links, tails, strict=False)]
        for link, channel in zip(links, channels, strict=True):
            place = f"wavelength {wavelength} on the link {quote(link)}"
            if wavelength in self.links[link].unavailable:
                cure = "Correct the wavelength, or the link's `unavailable`."
                return Fault(f"uses {place}, where it is unavailable.", cure)
            if channel in self._holders:
                cure = "Correct or remove one of the two."
                if self.instance.duplex:
                    cure += " Under duplex, a circuit is listed once and holds both directions."
                return Fault(f"clashes with {self._holders[channel]}: both use {place}.", cure)
        self._holders.update(dict.fromkeys(channels, holder))
        return None

    def connect(
        self, source: str, links: Sequence[str], problem: str, cover_ports: bool, budgets: bool
    ) -> Fault | None:
        """Take a route's connections: the given ones in `an`, and within the budgets in `oas`."""
        for node, *turn in zip(self.nodes(source, links)[1:], links, links[1:], strict=False):
            switch = self.instance.switching.get(node)
            if switch is None:
                continue
            needed = [(turn[0], turn[1]), (turn[1], turn[0])][: 1 + self.instance.duplex]
            fault = None
            if problem == "an" and switch.connections is not None:
                fault = _missing(node, needed, switch.connections)
            elif problem == "oas" and budgets and not self._installed[node].issuperset(needed):
                self._installed[node].update(needed)
                if switch.budget is not None:
                    fault = self._over_budget(node, switch.budget, cover_ports)
                elif switch.connections is not None:
                    fault = self._over_budget(node, len(switch.connections), cover_ports)
            if fault:
                return fault
        return None

    def _channel(self, link: str, tail: str, wavelength: int) -> tuple[str, str, int]:
        """A wavelength on one fibre, or under duplex on both."""
        return link, "" if self.instance.duplex else tail, wavelength

    def _over_budget(self, node: str, budget: int, cover_ports: bool) -> Fault | None:
        installed = self._installed[node]
        least = len(installed) + (_to_cover(self._ports[node], installed) if cover_ports else 0)
        if least <= budget:
            return None
        cause = f"brings the one-way connections in use at {quote(node)} to {len(installed)}"
        cure = f"Give it a budget of at least {least}"
        if len(installed) > budget:
            return Fault(f"{cause}, over its budget of {budget}.", f"{cure}.")
        return Fault(
            f"{cause}, so that its budget of {budget} cannot connect every port, "
            "as rule (15) asks.",
            f"{cure}, or drop the rule with --no-cover-ports.",
        )


def check_problem(
    instance: Instance, problem: str, *, cover_ports: bool = True, budgets: bool = True
) -> None:
    """Raise InputError unless the problem's switching can carry a valid instance's lit lightpaths.

    `cover_ports=False` drops rule (15), and `budgets=False` is for a model that replaces them.
    """
    if instance.lit:
        with_lit(instance, problem, cover_ports, budgets)


def with_lit(instance: Instance, problem: str, cover_ports: bool, budgets: bool) -> Standing:
    """The network, with its lit lightpaths in place."""
    standing, findings = Standing(instance), Findings(instance.path or instance.name)
    note_lit_faults(standing, findings)
    findings.raise_any()
    for index, lit in enumerate(instance.lit):
        if fault := standing.connect(lit.source, lit.links, problem, cover_ports, budgets):
            _note(findings, index, lit, fault)
    findings.raise_any()
    return standing


def note_lit_faults(standing: Standing, findings: Findings) -> None:
    """Put the lit lightpaths in place, and note what is wrong with them under any switching."""
    for index, lit in enumerate(standing.instance.lit):
        if fault := next(filter(None, _lit_faults(standing, index, lit)), None):
            _note(findings, index, lit, fault)


def _lit_faults(standing: Standing, index: int, lit: Lit) -> Iterator[Fault | None]:
    """Each check relies on the ones before."""
    instance = standing.instance
    if lit.source == lit.target:
        yield Fault("joins a node to itself.", "Correct it, or remove it.")
    yield standing.route_fault(lit.source, lit.target, lit.links)
    if lit.wavelength > instance.wavelengths:
        yield Fault(
            f"is on wavelength {lit.wavelength}, outside 1..{instance.wavelengths}.",
            f"Correct it, or plan with at least {lit.wavelength} wavelengths.",
        )
    place = f"on line {lit.line} of the instance" if lit.line else f"lit[{index}]"
    yield standing.hold(f"the lit lightpath {place}", lit.source, lit.links, lit.wavelength)


def _note(findings: Findings, index: int, lit: Lit, fault: Fault) -> None:
    label = f"the lit lightpath from {quote(lit.source)} to {quote(lit.target)}"
    place = "" if lit.line else f"lit[{index}]: "
    findings.add(lit.line, f"{place}{label} {fault.cause}", fault.cure, fault.typo)


def _missing(node: str, needed: Sequence[Connection], given: Sequence[Connection]) -> Fault | None:
    for link_in, link_out in needed:
        if (link_in, link_out) not in given:
            return Fault(
                f"needs a connection at {quote(node)} from {quote(link_in)} to {quote(link_out)}, "
                "and there is none.",
                "Add it to the node's connections, or plan with --problem oas or full.",
            )
    return None


def _to_cover(ports: Ports, installed: set[Connection]) -> int:
    """The fewest further connections with which every port has one, as rule (15) asks."""
    ins = {link for link in ports.entering if ports.leaving - {link}}
    outs = {link for link in ports.leaving if ports.entering - {link}}
    ins -= {link_in for link_in, _ in installed}
    outs -= {link_out for _, link_out in installed}
    if len(ins) == 1 and ins == outs:  # a port cannot be connected to itself
        return 2
    return max(len(ins), len(outs))
