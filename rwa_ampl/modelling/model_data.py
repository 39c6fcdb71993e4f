"""Turn a network and its configurations into the sets and parameters that the models declare."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from rwa_ampl.modelling import chain_data
from rwa_ampl.modelling.source import OWN
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route, Service

Triple = frozenset[int]
"""The three edges of a clique cut; see RouteTriple in routing.mod."""

_COLUMN_PARTS = {
    "all_lit": ("a_lit", "LIGHTING"),
    "load": ("holds", "HOLDING"),
    "master_classes": ("CLASS_CONFIGS",),
    "master_protection": ("a_protected",),
}


@dataclass(frozen=True)
class Coefficients:
    """One column of the master: that of a configuration, or an artificial one."""

    routes: Mapping[Pair, float] = field(default_factory=dict)
    """The paper's a[c,s,d]."""
    connections: Mapping[int, float] = field(default_factory=dict)
    """The paper's b[c,l]."""
    protected: Mapping[Pair, float] = field(default_factory=dict)
    fibres: Mapping[int, float] = field(default_factory=dict)
    entries: Mapping[tuple[str, Any], float] = field(default_factory=dict)
    """The coefficients that a variant declares, by name and index."""
    wavelength_class: int | None = None
    spare: Mapping[Pair, int] = field(default_factory=dict)
    """Those of the routes that stay unlit."""


@dataclass(frozen=True, eq=False)
class Fractional(Configuration):
    """A solution of pricing that is no set of routes. Only `--relax` takes it, as it is."""

    column: Coefficients = field(default_factory=Coefficients)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fractional) and self.column == other.column

    def __hash__(self) -> int:
        return hash(frozenset(self.column.routes.items()))


def traffic(net: Network) -> dict[str, Any]:
    """Return the data of master.mod and oas.mod, most of which pricing shares."""
    data = {"NODES": net.nodes, "SD": list(net.demands), "T": net.demands, "W": net.wavelengths}
    if net.problem != "oas":
        return data
    label, candidates = net.connection_labels, sorted(net.choices)
    return data | {
        "BUDGETED": list(net.budgets),
        "S": net.budgets,
        "CANDIDATES": [label[c] for c in candidates],
        "AT": {node: [label[c] for c in at] for node, at in net.candidates.items()},
        "port_in": {label[c]: net.link_symbol[net.links_of(c)[0]] for c in candidates},
        "port_out": {label[c]: net.link_symbol[net.links_of(c)[1]] for c in candidates},
        "cover_ports": int(net.cover_ports),
    }


def real_network(net: Network) -> dict[str, Any]:
    """Return the data of those layers of the master that apply."""
    data = chain_data.data(net)
    kept = net.carried(route for route, _ in net.kept)
    if net.occupied:
        sizes = {number: len(kind.wavelengths) for number, kind in enumerate(net.classes)}
        data |= {"WAVELENGTH_CLASSES": list(sizes), "class_size": sizes}
    if net.kept:
        keeping = [number for number, kind in enumerate(net.classes) if kind.kept]
        data |= {"KEEPING": keeping, "T_kept": by_pair(kept)}
    if net.protected:
        data |= {"PROTECTED": list(net.protected), "T_protected": net.protected}
        for name, protected in (("kept_protected", True), ("kept_unprotected", False)):
            data[name] = {pair: kept[Service(*pair, protected)] for pair in net.protected}
    if net.pinned:
        data["PINNED"] = [net.connection_labels[c] for c in sorted(net.pinned)]
    return data


def fibres(net: Network) -> dict[str, Any]:
    """Return the data of fibres.mod."""
    labelled = list(zip(net.fibre_labels, net.fibres, strict=True))
    return {
        "FIBRES": net.fibre_labels,
        "tail": {label: f.tail for label, f in labelled},
        "head": {label: f.head for label, f in labelled},
        "link": {label: net.link_symbol[f.link] for label, f in labelled},
        "km": {label: f.km for label, f in labelled if f.km is not None},
    }


def expanded_graph(net: Network) -> dict[str, Any]:
    """Return the graph of pricing.mod."""
    fibre, connection = net.fibre_labels, net.connection_labels
    return {
        **fibres(net),
        "CONNECTIONS": connection,
        "fibre_in": {connection[c]: fibre[into] for c, (into, _) in enumerate(net.ends)},
        "fibre_out": {connection[c]: fibre[out] for c, (_, out) in enumerate(net.ends)},
        "AFTER": {fibre[f]: [connection[c] for _, c in steps] for f, steps in enumerate(net.after)},
        "BEFORE": {
            fibre[f]: [connection[c] for _, c in steps] for f, steps in enumerate(net.before)
        },
    }


def flow_graph(net: Network) -> dict[str, Any]:
    """Return the graph of oas_flow.mod, under names that a user's master will not have."""
    graph = expanded_graph(net)
    names = ("FIBRES", "CONNECTIONS", "AFTER", "BEFORE")
    return {
        **{f"FLOW_{name}": graph[name] for name in names},
        "flow_tail": graph["tail"],
        "flow_head": graph["head"],
    }


def by_pair(counts: Mapping[Service, float]) -> dict[Pair, float]:
    """Add up each pair's protected and unprotected lightpaths."""
    pairs: dict[Pair, float] = {}
    for service, count in counts.items():
        pairs[service.pair] = pairs.get(service.pair, 0) + count
    return pairs


def coefficients(net: Network, configuration: Configuration) -> Coefficients:
    """Return a configuration's column in the master."""
    if isinstance(configuration, Fractional):
        return configuration.column
    routes = (*configuration.routes, *configuration.spare)
    backed = (r for r in routes if net.service(r).protected) if net.protected else ()
    return Coefficients(
        routes=Counter(map(net.pair, routes)),
        connections=dict.fromkeys(sorted(net.chosen(routes)) if net.choices else (), 1),
        protected=Counter(map(net.pair, backed)),
        fibres=Counter(fibre for route in configuration for fibre in net.held(route)),
        entries=dict(configuration.entries),
        wavelength_class=configuration.wavelength_class,
        spare=Counter(map(net.pair, configuration.spare)),
    )


def named_in(net: Network, index: Any) -> tuple[list[Pair], list[int]]:
    """Return the pairs and the candidate connections that occur in a subscript."""
    words = index if isinstance(index, tuple) else (index,)
    connections = [net.connection_number.get(word, -1) for word in words]
    pairs = [pair for pair in permutations(words, 2) if pair in net.demands]
    return list(dict.fromkeys(pairs)), [c for c in dict.fromkeys(connections) if c in net.choices]


def columns(
    net: Network,
    numbered: Mapping[int, Coefficients],
    layers: Collection[str] = (),
    leading: Mapping[str, bool] | None = None,
) -> dict[str, Any]:
    """Return the data of some columns, for master.mod, oas.mod and these layers.

    `leading` says, for each entry of a variant's own, whether the configuration is its first index.
    """
    data: dict[str, Any] = {"CONFIGS": list(numbered)}
    # New columns are translated alone, so even an empty part must replace that of the old ones.
    data |= {name: {} for name in ("a", "SERVING", "b", "USING", *(OWN + n for n in leading or ()))}
    data |= {name: {} for layer in layers for name in _COLUMN_PARTS.get(layer, ())}
    if "stand_ins" in layers:
        data["STAND_INS"] = []

    def enter(param: str, members: str, number: int, index: Any, value: float) -> None:
        key = (number, *index) if isinstance(index, tuple) else (number, index)
        data[param][key] = value
        if members:
            data[members].setdefault(index, []).append(number)

    for number, one in numbered.items():
        for pair, count in one.routes.items():
            enter("a", "SERVING", number, pair, count)
            if "all_lit" in layers:
                enter("a_lit", "LIGHTING", number, pair, count - one.spare.get(pair, 0))
        for connection, count in one.connections.items():
            enter("b", "USING", number, net.connection_labels[connection], count)
        for pair, count in one.protected.items() if "master_protection" in layers else ():
            enter("a_protected", "", number, pair, count)
        for fibre, count in one.fibres.items() if "load" in layers else ():
            enter("holds", "HOLDING", number, net.fibre_labels[fibre], count)
        if "master_classes" in layers and one.wavelength_class is not None:
            data["CLASS_CONFIGS"].setdefault(one.wavelength_class, []).append(number)
        for (name, index), value in one.entries.items():
            rest = index if isinstance(index, tuple) else (index,)
            key = (number, *rest) if (leading or {})[name] else (*rest, number)
            data[OWN + name][key] = value
    return data


def routes_among(
    net: Network, triples: Sequence[Triple], numbered: Mapping[int, Route]
) -> dict[int, list[int]]:
    """Return, for each triple of edges, the routes that use two or more of them."""
    edges = {number: net.edges(route) for number, route in numbered.items()} if triples else {}
    return {
        g: [number for number, held in edges.items() if len(triple.intersection(held)) > 1]
        for g, triple in enumerate(triples)
    }


def routes(
    net: Network, numbered: Mapping[int, Route], triples: Sequence[Triple] = ()
) -> dict[str, Any]:
    """Return the data of some routes, for routing.mod and oas_routing.mod."""
    of, on, via = defaultdict(list), defaultdict(list), defaultdict(list)
    for number, route in numbered.items():
        of[net.pair(route)].append(number)
        for fibre in net.edges(route):
            on[fibre].append(number)
        for connection in net.chosen([route]) if net.choices else ():
            via[net.connection_labels[connection]].append(number)
    return {
        "ROUTES": list(numbered),
        "route_hops": {number: len(route) for number, route in numbered.items()},
        "ROUTES_OF": of,
        "ROUTES_ON": on,
        "ROUTES_VIA": via,
        "ROUTES_AMONG": routes_among(net, triples, numbered),
    }
