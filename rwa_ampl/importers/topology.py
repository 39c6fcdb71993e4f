"""From a file's sites and edges to an instance's nodes and links."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace

from rwa_ampl.importers.draft import Draft, Edge, Site, counted, some
from rwa_ampl.importers.source import MAX_FIBRES, Source
from rwa_ampl.problem.instance import Link, Node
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


def join_edges(
    source: Source, edges: Sequence[Edge], nodes: Mapping[str, Node], notes: list[str]
) -> list[Edge]:
    """One edge for each link, between nodes' names: opposite fibres joined, self-loops dropped."""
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
    return kept


def to_links(
    edges: Sequence[Edge], nodes: Mapping[str, Node], notes: list[str]
) -> tuple[Link, ...]:
    """Links keep the file's ids, except those that could be taken for a node or another link."""
    taken = Counter([*(edge.id for edge in edges), *(node.name for node in nodes.values())])
    own = [e.id if taken[e.id] == 1 and not name_fault(e.id) else "" for e in edges]
    ends = [(edge.source, edge.target) for edge, name in zip(edges, own, strict=True) if not name]
    made = iter(default_link_ids(ends, [*own, *(node.name for node in nodes.values())]))
    links = tuple(
        Link(
            name or next(made),
            edge.source,
            edge.target,
            edge.directed,
            None if edge.km is None else float(edge.km),
            tuple(dict.fromkeys(filter(None, map(one_line, edge.risks)))),
            edge.unavailable,
        )
        for edge, name in zip(edges, own, strict=True)
    )
    if risks := {risk for link in links for risk in link.risks}:
        at_risk = counted(sum(bool(link.risks) for link in links), "link")
        notes.append(f"Kept {counted(len(risks), 'shared-risk group')}, on {at_risk}.")
    return links


def settle_directions(draft: Draft) -> None:
    """For a list that does not say whether it holds links or fibres.

    Where most entries have an opposite, it lists fibres. Elsewhere it lists two-way links, and the
    odd opposite is a parallel link.
    """
    listed = Counter((edge.source, edge.target) for edge in draft.edges)
    paired = Counter({(a, b): min(n, listed[b, a]) for (a, b), n in listed.items() if a != b})
    if 2 * paired.total() <= len(draft.edges):
        if draft.edges:
            draft.notes.append("Assumed that each link, being listed once, has a fibre each way.")
        return
    if lone := len(draft.edges) - paired.total():
        draft.notes.append(f"Assumed a fibre each way on links listed without an opposite: {lone}.")
    for index, edge in enumerate(draft.edges):
        if paired[edge.source, edge.target] > 0:
            paired[edge.source, edge.target] -= 1
            draft.edges[index] = replace(edge, directed=True)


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
    """Pair like fibres first, so that parallel links keep their own lengths and risks."""
    twins = _pair_up(edges, lambda edge: (edge.km, frozenset(edge.risks)))
    alike = _pair_up(twins, lambda edge: edge.km)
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
        opposites = single.get((edge.target, edge.source, edge.ports[::-1], likeness(edge)))
        if edge.directed and opposites:
            index = opposites.popleft()
            joined[index] = _two_way(joined[index], edge)
            continue
        if edge.directed:
            single[edge.source, edge.target, edge.ports, likeness(edge)].append(len(joined))
        joined.append(edge)
    return joined


def _two_way(there: Edge, back: Edge) -> Edge:
    """A link is as long, as much at risk and as full as either of its fibres."""
    return replace(
        there,
        directed=False,
        km=max((edge.km for edge in (there, back) if edge.km is not None), default=None),
        risks=there.risks + back.risks,
        unavailable=there.unavailable | back.unavailable,
        wavelengths=min(filter(None, (there.wavelengths, back.wavelengths)), default=None),
    )
