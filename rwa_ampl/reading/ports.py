"""Describes each node's ports, and what an instance says of the connections between them."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from rwa_ampl.problem.instance import Connection, Instance, Link


class Ports:
    """The ports of one node. Each link that ends there is one port, and is known by its id."""

    def __init__(self, node: str) -> None:
        self.node = node
        self.neighbour: dict[str, str] = {}
        """The node at the far end of each link."""
        self.links_to: dict[str, list[str]] = {}
        """The ids of the links to each neighbour."""
        self.entering: set[str] = set()
        self.leaving: set[str] = set()

    def __len__(self) -> int:
        return len(self.neighbour)

    def add(self, link: Link) -> None:
        far_end = link.target if link.source == self.node else link.source
        self.neighbour[link.id] = far_end
        self.links_to.setdefault(far_end, []).append(link.id)
        if not link.directed or link.target == self.node:
            self.entering.add(link.id)
        if not link.directed or link.source == self.node:
            self.leaving.add(link.id)

    def is_ambiguous(self, name: str) -> bool:
        """Tell whether a name is both a link's id and a neighbour, and so means different ports."""
        return name in self.neighbour and self.links_to.get(name, [name]) != [name]

    def named(self, name: str) -> list[str]:
        """Return the links that a name means: the link of that id, or all to that neighbour."""
        return [name] if name in self.neighbour else self.links_to.get(name, [])

    def allows(self, link_in: str, link_out: str) -> bool:
        """Tell whether a connection is possible from the first link to the second."""
        return link_in != link_out and link_in in self.entering and link_out in self.leaving

    def count_possible(self) -> int:
        """Return the number of one-way connections that the node has when fully connected."""
        return len(self.entering) * len(self.leaving) - len(self.entering & self.leaving)

    def connections(self, first: str, second: str, directed: bool) -> set[Connection]:
        """Return the one-way connections meant by a connection between two named ports."""
        pairs = [(a, b) for a in self.named(first) for b in self.named(second)]
        if not directed:
            pairs += [(b, a) for a, b in pairs]
        return {pair for pair in pairs if self.allows(*pair)}

    def uncovered(self, connections: Collection[Connection]) -> tuple[list[str], list[str]]:
        """Return the input ports and the output ports that these connections leave unconnected.

        The paper's rule (15) asks that there be none. A port that has no possible connection is
        exempt.
        """
        ins = self.entering - {link_in for link_in, _ in connections}
        outs = self.leaving - {link_out for _, link_out in connections}
        return (
            sorted(port for port in ins if self.leaving - {port}),
            sorted(port for port in outs if self.entering - {port}),
        )


def ports_by_node(nodes: Iterable[str], links: Iterable[Link]) -> dict[str, Ports]:
    ports = {node: Ports(node) for node in nodes}
    for link in links:
        ports[link.source].add(link)
        ports[link.target].add(link)
    return ports


def given_connections(instance: Instance) -> dict[str, tuple[Connection, ...]]:
    """Return the connections of each node that problem `an` restricts."""
    switching = instance.switching.items()
    return {node: given.connections for node, given in switching if given.connections is not None}


def connection_budgets(instance: Instance) -> dict[str, int]:
    """Return the most one-way connections allowed at each node that problem `oas` restricts.

    A node without a stated budget may have as many connections as it is given.
    """
    return {
        node: len(given.connections or ()) if given.budget is None else given.budget
        for node, given in instance.switching.items()
        if given.budget is not None or given.connections is not None
    }
