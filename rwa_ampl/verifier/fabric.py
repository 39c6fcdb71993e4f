"""Where light can go: the fibres, and the turns that the switching allows."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from rwa_ampl.problem.instance import Connection, Instance


class Fabric:
    def __init__(self, instance: Instance, switching: Mapping[str, Iterable[Connection]]) -> None:
        """A node that `switching` leaves out is fully connected."""
        self.links = {link.id: link for link in instance.links}
        self.leaving: dict[str, dict[str, str]] = {node.name: {} for node in instance.nodes}
        """Node -> link by which light can leave it -> the node that this leads to."""
        self.entering: dict[str, list[str]] = {node.name: [] for node in instance.nodes}
        for link in instance.links:
            self._add_fibre(link.id, link.source, link.target)
            if not link.directed:
                self._add_fibre(link.id, link.target, link.source)
        self._turns: dict[str, dict[str, set[str]]] = {node: {} for node in switching}
        for node, connections in switching.items():
            for link_in, link_out in connections:
                if self.is_possible(node, link_in, link_out):
                    self._turns[node].setdefault(link_in, set()).add(link_out)

    def _add_fibre(self, link: str, tail: str, head: str) -> None:
        self.leaving[tail][link] = head
        self.entering[head].append(link)

    def is_possible(self, node: str, link_in: str, link_out: str) -> bool:
        """Whether these are two different ports of the node, one in and one out."""
        link = self.links.get(link_in)
        enters = link is not None and (
            node == link.target or (node == link.source and not link.directed)
        )
        return enters and link_in != link_out and link_out in self.leaving[node]

    def is_connected(self, node: str, link_in: str, link_out: str) -> bool:
        """Whether the switching takes light from a link that enters to a link that leaves."""
        if node in self._turns:
            return link_out in self._turns[node].get(link_in, ())
        return link_in != link_out

    def reachable_from(self, source: str) -> set[str]:
        """The nodes that some route from the source reaches. Each fibre is followed once."""
        arrivals = list(self.leaving.get(source, {}).items())
        unfollowed: dict[str, set[str]] = {source: set()}
        while arrivals:
            link_in, node = arrivals.pop()
            if node not in unfollowed:
                unfollowed[node] = set(self.leaving[node])
            if node in self._turns:
                onward = unfollowed[node].intersection(self._turns[node].get(link_in, ()))
            else:
                onward = unfollowed[node] - {link_in}
            unfollowed[node] -= onward
            arrivals.extend((link, self.leaving[node][link]) for link in onward)
        return set(unfollowed)


def two_way(instance: Instance, switching: Mapping[str, Collection[Connection]]) -> Fabric:
    """What a duplex circuit can use: the links and the connections that go both ways."""
    links = tuple(link for link in instance.links if not link.directed)
    mutual = {node: set(on) & {(b, a) for a, b in on} for node, on in switching.items()}
    return Fabric(replace(instance, links=links), mutual)
