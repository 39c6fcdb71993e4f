"""The network of one problem as the solver sees it: the paper's expanded graph.

Its arcs are the fibres, and the connections inside a node that lead from one fibre to the next.
The network also holds the traffic, the limits on routes, and the wavelengths that are taken.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from rwa_ampl.errors import InputError
from rwa_ampl.problem.chains import ChainArcs, segment_limits
from rwa_ampl.problem.instance import KM_TOLERANCE, Connection, Instance, Pair, Switch
from rwa_ampl.problem.plan import Lightpath

if TYPE_CHECKING:
    import networkx as nx

PROBLEMS = ("an", "oas", "full")

Route = tuple[int, ...]
"""The numbers of a lightpath's fibres, in order. If it is protected, its backup's follow."""

# MathProg takes symbols of 100 bytes, and cuts the name alpha[s,d,l] at 255.
_NODE_BYTES, _ARC_BYTES = 100, 36


@dataclass(frozen=True)
class Fibre:
    """One direction of a link, from the node `tail` to the node `head`."""

    link: str
    tail: str
    head: str
    km: float | None
    risks: tuple[str, ...] = ()


class Service(NamedTuple):
    """A kind of request: its two ends, and whether it needs a backup."""

    source: str
    target: str
    protected: bool = False

    @property
    def pair(self) -> Pair:
        return self.source, self.target


@dataclass(frozen=True)
class Limit:
    """A limit on what a route uses along its way, such as km or hops. It may depend on the pair.

    It holds for a backup too. Uses are nonnegative, and count in the direction from s to d.
    """

    name: str
    fibres: Mapping[int, float]
    connections: Mapping[int, float]
    most: float
    most_for: Mapping[Pair, float] = field(default_factory=dict)
    """The pairs whose limit is not `most`."""
    is_guess: bool = False
    """Whether it only guides a search. Some plans may break it, so no bound may rest on it."""


@dataclass(frozen=True)
class WavelengthClass:
    """Wavelengths that are taken on just the same fibres, and so are interchangeable."""

    wavelengths: tuple[int, ...]
    """They count from 0."""
    unavailable: frozenset[int] = frozenset()
    """The fibres on which they are unavailable, or lit already."""
    kept: tuple[Route, ...] = ()
    """The lightpaths that each of them keeps from an earlier plan."""


class Network:
    """An instance under one of the PROBLEMS, with its fibres and connections numbered.

    A node is identified by its symbol, which is its name in the models' data. That is the node's
    own name, unless it is too long for MathProg.
    """

    def __init__(
        self,
        instance: Instance,
        problem: str,
        cover_ports: bool = True,
        kept: Sequence[Lightpath] = (),
    ) -> None:
        self.instance, self.problem, self.cover_ports = instance, problem, cover_ports
        self.check_time: Callable[[], None] = lambda: None
        """Raises once the run's time is up. Every long search on the network calls it often."""
        self.wavelengths, self.duplex = instance.wavelengths, instance.duplex
        names = [node.name for node in instance.nodes]
        self.nodes = _symbols(names, "node", _NODE_BYTES)
        self.name_of = dict(zip(self.nodes, names, strict=True))
        symbol = dict(zip(names, self.nodes, strict=True))
        self.protected = {(symbol[s], symbol[d]): n for (s, d), n in instance.protected.items()}
        self.regenerators = {symbol[node]: n for node, n in instance.regenerators.items() if n}
        self.demands = {(symbol[s], symbol[d]): n for (s, d), n in instance.demands.items()}
        """The most lightpaths that each pair can use. With regenerators, these are segments."""
        self.requests = self._by_service(self.demands)
        """The requests, kept ones included."""
        if self.regenerators:
            self.demands = segment_limits(self.demands, self.regenerators, self._may_be_in_reach())
        self.services = self._by_service(self.demands)
        """As `demands`, with protected lightpaths apart. Without regenerators, it is `requests`."""
        requested = (service.pair for service in self.requests)
        self.chain_arcs = ChainArcs(requested, self.regenerators, self.demands)

        self.fibres: list[Fibre] = []
        self.opposite: list[int] = []
        """The other fibre of each fibre's link, or -1."""
        for link in instance.links:
            ends = symbol[link.source], symbol[link.target]
            self.opposite += [-1] if link.directed else [len(self.fibres) + 1, len(self.fibres)]
            for tail, head in [ends] if link.directed else [ends, ends[::-1]]:
                self.fibres.append(Fibre(link.id, tail, head, link.km, link.risks))
        self.edge = [
            min(f, o) if self.duplex and o >= 0 else f for f, o in enumerate(self.opposite)
        ]
        """The edge of each fibre. An edge is what two lightpaths on one wavelength cannot share.

        That is the fibre itself, or under duplex its whole link, which goes by its first fibre.
        """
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
        self.reverse = [
            self.connections.get((self.opposite[out], self.opposite[into]), -1)
            for into, out in self.ends
        ]
        """The connection between the same two ports the other way, or -1."""
        self.after: list[list[tuple[int, int]]] = [[] for _ in self.fibres]
        """The (next fibre, connection) steps that a route may take. `before` has them backwards."""
        self.before: list[list[tuple[int, int]]] = [[] for _ in self.fibres]
        for (into, out), connection in self.connections.items():
            if not self.duplex or self.reverse[connection] >= 0:
                self.after[into].append((out, connection))
                self.before[out].append((into, connection))
        self.choices = frozenset(c for at_node in self.candidates.values() for c in at_node)
        self._label_arcs()
        if cover_ports:
            self._check_budgets()

        self.reach: Limit | None = None
        if instance.reach_km is not None:
            km = {number: fibre.km or 0.0 for number, fibre in enumerate(self.fibres)}
            self.reach = Limit("reach", km, {}, instance.reach_km)
        self.limits: tuple[Limit, ...] = (self.reach,) if self.reach else ()
        """What every route keeps to: the reach, and then the rules of route.add.mod."""
        self._occupy(symbol, kept)

    def pair(self, route: Route) -> Pair:
        return self.fibres[route[0]].tail, self.fibres[route[-1]].head

    def service(self, route: Route) -> Service:
        return Service(*self.pair(route), bool(self.protected) and len(self.legs(route)) > 1)

    def legs(self, route: Route) -> tuple[Route, ...]:
        """Return the route alone, or its working part and its backup, each from the source."""
        if self.protected:
            for at, (into, out) in enumerate(pairwise(route), 1):
                if self.fibres[into].head != self.fibres[out].tail:
                    return route[:at], route[at:]
        return (route,)

    def path(self, leg: Route) -> list[str]:
        """Return the names of the nodes along one leg."""
        nodes = [self.fibres[leg[0]].tail, *(self.fibres[fibre].head for fibre in leg)]
        return [self.name_of[node] for node in nodes]

    def held(self, route: Route) -> Route:
        """Return the fibres that a lightpath occupies: under duplex, both of each link."""
        return (*route, *(self.opposite[fibre] for fibre in route)) if self.duplex else route

    def edges(self, route: Route) -> Route:
        """Return a lightpath's edges. Two lightpaths with none in common can share a wavelength."""
        return tuple(self.edge[fibre] for fibre in route) if self.duplex else route

    def crossings(self, route: Route) -> list[int]:
        """Return the connections that a lightpath takes: under duplex, both ways."""
        taken = [self.connections[step] for leg in self.legs(route) for step in pairwise(leg)]
        return taken + [self.reverse[c] for c in taken] if self.duplex else taken

    def chosen(self, routes: Iterable[Route]) -> list[int]:
        """Return the candidate connections that some routes take."""
        return [c for route in routes for c in self.crossings(route) if c in self.choices]

    def carried(self, routes: Iterable[Route]) -> Counter[Service]:
        return Counter(map(self.service, routes))

    @property
    def classes(self) -> list[WavelengthClass]:
        """The W wavelengths, grouped. Where nothing is occupied there is one class."""
        if self.wavelengths not in self._classes:
            kept: dict[int, list[Route]] = {}
            for route, wavelength in self.kept:
                kept.setdefault(wavelength, []).append(route)
            masks = [(fibre, mask) for fibre, mask in enumerate(self.unavailable) if mask]
            alike: dict[tuple[frozenset[int], tuple[Route, ...]], list[int]] = {}
            for w in range(self.wavelengths):
                unavailable = frozenset(fibre for fibre, mask in masks if mask >> w & 1)
                alike.setdefault((unavailable, tuple(sorted(kept.get(w, ())))), []).append(w)
            self._classes[self.wavelengths] = [
                WavelengthClass(tuple(members), *key) for key, members in alike.items()
            ]
        return self._classes[self.wavelengths]

    @property
    def occupied(self) -> bool:
        """Whether any wavelength is unavailable, lit or kept on any fibre."""
        return any(self.taken)

    def route_along(self, source: str, links: Iterable[str]) -> Route:
        """Return the fibres of these links, from the node with this symbol on."""
        route: list[int] = []
        for link in links:
            at = self.fibres[route[-1]].head if route else source
            route.append(next(f for f in self.leaving[at] if self.fibres[f].link == link))
        return tuple(route)

    def node_of(self, connection: int) -> str:
        return self.fibres[self.ends[connection][0]].head

    def links_of(self, connection: int) -> Connection:
        into, out = self.ends[connection]
        return self.fibres[into].link, self.fibres[out].link

    def switching_without(self, closed: Collection[int]) -> dict[str, tuple[Connection, ...]]:
        """Return the other connections of each restricted node, by the node's name."""
        at_node: dict[str, list[Connection]] = {node: [] for node in self.restricted}
        for connection in range(len(self.ends)):
            if connection not in closed and self.node_of(connection) in at_node:
                at_node[self.node_of(connection)].append(self.links_of(connection))
        return {self.name_of[node]: tuple(on) for node, on in at_node.items()}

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

    def _by_service(self, demands: Mapping[Pair, int]) -> dict[Service, int]:
        services: dict[Service, int] = {}
        for pair, count in demands.items():
            protected = self.protected.get(pair, 0)
            services |= {Service(*pair): count - protected, Service(*pair, True): protected}
        return {service: count for service, count in services.items() if count}

    def _may_be_in_reach(self) -> Callable[[Pair], bool]:
        """Return a test that ignores the switching, and so never rules out a pair wrongly."""
        import networkx as nx

        graph: nx.MultiGraph[str] = nx.MultiGraph()
        graph.add_nodes_from(self.name_of.values())
        graph.add_weighted_edges_from((x.source, x.target, x.km or 0) for x in self.instance.links)
        reach = self.instance.reach_km
        cutoff = None if reach is None else reach + KM_TOLERANCE
        near = dict(nx.all_pairs_dijkstra_path_length(graph, cutoff))
        return lambda pair: self.name_of[pair[1]] in near[self.name_of[pair[0]]]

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

    def _occupy(self, symbol: Mapping[str, str], kept: Sequence[Lightpath]) -> None:
        """Note the wavelengths and the connections that are in use or unavailable."""
        unavailable = {link.id: link.unavailable for link in self.instance.links}
        self.unavailable = [sum(1 << (w - 1) for w in unavailable[f.link]) for f in self.fibres]
        """By fibre, one bit for each wavelength that is unavailable or lit."""
        in_service = [segment for path in self.instance.lit for segment in path.segments]
        lit = [self.route_along(symbol[path.source], path.links) for path in in_service]
        for route, path in zip(lit, in_service, strict=True):
            for fibre in self.held(route):
                self.unavailable[fibre] |= 1 << (path.wavelength - 1)
        self.kept: list[tuple[Route, int]] = []
        """The routes kept from an earlier plan, with their wavelengths, counted from 0."""
        self.taken = list(self.unavailable)
        """By fibre, the bits of `unavailable` and those of the wavelengths that are kept."""
        for old in (segment for path in kept for segment in path.segments):
            legs = (old.links, old.backup.links) if old.backup else (old.links,)
            route = tuple(f for leg in legs for f in self.route_along(symbol[old.source], leg))
            self.kept.append((route, old.wavelength - 1))
            for fibre in self.held(route):
                self.taken[fibre] |= 1 << (old.wavelength - 1)
        self.kept_lightpaths = tuple(kept)
        self.kept_requests = Counter(
            Service(symbol[path.source], symbol[path.target], bool(path.backup)) for path in kept
        )
        joints = [joint for path in self.instance.lit for joint in path.regenerated]
        joints += (joint for path in kept for joint in path.regenerated)
        self.kept_regenerators = Counter(symbol[joint.at] for joint in joints)
        """The regenerators that lit and kept lightpaths hold, by node."""
        self.pinned = frozenset(self.chosen([*lit, *(route for route, _ in self.kept)]))
        """In `oas`, the candidates that lit and kept lightpaths need installed."""
        self._classes: dict[int, list[WavelengthClass]] = {}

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
    """Return each name as it is if it fits and is unique, and otherwise with a number."""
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
