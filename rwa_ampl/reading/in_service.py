"""Checks that the lightpaths in service before planning begins, lit or kept, fit the network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from rwa_ampl.problem.instance import Connection, Instance
from rwa_ampl.problem.plan import Lightpath, lit_lightpaths
from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.occupancy import Fault, Occupancy
from rwa_ampl.reading.ports import Ports, connection_budgets, given_connections


def check_problem(
    instance: Instance, problem: str, *, cover_ports: bool = True, budgets: bool = True
) -> None:
    """Raise InputError unless the problem's switching can carry a valid instance's lit lightpaths.

    `cover_ports=False` drops the paper's rule (15), that every port has a connection.
    `budgets=False` ignores the nodes' budgets, for an edited model that has its own.
    """
    if instance.lit:
        findings = Findings(instance.path or instance.name)
        InService(instance, problem, cover_ports, budgets).add_lit(findings)
        findings.raise_any()


def connections_used(path: Lightpath, duplex: bool) -> Iterator[tuple[str, Connection]]:
    """Yield (node, one-way connection) for each that a lightpath needs. Regeneration needs none."""
    for route in (route for segment in path.segments for route in segment.routes):
        for node, first, second in zip(route.nodes[1:], route.links, route.links[1:], strict=False):
            yield node, (first, second)
            if duplex:
                yield node, (second, first)


class InService:
    """The lightpaths in service so far. In `oas`, their connections must fit the budgets."""

    def __init__(
        self, instance: Instance, problem: str, cover_ports: bool = True, budgets: bool = True
    ) -> None:
        self._instance, self._cover_ports = instance, cover_ports
        self._occupancy = Occupancy(
            instance, given_connections(instance) if problem == "an" else {}
        )
        self._budgets = connection_budgets(instance) if problem == "oas" and budgets else {}
        self._installed: defaultdict[str, set[Connection]] = defaultdict(set)

    def add_lit(self, findings: Findings) -> None:
        """Add the instance's lit lightpaths, and note the first fault of each."""
        instance = self._instance
        for index, path in enumerate(lit_lightpaths(instance)):
            line = instance.lit[index].line
            name = f"on line {line} of the instance" if line else f"lit[{index}]"
            fault = self.add(path, f"the lit lightpath {name}", instance.wavelengths, lit=True)
            if path.source == path.target:
                fault = Fault("route", "joins a node to itself", "Correct it, or remove it.")
            if fault:
                place = "" if line else f"{name}: "
                ends = f"from {quote(path.source)} to {quote(path.target)}"
                findings.add(line, f"{place}the lit lightpath {ends} {fault.cause}.", fault.cure)

    def add(self, path: Lightpath, name: str, wavelengths: int, *, lit: bool) -> Fault | None:
        """Add one lightpath, and return its first fault."""
        if faults := self._occupancy.add(path, name, wavelengths, lit=lit):
            return faults[0]
        grown = []
        for node, connection in connections_used(path, self._instance.duplex):
            if node in self._budgets and connection not in self._installed[node]:
                self._installed[node].add(connection)
                grown.append(node)
        return next(filter(None, map(self._over_budget, grown)), None)

    def _over_budget(self, node: str) -> Fault | None:
        installed, budget = self._installed[node], self._budgets[node]
        least = len(installed)
        if self._cover_ports:
            least += _needed_to_cover(self._occupancy.ports[node], installed)
        if least <= budget:
            return None
        cause = f"brings the one-way connections in use at {quote(node)} to {len(installed)}"
        cure = f"Give it a budget of at least {least}"
        if len(installed) > budget:
            return Fault("budget", f"{cause}, over its budget of {budget}", f"{cure}.")
        return Fault(
            "cover_ports",
            f"{cause}, so that its budget of {budget} cannot connect every port, as rule (15) asks",
            f"{cure}, or drop the rule with --no-cover-ports.",
        )


def _needed_to_cover(ports: Ports, installed: set[Connection]) -> int:
    """Return the fewest further connections that give every port one, as rule (15) asks."""
    ins, outs = ports.uncovered(installed)
    if len(ins) == 1 and ins == outs:  # a port cannot be connected to itself
        return 2
    return max(len(ins), len(outs))
