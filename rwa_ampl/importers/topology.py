"""This module turns a draft's sites and edges into an instance's nodes, links and switching."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

from rwa_ampl.importers.draft import Draft, Edge, Options
from rwa_ampl.importers.source import MAX_FIBRES, Source, counted, some
from rwa_ampl.problem.instance import Connection, Instance, Link, Node, Switch
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.names import as_name, default_link_ids, name_fault
from rwa_ampl.reading.ports import ports_by_node

DEFAULT_WAVELENGTHS = 80
"""The C band on the 50 GHz grid."""
_EARTH_RADIUS_KM = 6371.0088
_GAPS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]+")


def to_instance(draft: Draft, options: Options) -> tuple[Instance, dict[str, str]]:
    """Return the network without its traffic, and its nodes' names by their keys in the file."""
    names = names_by_key(draft)
    nodes = _nodes(draft, names)
    edges = _joined_edges(draft, names)
    if (options.length or "").lower() == "none":
        edges = [replace(edge, km=None) for edge in edges]
    else:
        edges = _with_lengths(draft, edges, nodes)
    wavelengths, edges = _with_spectrum(draft, edges, options.wavelengths)
    links = _links(draft, edges, nodes)
    instance = Instance(
        name=as_name(Path(draft.source.name).stem),
        wavelengths=wavelengths,
        nodes=nodes,
        links=links,
        switching=_switching(draft, names, edges, links),
        **draft.rules,
    )
    return instance, names


def lists_fibres(edges: Sequence[Edge]) -> bool:
    """Tell whether most edges have an opposite, as in a list of fibres rather than of links."""
    return 2 * _opposites(edges).total() > len(edges)


def settle_directions(draft: Draft) -> None:
    """Decide whether the edges are two-way links or single fibres, where the file does not say.

    Opposite fibres are marked as directed, and later joined. Opposite links stay parallel links.
    """
    if lists_fibres(draft.edges):
        paired = _opposites(draft.edges)
        lone = len(draft.edges) - paired.total()
        draft.source.note_count("Assumed a fibre each way on {} listed once", "link", lone)
        for index, edge in enumerate(draft.edges):
            if paired[edge.source, edge.target] > 0:
                paired[edge.source, edge.target] -= 1
                draft.edges[index] = replace(edge, directed=True)
    elif draft.edges:
        draft.source.note("Assumed that each link, being listed once, has a fibre each way.")


def names_by_key(draft: Draft) -> dict[str, str]:
    """Name each site by its label, with its key added where several share the label."""
    source, sites = draft.source, draft.sites
    source.limit(len(sites), limits.MAX_NODES, "nodes")
    labels = [_one_line(site.label) or _one_line(site.key) or "node" for site in sites]
    uses, taken = Counter(labels), set(labels)
    names: dict[str, str] = {}
    for site, name in zip(sites, labels, strict=True):
        if uses[name] > 1:
            name = f"{name} ({_one_line(site.key)})"
            name = f"{name} #{len(names)}" if name in taken else name
            taken.add(name)
        if site.key in names:
            source.problem(site.place, f"a second node has the id {quote(site.key)}. Rename one.")
        if fault := name_fault(name):
            source.problem(site.place, fault)
        names[site.key] = name
    unlabelled = sum(not _one_line(site.label) for site in sites)
    source.note_count("Named {} without a label by id", "node", unlabelled)
    renamed = [name for name in names.values() if name not in uses]
    source.note_count("Added the id to {}", "repeated label", renamed)
    return names | {alias: names[key] for alias, key in draft.aliases.items()}


def _one_line(text: str) -> str:
    """Make a label fit to be a name: line breaks and control characters become single spaces."""
    return _GAPS.sub(" ", text).strip()


def _nodes(draft: Draft, names: Mapping[str, str]) -> tuple[Node, ...]:
    """Return the nodes, with their coordinates if these are longitudes and latitudes."""
    points = {
        site.key: (float(site.x), float(site.y))
        for site in draft.sites
        if site.x is not None and site.y is not None
    }
    if not any(x or y for x, y in points.values()):  # tools write (0, 0) for "nowhere"
        points = {}
    elif any(abs(x) > 180 or abs(y) > 90 for x, y in points.values()):
        draft.source.note("Dropped the coordinates, which are not longitudes and latitudes.")
        points = {}
    else:
        missing = len(draft.sites) - len(points)
        draft.source.note_count("Kept {} without coordinates", "node", missing)
    return tuple(Node(names[site.key], *points.get(site.key, (None, None))) for site in draft.sites)


def _opposites(edges: Sequence[Edge]) -> Counter[tuple[str, str]]:
    """Count, for each source and target, the edges that can be paired with an opposite one."""
    listed = Counter((edge.source, edge.target) for edge in edges)
    return Counter({(a, b): min(n, listed[b, a]) for (a, b), n in listed.items() if a != b})


def _joined_edges(draft: Draft, names: Mapping[str, str]) -> list[Edge]:
    """Return one edge for each link, between names. Opposite fibres are joined, loops dropped."""
    source = draft.source
    source.limit(len(draft.edges), MAX_FIBRES, "links")
    for edge in draft.edges:
        for key in (edge.source, edge.target):
            if key not in names:
                source.unknown(edge.place, "node", key, names)
    source.check()
    named = [replace(e, source=names[e.source], target=names[e.target]) for e in draft.edges]
    loops = [edge.source for edge in named if edge.source == edge.target]
    edges = [edge for edge in named if edge.source != edge.target]
    if not edges:
        source.fail(None, "this file has no links. If it is traffic, give it with --demands.")
    # Like fibres pair up first, so that parallel links keep their own lengths and risks.
    twins = _pair_up(edges, lambda edge: (edge.km, frozenset(edge.risks)))
    alike = _pair_up(twins, lambda edge: edge.km)
    links = _pair_up(alike, lambda edge: None)
    source.limit(len(links), limits.MAX_LINKS, "links")

    one_way = [f"{edge.source} to {edge.target}" for edge in links if edge.directed]
    ends = {frozenset((edge.source, edge.target)) for edge in links}
    linked = frozenset().union(*ends)
    alone = [names[site.key] for site in draft.sites if names[site.key] not in linked]
    source.note_count("Dropped {}", "self-loop", loops)
    source.note_count("Joined opposite fibres into {}", "two-way link", len(edges) - len(links))
    source.note_count("Took the longer fibre's length on {}", "link", len(alike) - len(links))
    source.note_count("Kept {}", "one-way link", one_way)
    source.note_count("Kept {}, each with its own ports", "parallel link", len(links) - len(ends))
    source.note_count("Kept {} without links", "node", alone)
    return links


def _pair_up(edges: Sequence[Edge], likeness: Callable[[Edge], Hashable]) -> list[Edge]:
    """Join each fibre to the earliest unpaired opposite one for which `likeness` is equal."""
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
    """Join two opposite fibres into a link, which takes the worse of their properties."""
    return replace(
        there,
        directed=False,
        km=max((edge.km for edge in (there, back) if edge.km is not None), default=None),
        risks=there.risks + back.risks,
        unavailable=there.unavailable | back.unavailable,
        wavelengths=min(filter(None, (there.wavelengths, back.wavelengths)), default=None),
    )


def _with_lengths(draft: Draft, edges: list[Edge], nodes: Sequence[Node]) -> list[Edge]:
    """Keep the file's lengths, or if it has none, use great circles. The two are never mixed."""
    if not any(edge.km for edge in edges) and not draft.is_exported:
        at = {n.name: (n.lon, n.lat) for n in nodes if n.lon is not None and n.lat is not None}
        # Within the unit square lie the drawings of graph programs, and no land.
        if draft.is_drawing or all(max(map(abs, point)) <= 1 for point in at.values()):
            at = {}
        edges = [replace(e, km=_great_circle(at.get(e.source), at.get(e.target))) for e in edges]
        sentence = "Gave {} great-circle km, as the file has no lengths. Real fibre is longer"
        draft.source.note_count(sentence, "link", sum(edge.km is not None for edge in edges))
    missing = [f"{edge.source} to {edge.target}" for edge in edges if edge.km is None]
    if len(missing) < len(edges):
        draft.source.note_count("Kept {} without a length", "link", missing)
    return edges


def _great_circle(a: tuple[float, float] | None, b: tuple[float, float] | None) -> Fraction | None:
    if a is None or b is None:
        return None
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    haversine = min(1.0, math.sin((lat_b - lat_a) / 2) ** 2 + across)
    return round(Fraction(2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))), 3)


def _with_spectrum(draft: Draft, edges: list[Edge], wanted: int | None) -> tuple[int, list[Edge]]:
    """Return the number of wavelengths, and the edges with any that they lack made unavailable."""
    source, counts = draft.source, {edge.wavelengths for edge in edges if edge.wavelengths}
    stated = max(counts, default=draft.wavelengths)
    count = wanted or stated or DEFAULT_WAVELENGTHS
    if not (stated or wanted):
        source.note(f"Assumed {count} wavelengths, as the file gives none. See --wavelengths.")
    elif not wanted:
        origin = "the grid" if "grid" in draft.rules else "the capacity of the links"
        source.note(f"Took {counted(count, 'wavelength')} from {origin}.")
    elif stated and counts | {stated} != {wanted}:
        source.note(f"Gave every link {counted(count, 'wavelength')}, for the file's {stated}.")
    lacking = [range((wanted or edge.wavelengths or count) + 1, count + 1) for edge in edges]
    source.limit(sum(map(len, lacking)), limits.MAX_VALUES, "unavailable wavelengths")
    narrow, marked = sum(map(bool, lacking)), sum(bool(edge.unavailable) for edge in edges)
    source.note_count("Made the higher ones unavailable on {} with fewer", "link", narrow)
    source.note_count("Kept the unavailable wavelengths of {}", "link", marked)
    if any(n > count for edge in edges for n in edge.unavailable):
        source.note(f"Dropped the marks on wavelengths above {count}.")
    return count, [
        replace(edge, unavailable=frozenset(n for n in (*edge.unavailable, *higher) if n <= count))
        for edge, higher in zip(edges, lacking, strict=True)
    ]


def _links(draft: Draft, edges: list[Edge], nodes: Sequence[Node]) -> tuple[Link, ...]:
    """Return the links. They keep the file's ids, unless a node or another link has the same."""
    names = [node.name for node in nodes]
    taken = Counter([*(edge.id for edge in edges), *names])
    own = [e.id if taken[e.id] == 1 and not name_fault(e.id) else "" for e in edges]
    ends = [(edge.source, edge.target) for edge, name in zip(edges, own, strict=True) if not name]
    made = iter(default_link_ids(ends, own + names))
    spelling = _risk_names(draft, edges)
    links = []
    for edge, name in zip(edges, own, strict=True):
        km = None if edge.km is None else float(edge.km)
        risks = tuple(dict.fromkeys(spelling[risk] for risk in edge.risks if risk in spelling))
        name = name or next(made)
        links.append(
            Link(name, edge.source, edge.target, edge.directed, km, risks, edge.unavailable)
        )
    return tuple(links)


def _risk_names(draft: Draft, edges: list[Edge]) -> dict[str, str]:
    """Name each risk. Those that differ only in letter case are one, by the first spelling."""
    first: dict[str, str] = {}
    names = {}
    for risk in (risk for edge in edges for risk in edge.risks):
        if name := _one_line(risk):
            names[risk] = first.setdefault(name if draft.is_exported else name.casefold(), name)
    merged = [f"{risk} as {name}" for risk, name in names.items() if _one_line(risk) != name]
    draft.source.note_count("Merged {} with the same in another letter case", "risk", merged)
    at_risk = counted(sum(bool(edge.risks) for edge in edges), "link")
    draft.source.note_count(f"Kept {{}}, on {at_risk}", "shared-risk group", len(first))
    return names


def _switching(
    draft: Draft, names: Mapping[str, str], edges: list[Edge], links: Sequence[Link]
) -> dict[str, Switch]:
    """Return the switching of the nodes that the file does not connect fully."""
    ports = ports_by_node((names[site.key] for site in draft.sites), links)
    if draft.crossings is None:
        stated = {names[site.key]: site.switch for site in draft.sites if site.switch}
    else:
        found = _connections(draft.source, draft.crossings, edges, links)
        stated = {name: Switch(connections=tuple(sorted(found[name]))) for name in ports}
    switching, lost = {}, 0
    for name, switch in stated.items():
        at, listed = ports[name], switch.connections or ()
        kept = tuple(pair for pair in listed if at.allows(*pair))
        lost += len(listed) - len(kept)
        if draft.crossings is None or len(kept) < at.count_possible():
            switching[name] = replace(switch, connections=kept) if listed else switch
    if draft.crossings is None:
        draft.source.note_count("Dropped {} of links that are not there", "connection", lost)
    else:
        count = sum(len(switch.connections or ()) for switch in stated.values()) - lost
        total, where = counted(count, "one-way connection"), some(list(switching))
        partial = f"not all at {where}" if switching else "every node is fully connected"
        draft.source.note(f"Found {total} between links: {partial}.")
    return switching


def _connections(
    source: Source, crossings: set[tuple[str, str]], edges: list[Edge], links: Sequence[Link]
) -> dict[str, set[Connection]]:
    """Turn connections between ports into connections between links, for each node."""
    at_port: dict[str, list[str]] = defaultdict(list)
    node_of = {}
    for edge, link in zip(edges, links, strict=True):
        for port, node in zip(edge.ports, (link.source, link.target), strict=True):
            at_port[port].append(link.id)
            node_of[port] = node
    size = sum(len(at_port[first]) * len(at_port[second]) for first, second in crossings)
    source.limit(size, limits.MAX_CONNECTIONS, "connections")
    found: dict[str, set[Connection]] = defaultdict(set)
    for first, second in crossings:
        found[node_of.get(first, "")].update(product(at_port[first], at_port[second]))
    return found
