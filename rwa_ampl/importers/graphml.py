"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from __future__ import annotations

from collections import ChainMap

from rwa_ampl.importers import graph_attributes
from rwa_ampl.importers.draft import Draft, counted
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element


def read(source: Source, root: Element) -> Draft:
    graph = graph_attributes.only_graph(source, root)
    for nested in graph.all("node", "graph"):
        source.problem(nested.line, "a graph inside a node cannot be imported. Ungroup its nodes.")
    draft = Draft("GraphML")

    node_keys = _Keys(root, "node")
    for node in graph.all("node"):
        key = source.required(node.get("id"), node.line, "this node's id")
        draft.sites.append(graph_attributes.site(source, key, node_keys.flatten(node)))

    edge_keys = _Keys(root, "edge")
    edges = [edge_keys.flatten(edge) for edge in graph.all("edge")]
    for edge in edges:
        directed = graph_attributes.is_true(edge.get("directed") or graph.get("edgedefault"))
        draft.edges.append(graph_attributes.edge(source, edge, directed))
    draft.notes += graph_attributes.length_notes(edges)
    if hyperedges := graph.all("hyperedge"):
        draft.notes.append(f"Dropped {counted(len(hyperedges), 'hyperedge')}.")
    return draft


class _Keys:
    """The names and default values that `<key>` declares for the data of nodes or of edges."""

    def __init__(self, root: Element, kind: str) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        for key in root.all("key"):
            if key.get("for") in (kind, "all", ""):
                name = self._names[key.get("id")] = key.get("attr.name", "id").lower()
                if default := key.text_of("default"):
                    self._defaults[name] = default

    def flatten(self, element: Element) -> Element:
        """The element with its `<data>` as attributes, below those it has of its own."""
        values = {}
        drawn = {}
        for data in element.all("data"):
            values[self._names.get(data.get("key"), data.get("key").lower())] = data.text
            for shape in data.children:  # yEd keeps the label with the drawing
                if label := shape.text_of("NodeLabel"):
                    drawn["label"] = label
        merged = ChainMap(element.attributes, values, drawn, self._defaults)
        return Element(element.tag, element.line, merged)
