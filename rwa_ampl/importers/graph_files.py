"""This module reads the three formats of graph programs: GML, GraphML and node-link JSON.

networkx has readers for them, but they keep no line numbers, and refuse the Topology Zoo's GML,
whose parallel edges come without the `multigraph` flag.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.importers import graph_attributes
from rwa_ampl.importers.draft import Draft, Flow
from rwa_ampl.importers.source import MAX_RECORDS, Source
from rwa_ampl.importers.tree import Element, as_list, tidy
from rwa_ampl.importers.units import exact
from rwa_ampl.problem.instance import Grid, Lit, Regeneration, Switch
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.limits import MAX_BUDGET

LINK_SOURCES = "link_sources"
"""The graph attribute in which `to_networkx` keeps each link's source, in the links' order."""
_NODE_LINK_KEYS = {"graph", "nodes", "edges", "links", "directed", "multigraph"}
_INSTANCE_KEYS = {"wavelengths", "demands", "duplex", "reach_km", "grid", "lit", "regenerators"}
_KNOWN_KEYS = {*_NODE_LINK_KEYS, *_INSTANCE_KEYS, LINK_SOURCES, "name", "stats", "unit"}
_GML_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_GML_KEY = re.compile(r"[^\W\d][\w.-]*")
_ONCE_ONLY = {("node", "id"), ("edge", "source"), ("edge", "target")}
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});")


def read_gml(source: Source, length: str | None) -> Draft:
    """Read GML, as the Topology Zoo, networkx, igraph and yEd write it."""
    root = Element(source, "", 1)
    _parse_gml(root, _gml_tokens(source))
    return _read_graph(Draft(source, "GML"), _only_graph(root), length)


def read_graphml(root: Element, length: str | None) -> Draft:
    """Read GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""
    graph, keys = _only_graph(root), root.all("key")
    for nested in graph.all("node", "graph"):
        nested.problem("a graph inside a node cannot be imported. Ungroup its nodes.")
    root.source.limit(len(keys), graph_attributes.MAX_ATTRIBUTES, "keys")
    root.source.note_count("Dropped {}", "hyperedge", len(graph.all("hyperedge")))
    for kind in ("graph", "node", "edge"):
        declared = [key for key in keys if key.get("for") in (kind, "all", "")]
        names = {key.get("id"): key.get("attr.name", "id").lower() for key in declared}
        defaults = {names[k.get("id")]: k.get("default") for k in declared if k.get("default")}
        elements = graph.all(kind) if kind != "graph" else [graph]
        root.source.limit(len(defaults) * len(elements), 4 * MAX_RECORDS, "default values")
        for element in elements:
            data = element.all("data")
            # yEd keeps the label with the drawing.
            labels = (shape.get("NodeLabel") for each in data for shape in each.children)
            drawn = {"label": next(filter(None, labels), "")}
            given = {names.get(each.get("key"), each.get("key")): each.text for each in data}
            own = {name: value for name, value in element.values.items() if not element.all(name)}
            element.values = drawn | defaults | given | own
    graph.values["directed"] = graph.get("edgedefault")
    return _read_graph(Draft(root.source, "GraphML"), graph, length)


def read_node_link(root: Element, length: str | None, form: str = "node-link JSON") -> Draft:
    """Read node-link JSON, as networkx, TopoHub, D3 and many simulators write it."""
    nodes, edges = root.all("nodes"), root.all("edges") or root.all("links")
    # networkx 1 wrote the graph's attributes as a list of pairs, which is left unread.
    graph = root.first("graph") if root.get("graph") == "{}" else Element(root.source, "", "")
    unread = {*root.values, *graph.values} - _KNOWN_KEYS
    graph.tag, graph.place = "graph", "graph"
    graph.values |= {"directed": str(root.flag("directed")), "multigraph": root.get("multigraph")}
    graph.values.setdefault("wavelengths", root.get("wavelengths"))
    graph_attributes.attribute_names(nodes)
    graph_attributes.name_ends(edges)
    for element in nodes + edges:
        element.tag = "node" if element.tag == "nodes" else "edge"
        for key in ("id", "source", "target"):
            if "\n" in element.get(key):  # a tuple, which names a node of a grid
                element.values[key] = f"({', '.join(element.get(key).splitlines())})"
    _identify(nodes, edges)
    draft = graph_attributes.read_graph(Draft(root.source, form), graph, nodes, edges, length)
    for index, node in enumerate(nodes):
        draft.sites[index] = replace(draft.sites[index], switch=_switch(node))
    _read_rules(graph, draft)
    _read_demands(graph, draft)
    if graph.get(LINK_SOURCES):
        _restore_links(graph.first(LINK_SOURCES).values, draft)
    if unread := unread | (root.values.keys() & {"demands"}):
        root.source.note(f"Ignored what the graph has for {listing(sorted(unread))}.")
    return draft


def _only_graph(root: Element) -> Element:
    graphs = root.all("graph")
    if not graphs:
        root.source.fail(None, "there is no graph in this file. Export it again.")
    if len(graphs) > 1:
        root.source.fail(graphs[1].place, "a second graph starts here. Keep one in each file.")
    return graphs[0]


def _read_graph(draft: Draft, graph: Element, length: str | None) -> Draft:
    graph_attributes.read_graph(draft, graph, graph.all("node"), graph.all("edge"), length)
    draft.edges = [replace(edge, id="") for edge in draft.edges]  # programs merely number them
    return draft


def _gml_tokens(source: Source) -> Iterator[tuple[int, str]]:
    line, position = 1, 0
    for count, found in enumerate(_GML_TOKEN.finditer(source.text)):
        source.limit(count // 3, MAX_RECORDS, "elements", line)  # a key, `[` and `]` make one
        line += source.text.count("\n", position, found.start())
        position, token = found.start(), found[0]
        if token.startswith('"') and token.count('"') == 1:
            source.fail(line, "this quotation mark is never closed. Is the file cut short?")
        if not token.startswith("#"):
            yield line, token


def _parse_gml(element: Element, tokens: Iterator[tuple[int, str]]) -> None:
    """Read keys with their values, up to the `]` that closes the element."""
    source, given = element.source, dict[str, list[str]]()
    for line, key in tokens:
        if key == "]" and element.depth:
            break
        if not _GML_KEY.fullmatch(key):
            source.fail(line, f"expected a GML key, not {quote(key)}. Check quotes and brackets.")
        _, value = next(tokens, (line, "]"))
        if value == "]":
            source.fail(line, f"the key {quote(key)} has no value. Give it one, or remove it.")
        elif value == "[":
            _parse_gml(element.add(key.lower(), line), tokens)
        elif key in given and (element.tag, key) in _ONCE_ONLY:
            source.fail(line, f"this {element.tag} has a second {key}. Remove one.")
        else:  # only complete entities count, so that AT&T stays AT&T
            text = _ENTITY.sub(lambda found: html.unescape(found[0]), value.strip('"'))
            given.setdefault(key, []).append(tidy(text))
    else:
        if element.depth:
            source.fail(element.place, "this `[` is never closed. Is the file cut short?")
    for key, texts in given.items():  # GML writes a list by repeating its key
        is_list = texts[1:] and graph_attributes.LIST_VALUED.fullmatch(key.lower())
        element.values[key] = as_list(texts) if is_list else texts[0]


def _identify(nodes: list[Element], edges: list[Element]) -> None:
    """Give the nodes the ids that the edges use, which in D3's files are names or positions."""
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    names = [node.get("name", "label", "id") for node in nodes]
    for keys in ([node.get("id") for node in nodes], names, list(map(str, range(len(nodes))))):
        if all(keys) and not ends.isdisjoint(keys):
            for node, key, name in zip(nodes, keys, names, strict=True):
                node.values = {"label": name or key, **node.values, "id": key}
            return


def _count(element: Element, *names: str) -> int:
    return element.source.whole(element.get(*names), element.place, names[0], MAX_BUDGET, least=0)


def _switch(node: Element) -> Switch | None:
    pairs = tuple((pair.required("0"), pair.required("1")) for pair in node.all("connections"))
    if node.get("connections") and not pairs:
        node.problem("connections must be a list of [link in, link out] pairs.")
    budget = _count(node, "budget") if node.get("budget") else None
    switch = Switch(budget, pairs if "connections" in node.values else None)
    return None if switch == Switch() else switch


def _read_rules(graph: Element, draft: Draft) -> None:
    """Read what `to_networkx` keeps of an instance in the graph's own attributes."""
    grid, stock = graph.first("grid"), graph.first("regenerators")
    if graph.get("regenerators") not in ("", "{}"):  # one count for every node
        stock.values = {site.label: graph.get("regenerators") for site in draft.sites}
    draft.rules["duplex"] = graph.flag("duplex")
    draft.rules["regenerators"] = {node: n for node in stock.values if (n := _count(stock, node))}
    draft.rules["lit"] = tuple(map(_lit, graph.all("lit")))
    if graph.get("reach_km"):
        draft.rules["reach_km"] = float(graph.amount("reach_km"))
    if graph.get("grid"):
        spacing = exact(grid.get("spacing_ghz")) or 0  # negative where channels count downwards
        draft.rules["grid"] = Grid(float(grid.amount("first_thz")), float(spacing))


def _lit(lit: Element) -> Lit:
    joints = tuple(
        Regeneration(joint.get("at"), _count(joint, "hop"), _count(joint, "wavelength"))
        for joint in lit.all("regenerated")
    )
    links = tuple(lit.get("links").splitlines())
    return Lit(lit.get("from"), lit.get("to"), _count(lit, "wavelength"), links, regenerated=joints)


def _read_demands(graph: Element, draft: Draft) -> None:
    """Read TopoHub's volumes by source and target, or lightpaths as an instance lists them."""
    if graph.get("demands") == "{}":
        draft.traffic_unit = ""
        for row in graph.first("demands").children:
            draft.flows += [
                Flow(row.tag, end, "demands", row.amount(end), True) for end in row.values
            ]
        return
    if graph.get("demands") and not graph.all("demands"):
        graph.problem("demands must be a list of [from, to, count].")
    for item in graph.all("demands"):
        ends = item.required("from", "0"), item.required("to", "1")
        count = Fraction(_count(item, "count", "2"))
        draft.flows.append(Flow(*ends, item.place, count, protected=item.flag("protected")))


def _restore_links(sources: dict[str, str], draft: Draft) -> None:
    """Give the links back their order and direction, and let only fibres of one id pair up."""
    order = {link: index for index, link in enumerate(sources)}
    for index, edge in enumerate(draft.edges):
        if edge.target == sources.get(edge.id) and not edge.directed:
            edge = replace(edge, source=edge.target, target=edge.source)
        draft.edges[index] = replace(edge, ports=(edge.id, edge.id)) if edge.id in order else edge
    draft.edges.sort(key=lambda e: (order.get(e.id, len(order)), e.target == sources.get(e.id)))
    draft.is_exported = True
