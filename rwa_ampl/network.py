"""The expanded graph of one problem: fibres, and the connections that lead from one to the next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from rwa_ampl.errors import InputError
from rwa_ampl.instance import Connection, Instance, Pair, Switch

if TYPE_CHECKING:
    import networkx as nx

PROBLEMS = ("an", "oas", "full")

Route = tuple[int, ...]
"""Fibres, by number."""

Configuration = tuple[Route, ...]
"""Routes that share one wavelength, sorted."""

Wavelengths = Counter[Configuration]
"""How many wavelengths each configuration has."""

# MathProg takes symbols of 100 bytes, and cuts the name alpha[s,d,l] at 255.
_NODE_BYTES, _ARC_BYTES = 100, 36


@dataclass(frozen=True)
class Fibre:
    link: str
    tail: str
    head: str
    km: float | None


class Network:
    """Fibres and connections are numbered. Nodes go by their symbol: the name used in the data.

    That is the node's own name, unless it is too long for MathProg.
    """

    def __init__(self, instance: Instance, problem: str, cover_ports: bool = True) -> None:
        self.instance, self.problem, self.cover_ports = instance, problem, cover_ports
        self.wavelengths = instance.wavelengths
        names = [node.name for node in instance.nodes]
        self.nodes = _symbols(names, "node", _NODE_BYTES)
        self.name_of = dict(zip(self.nodes, names, strict=True))
        symbol = dict(zip(names, self.nodes, strict=True))
        self.demands = {(symbol[s], symbol[d]): n for (s, d), n in instance.demands.items()}

        self.fibres: list[Fibre] = []
        for link in instance.links:
            ends = symbol[link.source], symbol[link.target]
            for tail, head in [ends] if link.directed else [ends, ends[::-1]]:
                self.fibres.append(Fibre(link.id, tail, head, link.km))
        self.leaving: dict[str, list[int]] = {node: [] for node in self.nodes}
        self.entering: dict[str, list[int]] = {node: [] for node in self.nodes}
        for number, fibre in enumerate(self.fibres):
            self.leaving[fibre.tail].append(number)
            self.entering[fibre.head].append(number)

        self.connections: dict[tuple[int, int], int] = {}
        """The number of the connection from one fibre to another."""
        self.restricted: list[str] = []
        """The nodes that are not simply fully connected."""
        self.budgets: dict[str, int] = {}
        self.candidates: dict[str, list[int]] = {}
        """In `oas`, the connections to choose from at each node that has a budget."""
        self.given: set[int] = set()
        """The candidates that `an` would use."""
        for node, name in self.name_of.items():
            self._connect(node, instance.switching.get(name, Switch()))
        self.ends = list(self.connections)
        """The two fibres of each connection."""
        self.after: list[list[tuple[int, int]]] = [[] for _ in self.fibres]
        self.before: list[list[tuple[int, int]]] = [[] for _ in self.fibres]
        for (into, out), connection in self.connections.items():
            self.after[into].append((out, connection))
            self.before[out].append((into, connection))
        self.choices = frozenset(c for at_node in self.candidates.values() for c in at_node)
        self._label_arcs()
        if cover_ports:
            self._check_budgets()

    def pair(self, route: Route) -> Pair:
        return self.fibres[route[0]].tail, self.fibres[route[-1]].head

    def path(self, route: Route) -> list[str]:
        """The names of the nodes along a route."""
        nodes = [self.fibres[route[0]].tail, *(self.fibres[fibre].head for fibre in route)]
        return [self.name_of[node] for node in nodes]

    def crossings(self, route: Route) -> list[int]:
        """The connections that a route takes."""
        return [self.connections[step] for step in pairwise(route)]

    def chosen(self, routes: Iterable[Route]) -> list[int]:
        """The candidate connections that some routes take."""
        return [c for route in routes for c in self.crossings(route) if c in self.choices]

    def carried(self, routes: Iterable[Route]) -> Counter[Pair]:
        return Counter(map(self.pair, routes))

    def total(self, wavelengths: Mapping[Configuration, int]) -> Counter[Pair]:
        """The routes per pair on all wavelengths together."""
        total: Counter[Pair] = Counter()
        for configuration, copies in wavelengths.items():
            for route in configuration:
                total[self.pair(route)] += copies
        return total

    def node_of(self, connection: int) -> str:
        return self.fibres[self.ends[connection][0]].head

    def links_of(self, connection: int) -> Connection:
        into, out = self.ends[connection]
        return self.fibres[into].link, self.fibres[out].link

    def expanded_graph(self) -> nx.DiGraph[tuple[str, str, str]]:
        """The paper's expanded graph. Each port is two vertices, (node, link, "in" or "out").

        Splitting the ports keeps light from chaining two connections. Each arc has the `label`
        that it goes by in the data, and its `kind`: "fibre" or "connection".
        """
        import networkx as nx

        graph: nx.DiGraph[tuple[str, str, str]] = nx.DiGraph()
        starts = [(fibre.tail, fibre.link, "out") for fibre in self.fibres]
        ends = [(fibre.head, fibre.link, "in") for fibre in self.fibres]
        for start, end, label in zip(starts, ends, self.fibre_labels, strict=True):
            graph.add_edge(start, end, label=label, kind="fibre")
        for (into, out), label in zip(self.ends, self.connection_labels, strict=True):
            graph.add_edge(ends[into], starts[out], label=label, kind="connection")
        return graph

    def _connect(self, node: str, switch: Switch) -> None:
        given = None if switch.connections is None else set(switch.connections)
        choose = self.problem == "oas" and switch != Switch()
        keep_given = self.problem == "an" and given is not None
        if choose or keep_given:
            self.restricted.append(node)
        if choose:
            self.budgets[node] = len(given or ()) if switch.budget is None else switch.budget
            self.candidates[node] = []
        for into in self.entering[node]:
            for out in self.leaving[node]:
                links = self.fibres[into].link, self.fibres[out].link
                is_given = given is None or links in given
                if links[0] == links[1] or (keep_given and not is_given):
                    continue
                number = self.connections[into, out] = len(self.connections)
                if choose:
                    self.candidates[node].append(number)
                    if is_given:
                        self.given.add(number)

    def _label_arcs(self) -> None:
        """Readable names for the data: A>B for a fibre, A>B>C for a connection at B."""
        fibres = [f"{fibre.tail}>{fibre.head}" for fibre in self.fibres]
        connections = [f"{fibres[into]}>{self.fibres[out].head}" for into, out in self.ends]
        labels = _symbols(fibres + connections, "arc", _ARC_BYTES)
        self.fibre_labels, self.connection_labels = labels[: len(fibres)], labels[len(fibres) :]
        self.fibre_number = {label: n for n, label in enumerate(self.fibre_labels)}
        self.connection_number = {label: n for n, label in enumerate(self.connection_labels)}
        links = [link.id for link in self.instance.links]
        self.link_symbol = dict(zip(links, _symbols(links, "link", _NODE_BYTES), strict=True))

    def _check_budgets(self) -> None:
        """Rule (15) needs a connection from each port that lets light in, and to each way out."""
        faults = []
        for node, candidates in self.candidates.items():
            least = max(len({self.ends[c][side] for c in candidates}) for side in (0, 1))
            if self.budgets[node] < least:
                faults.append(
                    f"{self.instance.path or self.instance.name}: switching of "
                    f"{self.name_of[node]!r}: a budget of {self.budgets[node]} cannot connect "
                    f"every port, as rule (15) asks. Give it a budget of at least {least}, "
                    "or drop the rule with --no-cover-ports."
                )
        if faults:
            raise InputError("\n".join(faults))


def _symbols(names: list[str], kind: str, most_bytes: int) -> list[str]:
    """Each name itself if it fits and is unique, and otherwise with a number."""
    counts, taken = Counter(names), set(names)
    symbols = []
    for number, name in enumerate(names, 1):
        size = len(name.encode()) + name.count("'")
        if size > most_bytes or counts[name] > 1:
            stem = name if size <= most_bytes - 8 else kind
            while (name := f"{stem} #{number}") in taken:
                number += len(names)
            taken.add(name)
        symbols.append(name)
    return symbols
