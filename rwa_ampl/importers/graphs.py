"""This module converts between instances and networkx graphs, by the rules of node-link JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from rwa_ampl.errors import InputError
from rwa_ampl.importers.assembly import build
from rwa_ampl.importers.draft import Imported, Options, Rate, flows_of
from rwa_ampl.importers.graph_files import LINK_SOURCES, read_node_link
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element, filled
from rwa_ampl.problem.instance import Instance, Switch

if TYPE_CHECKING:
    import networkx

_DEEPEST = 6
"""Nothing that is read lies deeper in a graph's data, which may even contain itself."""


def to_networkx(instance: Instance) -> networkx.MultiGraph[str]:
    """Return a MultiGraph of the links, or a MultiDiGraph of the fibres if a link is one-way.

    An edge's key is its link's id. All attributes are plain data, from which `from_networkx`
    makes the same instance again.
    """
    import networkx

    has_one_way = any(link.directed for link in instance.links)
    graph: networkx.MultiGraph[str]
    graph = networkx.MultiDiGraph() if has_one_way else networkx.MultiGraph()
    graph.graph.update(_graph_attributes(instance))
    for node in instance.nodes:
        switch = instance.switching.get(node.name, Switch())
        values = _given(lon=node.lon, lat=node.lat, budget=switch.budget)
        if switch.connections is not None:
            values["connections"] = [list(pair) for pair in switch.connections]
        graph.add_node(node.name, **values)
    for link in instance.links:
        risks, unavailable = list(link.risks) or None, sorted(link.unavailable) or None
        values = _given(id=link.id, km=link.km, risks=risks, unavailable=unavailable)
        graph.add_edge(link.source, link.target, link.id, **values)
        if has_one_way and not link.directed:
            graph.add_edge(link.target, link.source, link.id, **values)
    return graph


def from_networkx(
    graph: networkx.Graph[Any],
    *,
    wavelengths: int | None = None,
    demands: Mapping[tuple[Any, Any], int] | None = None,
    name: str | None = None,
    length: str | None = None,
    rate: Rate | None = None,
) -> Instance:
    """Return the instance of any networkx graph.

    `demands` gives the lightpaths for pairs of the graph's nodes, and `length` names the edge
    attribute that holds the lengths, where that is not a customary one such as `km`.
    """
    return import_graph(**locals()).instance  # it takes the same arguments


def import_graph(
    graph: networkx.Graph[Any],
    *,
    wavelengths: int | None = None,
    demands: Mapping[tuple[Any, Any], int] | None = None,
    name: str | None = None,
    length: str | None = None,
    rate: Rate | None = None,
) -> Imported:
    """Do as `from_networkx` does, and return the notes on what was assumed and dropped too."""
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise InputError(f"Expected a networkx graph, not a {type(graph).__name__}.")
    values = dict(graph.graph)
    wanted = values.get("demands") if demands is None else demands
    if isinstance(wanted, Mapping) and all(isinstance(p, tuple) and len(p) == 2 for p in wanted):
        wanted = [[str(start), str(end), count] for (start, end), count in wanted.items()]
    members = {
        "directed": graph.is_directed(),
        "multigraph": True,  # networkx has merged the edges that are one
        "graph": values | {"demands": wanted},
        "nodes": [{**data, "id": str(node)} for node, data in graph.nodes(data=True)],
        "edges": [
            {**data, "source": str(start), "target": str(end)}
            for start, end, data in graph.edges(data=True)
        ],
    }
    root = filled(Element(Source("graph"), "", "graph"), _plain(members))
    draft = read_node_link(root, length, "a networkx graph")
    options = Options(rate=rate, wavelengths=wavelengths, name=name or str(graph.name) or None)
    return replace(build(draft, None, options), files=())


def _graph_attributes(instance: Instance) -> dict[str, Any]:
    demands = [
        {
            "from": flow.source,
            "to": flow.target,
            "count": int(flow.amount),
            "protected": flow.protected,
        }
        for flow in flows_of(instance)
    ]
    lit = [
        {"from": each.source, "to": each.target, "wavelength": each.wavelength}
        | _given(links=[*each.links], regenerated=[*map(asdict, each.regenerated)] or None)
        for each in instance.lit
    ]
    return _given(
        name=instance.name,
        wavelengths=instance.wavelengths,
        demands=demands,
        duplex=instance.duplex,
        reach_km=instance.reach_km,
        grid=instance.grid and asdict(instance.grid),
        lit=lit or None,
        regenerators=dict(instance.regenerators) or None,
        **{LINK_SOURCES: {link.id: link.source for link in instance.links}},
    )


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _plain(value: Any, depth: int = 0) -> Any:
    """Return any value as `parse_json` would: as dicts, lists, booleans and text."""
    if value is None or isinstance(value, bool | str):
        return value
    if depth > _DEEPEST:
        return "..."
    if isinstance(value, Mapping):
        return {str(key): _plain(each, depth + 1) for key, each in value.items()}
    if hasattr(value, "tolist"):  # a numpy number or array
        return _plain(value.tolist(), depth)
    if isinstance(value, list | tuple | set | frozenset | range):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)
        return [_plain(each, depth + 1) for each in items]
    return str(value)
