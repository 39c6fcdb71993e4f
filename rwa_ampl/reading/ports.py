"""A node's ports, and the names that the instance format gives them."""

from __future__ import annotations

from collections.abc import Iterable

from rwa_ampl.problem.instance import Connection, Link


class Ports:
    """The links that end at one node."""

    def __init__(self, node: str) -> None:
        self.node = node
        self.neighbour: dict[str, str] = {}
        """Link id -> the node at its far end."""
        self.links_to: dict[str, list[str]] = {}
        """Neighbour -> the ids of the links to it."""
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
        """Whether the name is both a link and a neighbour, and the two differ."""
        return name in self.neighbour and self.links_to.get(name, [name]) != [name]

    def named(self, name: str) -> list[str]:
        """The links that a port's name stands for: none when it is unknown."""
        return [name] if name in self.neighbour else self.links_to.get(name, [])

    def allows(self, link_in: str, link_out: str) -> bool:
        """Whether light could pass this way, given a connection."""
        return link_in != link_out and link_in in self.entering and link_out in self.leaving

    def connections(self, first: str, second: str, directed: bool) -> set[Connection]:
        """The one-way connections meant by a connection between two named ports."""
        pairs = [(a, b) for a in self.named(first) for b in self.named(second)]
        if not directed:
            pairs += [(b, a) for a, b in pairs]
        return {pair for pair in pairs if self.allows(*pair)}


def ports_by_node(nodes: Iterable[str], links: Iterable[Link]) -> dict[str, Ports]:
    ports = {node: Ports(node) for node in nodes}
    for link in links:
        ports[link.source].add(link)
        ports[link.target].add(link)
    return ports
