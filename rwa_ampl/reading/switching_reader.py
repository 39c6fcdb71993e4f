"""Reads the `switching` section of an instance, and resolves the names of ports to links."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from rwa_ampl.problem.instance import Connection, Switch
from rwa_ampl.reading.findings import Findings, Typo, listing, quote
from rwa_ampl.reading.limits import MAX_BUDGET
from rwa_ampl.reading.ports import Ports
from rwa_ampl.reading.yaml_tree import Table, Value, is_null
from rwa_ampl.reading.yaml_values import Shape, ValueReader, given

SWITCH = Shape(
    "a node's switching", "{budget: 4, connections: [[A, B]]}", optional=("budget", "connections")
)
CONNECTION = Shape(
    "a connection",
    "[A, B] or {from: A, to: B, directed: true}",
    required=("from", "to"),
    optional=("directed",),
    as_list=True,
)


class SwitchingReader(ValueReader):
    def __init__(
        self, findings: Findings, ports: Mapping[str, Ports], links_are_sound: bool
    ) -> None:
        super().__init__(findings)
        self.ports = ports
        self.links_are_sound = links_are_sound

    def read(
        self, section: Value | None, known_node: Callable[[Value], str | None]
    ) -> dict[str, Switch]:
        if section is None:
            return {}
        if not isinstance(section, Table):
            self.refuse(section, "'switching' must be a mapping", "Write `A: {budget: 4}`.")
            return {}
        switching = {}
        for key, value in section.entries.values():
            node = known_node(key)
            fields = {} if is_null(value) else self.record(value, SWITCH)
            budget = self.whole(given(fields.get("budget")), "budget", 0, MAX_BUDGET)
            if node is None:
                continue
            connections = self._connections(fields.get("connections"), self.ports[node])
            if budget is not None or connections is not None:
                switching[node] = Switch(budget, connections)
        return switching

    def _connections(self, value: Value | None, ports: Ports) -> tuple[Connection, ...] | None:
        if value is None:
            return None
        if is_null(value):
            self.findings.add(
                value.line,
                "'connections' is blank, which could mean none or all.",
                "Write `connections: []` to let nothing through, or remove the key.",
            )
        written: dict[tuple[str, str, bool], int] = {}  # a repeat is expanded only once
        for item in self.items(value, "connections"):
            fields = self.record(item, CONNECTION)
            first = self._port(fields.get("from"), ports)
            second = self._port(fields.get("to"), ports)
            directed = self.flag(fields.get("directed"), "directed")
            if first is not None and second is not None:
                written.setdefault((first, second, directed), item.line)
        connections: set[Connection] = set()
        for (first, second, directed), line in written.items():
            meant = ports.connections(first, second, directed)
            if not meant and self.links_are_sound:
                self.findings.add(line, *_why_impossible(first, second, ports))
            connections |= meant
        return tuple(sorted(connections))

    def _port(self, value: Value | None, ports: Ports) -> str | None:
        name = self.name(value)
        if value is None or name is None:
            return None
        if ports.is_ambiguous(name):
            self.findings.add(
                value.line,
                f"{quote(name)} is ambiguous at {quote(ports.node)}: it could mean the neighbour, "
                f"or the link of that id to {quote(ports.neighbour[name])}.",
                "Give the link another id.",
            )
        elif ports.named(name):
            return name
        elif self.links_are_sound:
            # Link ids resemble one another, so the nearest to a removed link's id would mislead.
            # Only a name of about the same length, or an id with the same letters, is offered.
            alike = [other for other in ports.links_to if abs(len(other) - len(name)) <= 2]
            alike += [link for link in ports.neighbour if set(link.lower()) == set(name.lower())]
            node = quote(ports.node)
            cause = f"{quote(name)} is not a neighbour of {node}, nor one of its links."
            known = f"{listing(ports.links_to)}, by the links {listing(ports.neighbour)}"
            cure = f"Its neighbours are {known}." if ports else "It has no links."
            typo = None if name in self.ports else Typo(name, alike)
            self.findings.add(value.line, cause, cure, typo)
        return None


def _why_impossible(first: str, second: str, ports: Ports) -> tuple[str, str]:
    connection = f"the connection from {quote(first)} to {quote(second)} at {quote(ports.node)}"
    if len({*ports.named(first), *ports.named(second)}) == 1:
        return f"{connection} joins a port to itself.", "Name two different ports."
    return f"{connection} runs against a one-way link.", "Check the directions, or remove it."
