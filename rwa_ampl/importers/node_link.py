"""Node-link JSON, as networkx, TopoHub and D3 write it. A networkx graph is read this way too."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

from rwa_ampl.importers import graph_attributes
from rwa_ampl.importers.draft import Draft, Flow
from rwa_ampl.importers.graph_attributes import Record, as_list
from rwa_ampl.importers.json_tree import Json
from rwa_ampl.importers.quantities import exact
from rwa_ampl.importers.source import MAX_FIBRES
from rwa_ampl.problem.instance import Grid, Lit, Switch
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import listing

LINK_SOURCES = "link_sources"
"""The graph attribute in which `to_networkx` keeps each link's source, in the links' order."""
_READ = {"name", "stats", "wavelengths", "demands", "duplex", "reach_km", "grid", "lit", "unit"}


def is_one(document: Json) -> bool:
    return document.has("nodes") and (document.has("edges") or document.has("links"))


def read(document: Json, length: str | None, kind: str = "node-link JSON") -> Draft:
    source, draft = document.source, Draft(kind)
    # networkx 1 wrote the graph's attributes as a list of pairs, often an empty one.
    is_old = isinstance(document.members.get("graph"), list)
    graph = (
        Json(source, "graph", {}) if is_old else replace(document.object("graph"), place="graph")
    )
    nodes = document.objects("nodes")
    listed = document.objects("edges") or document.objects("links")
    source.limit(len(nodes), limits.MAX_NODES, "nodes")
    source.limit(len(listed), MAX_FIBRES, "links")
    edges = [_record(each) for each in listed]
    graph_attributes.read_sites(source, draft, _keyed([_record(each) for each in nodes], edges))
    defaults = {**_record(graph).values, "directed": str(document.flag("directed"))}
    graph_attributes.read_edges(source, draft, edges, Record("graph", defaults), length)
    draft.edges = [replace(e, id=r.get("id")) for e, r in zip(draft.edges, edges, strict=True)]
    draft.sites = [replace(s, switch=_switch(n)) for s, n in zip(draft.sites, nodes, strict=True)]
    _read_rules(graph, draft)
    _read_demands(graph, draft)
    if graph.has(LINK_SOURCES):
        _restore_links(graph.object(LINK_SOURCES), draft)
    if unread := [key for key in graph.members if key not in (*_READ, LINK_SOURCES)]:
        draft.notes.append(f"Ignored what the graph has for {listing(unread)}.")
    return draft


def _record(item: Json) -> Record:
    values = {key.lower(): _text(value) for key, value in item.members.items()}
    for key in {"id", "source", "target"} & set(item.members):  # a tuple names a node of a grid
        value = item.members[key]
        values[key] = (
            f"({', '.join(map(_text, value))})" if isinstance(value, list) else _text(value)
        )
    return Record(item.place, values)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return as_list(str(each) for each in value if isinstance(each, str))
    if isinstance(value, dict):
        return "{}"
    return "" if value is None else Json.tidy(str(value))


def _keyed(nodes: list[Record], edges: list[Record]) -> list[Record]:
    """Edges refer to nodes by id; in D3's files and those of networkx 1, by name or by position."""
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    names = [node.get("name", "label", "id") for node in nodes]
    for keys in ([node.get("id") for node in nodes], names, list(map(str, range(len(nodes))))):
        if all(keys) and not ends.isdisjoint(keys):
            return [
                Record(node.place, {"label": name or key, **node.values, "id": key})
                for node, key, name in zip(nodes, keys, names, strict=True)
            ]
    return nodes


def _switch(node: Json) -> Switch | None:
    if not node.has("budget") and not node.has("connections"):
        return None
    budget, pairs = node.text("budget"), node.members.get("connections")
    if pairs is not None and not (isinstance(pairs, list) and all(_is_row(p, 2) for p in pairs)):
        node.source.fail(node.place, "connections must be a list of [link in, link out] pairs.")
    return Switch(
        _count(node, budget, "budget") if budget else None,
        None if pairs is None else tuple((first, second) for first, second in pairs),
    )


def _read_rules(graph: Json, draft: Draft) -> None:
    source = graph.source
    draft.duplex = graph.flag("duplex")
    if graph.has("reach_km"):
        draft.reach_km = float(source.amount(graph.text("reach_km"), "graph", "reach_km"))
    if graph.has("grid"):
        grid = (exact(graph.object("grid").text(key)) for key in ("first_thz", "spacing_ghz"))
        draft.grid = Grid(*(float(value or 0) for value in grid))
    for lit in graph.objects("lit"):
        links = tuple(_text(lit.members.get("links")).splitlines())
        number = source.whole(
            lit.text("wavelength"), lit.place, "wavelength", limits.MAX_WAVELENGTHS
        )
        draft.lit += (Lit(lit.text("from"), lit.text("to"), number, links),)


def _read_demands(graph: Json, draft: Draft) -> None:
    """Lightpaths as an instance lists them, or TopoHub's volumes by source and then by target."""
    source, demands = graph.source, graph.members.get("demands")
    if isinstance(demands, dict):
        draft.traffic_unit = ""
        for start in demands:
            row = graph.object("demands").object(start)
            for end in row.members:
                amount = source.amount(row.text(end), "graph.demands", "a demand")
                draft.flows.append(Flow(start, end, "graph.demands", amount, in_gbps=True))
        return
    if isinstance(demands, list):
        keys = ("from", "to", "count")
        listed = [dict(zip(keys, row, strict=True)) if _is_row(row, 3) else row for row in demands]
        graph = replace(graph, members={"demands": listed})
    for item in graph.objects("demands"):
        start, end = (source.required(item.text(key), item.place, key) for key in ("from", "to"))
        count = Fraction(_count(item, item.text("count"), "count"))
        draft.flows.append(Flow(start, end, item.place, count, protected=item.flag("protected")))


def _restore_links(sources: Json, draft: Draft) -> None:
    """Give the links back their order and direction, and let only fibres of one id pair up."""
    order = {link: index for index, link in enumerate(sources.members)}
    edges = []
    for edge in draft.edges:
        if edge.id in order:
            is_reversed = edge.target == sources.text(edge.id)
            if is_reversed and not edge.directed:
                edge, is_reversed = replace(edge, source=edge.target, target=edge.source), False
            edges.append((order[edge.id], is_reversed, replace(edge, ports=(edge.id, edge.id))))
        else:
            edges.append((len(order), False, edge))
    draft.edges = [edge for _, _, edge in sorted(edges, key=lambda each: each[:2])]
    draft.estimates_lengths = False


def _count(item: Json, text: str, what: str) -> int:
    return 0 if text == "0" else item.source.whole(text, item.place, what, limits.MAX_BUDGET)


def _is_row(value: Any, size: int) -> bool:
    return isinstance(value, list) and len(value) == size and all(isinstance(v, str) for v in value)
