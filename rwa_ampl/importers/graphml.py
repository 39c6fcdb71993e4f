"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from __future__ import annotations

from collections import ChainMap

from rwa_ampl.importers import graph_attributes
from rwa_ampl.importers.draft import Draft
from rwa_ampl.importers.graph_attributes import Record
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element


def read(source: Source, root: Element, length: str | None) -> Draft:
    graph = graph_attributes.only_graph(source, root)
    for nested in graph.all("node", "graph"):
        source.problem(nested.line, "a graph inside a node cannot be imported. Ungroup its nodes.")
    source.limit(len(root.all("key")), graph_attributes.MAX_ATTRIBUTES, "keys")
    nodes, edges = (list(map(_Keys(root, tag).flatten, graph.all(tag))) for tag in ("node", "edge"))
    defaults = {**_Keys(root, "graph").flatten(graph).values, "directed": graph.get("edgedefault")}
    draft = Draft("GraphML")
    graph_attributes.read_sites(source, draft, nodes)
    graph_attributes.read_edges(source, draft, edges, Record(graph.line, defaults), length)
    draft.note_dropped(len(graph.all("hyperedge")), "hyperedge")
    return draft


class _Keys:
    """The names and default values that `<key>` declares for the data of one kind of element."""

    def __init__(self, root: Element, kind: str) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        for key in root.all("key"):
            if key.get("for") in (kind, "all", ""):
                name = self._names[key.get("id")] = key.get("attr.name", "id").lower()
                if default := key.text_of("default"):
                    self._defaults[name] = default

    def flatten(self, element: Element) -> Record:
        """The element with its `<data>` as attributes, below those it has of its own."""
        values = {}
        drawn = {}
        for data in element.all("data"):
            values[self._names.get(data.get("key"), data.get("key").lower())] = data.text
            for shape in data.children:  # yEd keeps the label with the drawing
                if label := shape.text_of("NodeLabel"):
                    drawn["label"] = label
        return Record(element.line, ChainMap(element.attributes, values, drawn, self._defaults))
