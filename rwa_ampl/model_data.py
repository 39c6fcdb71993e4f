"""A network and its configurations as the sets and params that the models declare."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rwa_ampl.instance import Pair
from rwa_ampl.network import Network, Route, Service

Triple = frozenset[int]
"""Three fibres."""

Column = tuple[Mapping[Pair, int], Sequence[int]]
"""A configuration as the master sees it: its routes per pair, and its candidate connections."""


def traffic(net: Network) -> dict[str, Any]:
    """For master.mod and oas.mod, and for what the pricing models share with them."""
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


def expanded_graph(net: Network) -> dict[str, Any]:
    """For pricing.mod."""
    fibre, connection = net.fibre_labels, net.connection_labels
    labelled = list(zip(fibre, net.fibres, strict=True))
    return {
        "FIBRES": fibre,
        "tail": {label: f.tail for label, f in labelled},
        "head": {label: f.head for label, f in labelled},
        "link": {label: net.link_symbol[f.link] for label, f in labelled},
        "km": {label: f.km for label, f in labelled if f.km is not None},
        "CONNECTIONS": connection,
        "fibre_in": {connection[c]: fibre[into] for c, (into, _) in enumerate(net.ends)},
        "fibre_out": {connection[c]: fibre[out] for c, (_, out) in enumerate(net.ends)},
        "AFTER": {fibre[f]: [connection[c] for _, c in steps] for f, steps in enumerate(net.after)},
        "BEFORE": {
            fibre[f]: [connection[c] for _, c in steps] for f, steps in enumerate(net.before)
        },
    }


def flow_graph(net: Network) -> dict[str, Any]:
    """For oas_flow.mod. It is read after the user's master, so its names are its own."""
    graph = expanded_graph(net)
    names = ("FIBRES", "CONNECTIONS", "AFTER", "BEFORE")
    return {
        **{f"FLOW_{name}": graph[name] for name in names},
        "flow_tail": graph["tail"],
        "flow_head": graph["head"],
    }


def by_pair(counts: Mapping[Service, float]) -> dict[Pair, float]:
    """Protected and unprotected together."""
    pairs: dict[Pair, float] = {}
    for service, count in counts.items():
        pairs[service.pair] = pairs.get(service.pair, 0) + count
    return pairs


def column(net: Network, configuration: Iterable[Route]) -> Column:
    chosen = sorted(set(net.chosen(configuration))) if net.choices else []
    return Counter(map(net.pair, configuration)), chosen


def columns(net: Network, numbered: Mapping[int, Column]) -> dict[str, Any]:
    """Configurations, for master.mod and oas.mod."""
    a, b = {}, {}
    serving, using = defaultdict(list), defaultdict(list)
    for number, (carried, connections) in numbered.items():
        for pair, count in carried.items():
            a[number, *pair] = count
            serving[pair].append(number)
        for connection in connections:
            label = net.connection_labels[connection]
            b[number, label] = 1
            using[label].append(number)
    return {"CONFIGS": list(numbered), "a": a, "SERVING": serving, "b": b, "USING": using}


def routes_among(triples: Sequence[Triple], numbered: Mapping[int, Route]) -> dict[int, list[int]]:
    """For each triple of fibres, the routes that use two or more of them."""
    return {
        g: [number for number, route in numbered.items() if len(triple.intersection(route)) > 1]
        for g, triple in enumerate(triples)
    }


def routes(
    net: Network, numbered: Mapping[int, Route], triples: Sequence[Triple] = ()
) -> dict[str, Any]:
    """Routes, for routing.mod and oas_routing.mod."""
    of, on, via = defaultdict(list), defaultdict(list), defaultdict(list)
    for number, route in numbered.items():
        of[net.pair(route)].append(number)
        for fibre in route:
            on[fibre].append(number)
        for connection in net.chosen([route]) if net.choices else ():
            via[net.connection_labels[connection]].append(number)
    return {
        "ROUTES": list(numbered),
        "route_hops": {number: len(route) for number, route in numbered.items()},
        "ROUTES_OF": of,
        "ROUTES_ON": on,
        "ROUTES_VIA": via,
        "ROUTES_AMONG": routes_among(triples, numbered),
    }
