"""What GML and GraphML share: the customary attributes of nodes and edges, in lower case."""

from __future__ import annotations

from collections.abc import Iterable

from rwa_ampl.importers.draft import Edge, Site
from rwa_ampl.importers.quantities import exact
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element

_LENGTH_IN_KM = ("km", "length_km", "lengthkm", "distance_km")
_LENGTH = ("length", "distance", "dist")


def only_graph(source: Source, root: Element) -> Element:
    graphs = root.all("graph")
    if not graphs:
        source.fail(None, "there is no graph in this file. Export it again.")
    if len(graphs) > 1:
        source.fail(graphs[1].line, "a second graph starts here. Keep one graph in each file.")
    return graphs[0]


def is_true(value: str) -> bool:
    return value.lower() in ("1", "true", "directed")


def site(source: Source, key: str, node: Element) -> Site:
    return Site(
        key,
        node.get("label", "name"),
        node.line,
        source.coordinate(node.get("longitude", "lon", "lng", "long"), node.line),
        source.coordinate(node.get("latitude", "lat"), node.line),
    )


def edge(source: Source, element: Element, directed: bool) -> Edge:
    line = element.line
    return Edge(
        source.required(element.get("source"), line, "this edge's source"),
        source.required(element.get("target"), line, "this edge's target"),
        line,
        directed,
        source.length(element.get(*_LENGTH_IN_KM) or _bare_length(element), line),
    )


def length_notes(edges: Iterable[Element]) -> list[str]:
    if any(_bare_length(element) and not element.get(*_LENGTH_IN_KM) for element in edges):
        return ["Assumed that the lengths of edges, which have no unit, are in km."]
    return []


def _bare_length(element: Element) -> str:
    """A length without a unit. Under so common a name, what is not a number is left alone."""
    text = element.get(*_LENGTH)
    return text if exact(text) else ""
