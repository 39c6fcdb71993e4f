"""A networkx graph as an instance, and an instance as a networkx graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rwa_ampl.errors import InputError
from rwa_ampl.importers import node_link
from rwa_ampl.importers.assembly import assemble_draft
from rwa_ampl.importers.draft import Imported
from rwa_ampl.importers.json_tree import Json
from rwa_ampl.importers.options import Options
from rwa_ampl.importers.quantities import Rate, exact_rate
from rwa_ampl.importers.source import Source
from rwa_ampl.problem.instance import Instance, Switch

if TYPE_CHECKING:
    import networkx

_DEEPEST = 5


def to_networkx(instance: Instance) -> networkx.MultiGraph[str]:
    """The instance as a MultiGraph, or as a MultiDiGraph of fibres if it has a one-way link.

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
    """The instance of any networkx graph, read by the rules of node-link JSON.

    `demands` gives the lightpaths for pairs of the graph's nodes, and `length` names the edge
    attribute that holds the lengths, where that is not a customary one such as `km`.
    """
    return import_graph(
        graph, wavelengths=wavelengths, demands=demands, name=name, length=length, rate=rate
    ).instance


def import_graph(
    graph: networkx.Graph[Any],
    *,
    wavelengths: int | None = None,
    demands: Mapping[tuple[Any, Any], int] | None = None,
    name: str | None = None,
    length: str | None = None,
    rate: Rate | None = None,
) -> Imported:
    """As `from_networkx`, with notes on what was read, assumed and dropped."""
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise InputError(f"Expected a networkx graph, not a {type(graph).__name__}.")
    values = dict(graph.graph)
    wanted = values.get("demands") if demands is None else demands
    if isinstance(wanted, Mapping) and all(isinstance(p, tuple) and len(p) == 2 for p in wanted):
        wanted = [[str(start), str(end), count] for (start, end), count in wanted.items()]
    members = {
        "directed": graph.is_directed(),
        "graph": values | {"demands": wanted},
        "nodes": [{**data, "id": str(node)} for node, data in graph.nodes(data=True)],
        "edges": [
            {**data, "source": str(start), "target": str(end)}
            for start, end, data in graph.edges(data=True)
        ],
    }
    source = Source("graph")
    draft = node_link.read(Json(source, "graph", _plain(members)), length, "a networkx graph")
    title = name or str(graph.name) or None
    return assemble_draft(source, draft, Options(exact_rate(rate), wavelengths, title))


def _graph_attributes(instance: Instance) -> dict[str, Any]:
    demands = [
        {"from": pair[0], "to": pair[1], "count": count, "protected": protected}
        for pair in instance.demands
        for protected in (False, True)
        if (count := instance.requests(pair, protected))
    ]
    lit = [
        {
            "from": each.source,
            "to": each.target,
            "wavelength": each.wavelength,
            "links": [*each.links],
        }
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
        **{node_link.LINK_SOURCES: {link.id: link.source for link in instance.links}},
    )


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _plain(value: Any, depth: int = 0) -> Any:
    """Any value as `parse_json` would give it: dicts, lists, booleans, and text for the rest."""
    if value is None or isinstance(value, bool | str):
        return value
    if depth > _DEEPEST:
        return "..."
    if isinstance(value, Mapping):
        return {str(key): _plain(each, depth + 1) for key, each in value.items()}
    if hasattr(value, "tolist"):  # a numpy number or array
        return _plain(value.tolist(), depth)
    if isinstance(value, list | tuple | set | frozenset | range):
        items: Iterable[Any] = (
            sorted(value, key=str) if isinstance(value, set | frozenset) else value
        )
        return [_plain(each, depth + 1) for each in items]
    return str(value)
