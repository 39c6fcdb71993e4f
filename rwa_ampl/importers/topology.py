"""From a file's sites and edges to an instance's nodes and links."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace

from rwa_ampl.importers.draft import Edge, Site, counted, some
from rwa_ampl.importers.source import MAX_FIBRES, Source
from rwa_ampl.instance import Link, Node
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.names import default_link_ids, name_fault

_GAPS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]+")


def one_line(text: str) -> str:
    """A label fit to be a name: line breaks and control characters become single spaces."""
    return _GAPS.sub(" ", text).strip()


def to_nodes(source: Source, sites: Sequence[Site], notes: list[str]) -> dict[str, Node]:
    """The nodes, by the key that their file knows them by."""
    source.limit(len(sites), limits.MAX_NODES, "nodes")
    placed = _has_geography(sites, notes)
    nodes: dict[str, Node] = {}
    for site, name in zip(sites, _names(sites, notes), strict=True):
        if site.key in nodes:
            source.problem(site.place, f"a second node has the id {quote(site.key)}. Rename one.")
        if fault := name_fault(name):
            source.problem(site.place, fault)
        if placed and site.x is not None and site.y is not None:
            nodes[site.key] = Node(name, float(site.x), float(site.y))
        else:
            nodes[site.key] = Node(name)
    return nodes


def to_links(
    source: Source, edges: Sequence[Edge], nodes: Mapping[str, Node], notes: list[str]
) -> tuple[Link, ...]:
    """The links, in the file's order, with opposite fibres joined and self-loops dropped."""
    source.limit(len(edges), MAX_FIBRES, "links")
    for edge in edges:
        for key in (edge.source, edge.target):
            if key not in nodes:
                source.unknown(edge.place, "node", key, nodes)
    source.check()
    named = [replace(e, source=nodes[e.source].name, target=nodes[e.target].name) for e in edges]
    if loops := [edge.source for edge in named if edge.source == edge.target]:
        notes.append(f"Dropped {counted(len(loops), 'self-loop')}, at {some(loops)}.")
    kept = _join_opposites([edge for edge in named if edge.source != edge.target], notes)
    source.limit(len(kept), limits.MAX_LINKS, "links")

    if parallel := len(kept) - len({frozenset((edge.source, edge.target)) for edge in kept}):
        notes.append(f"Kept {counted(parallel, 'parallel link')}, each with its own ports.")
    linked = {end for edge in kept for end in (edge.source, edge.target)}
    if alone := [node.name for node in nodes.values() if node.name not in linked]:
        notes.append(f"Kept {counted(len(alone), 'node')} without links: {some(alone)}.")
    return _with_ids(kept, nodes)


def _names(sites: Sequence[Site], notes: list[str]) -> list[str]:
    """A name for each site: its label, with its key added where several share the label."""
    labels = [one_line(site.label) or one_line(site.key) or "node" for site in sites]
    if unlabelled := sum(not one_line(site.label) for site in sites):
        notes.append(f"Named {counted(unlabelled, 'node')} without a label by id.")
    uses = Counter(labels)
    taken = set(labels)
    names: list[str] = []
    renamed = []
    for site, name in zip(sites, labels, strict=True):
        if uses[name] > 1:
            name = f"{name} ({one_line(site.key)})"
            if name in taken:
                name = f"{name} #{len(names)}"
            taken.add(name)
            renamed.append(name)
        names.append(name)
    if renamed:
        notes.append(f"Added the id to {len(renamed)} repeated labels: {some(renamed)}.")
    return names


def _has_geography(sites: Sequence[Site], notes: list[str]) -> bool:
    points = [(site.x, site.y) for site in sites if site.x is not None and site.y is not None]
    if not any(x or y for x, y in points):  # tools write (0, 0) for "nowhere"
        return False
    if any(abs(x) > 180 or abs(y) > 90 for x, y in points):
        notes.append("Dropped the coordinates, which are not longitudes and latitudes.")
        return False
    if missing := len(sites) - len(points):
        notes.append(f"Kept {counted(missing, 'node')} without coordinates.")
    return True


def _join_opposites(edges: Sequence[Edge], notes: list[str]) -> list[Edge]:
    """Pair fibres of equal length first, so that parallel links keep their own lengths."""
    alike = _pair_up(edges, lambda edge: edge.km)
    joined = _pair_up(alike, lambda edge: None)
    if pairs := len(edges) - len(joined):
        notes.append(f"Joined {2 * pairs} opposite fibres into {counted(pairs, 'two-way link')}.")
    if uneven := len(alike) - len(joined):
        notes.append(
            f"Took the longer fibre's length where the two differ: {counted(uneven, 'link')}."
        )
    if lone := [f"{edge.source} to {edge.target}" for edge in joined if edge.directed]:
        notes.append(f"Kept {counted(len(lone), 'one-way link')}: {some(lone)}.")
    return joined


def _pair_up(edges: Sequence[Edge], likeness: Callable[[Edge], Hashable]) -> list[Edge]:
    """Join each fibre to the earliest like one that runs the other way and is still single."""
    joined: list[Edge] = []
    single: dict[Hashable, deque[int]] = defaultdict(deque)
    for edge in edges:
        opposites = single.get((edge.target, edge.source, likeness(edge)))
        if edge.directed and opposites:
            index = opposites.popleft()
            km = max(filter(None, (joined[index].km, edge.km)), default=None)
            joined[index] = replace(joined[index], directed=False, km=km)
            continue
        if edge.directed:
            single[edge.source, edge.target, likeness(edge)].append(len(joined))
        joined.append(edge)
    return joined


def _with_ids(edges: Sequence[Edge], nodes: Mapping[str, Node]) -> tuple[Link, ...]:
    ends = [(edge.source, edge.target) for edge in edges]
    ids = default_link_ids(ends, (node.name for node in nodes.values()))
    return tuple(
        Link(link_id, edge.source, edge.target, edge.directed, float(edge.km) if edge.km else None)
        for link_id, edge in zip(ids, edges, strict=True)
    )
