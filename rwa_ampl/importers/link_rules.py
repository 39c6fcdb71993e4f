"""What follows from the links as a whole: estimated lengths, wavelengths, and switching."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.importers.draft import Draft, Edge, counted, some
from rwa_ampl.importers.source import Source
from rwa_ampl.problem.instance import Connection, Link, Node, Switch
from rwa_ampl.reading.limits import MAX_CONNECTIONS, MAX_VALUES
from rwa_ampl.reading.ports import ports_by_node

DEFAULT_WAVELENGTHS = 80
"""The C band on the 50 GHz grid."""
_EARTH_RADIUS_KM = 6371.0088


def with_lengths(
    edges: Sequence[Edge], nodes: Sequence[Node], may_estimate: bool, notes: list[str]
) -> list[Edge]:
    """The file's lengths, or where it has none, great circles. The two are never mixed."""
    if not any(edge.km for edge in edges):
        points = {n.name: (n.lon, n.lat) for n in nodes if n.lon is not None and n.lat is not None}
        # Within the unit square lie the drawings of graph programs, and no land.
        if not may_estimate or all(max(map(abs, point)) <= 1 for point in points.values()):
            points = {}
        edges = [
            replace(edge, km=_great_circle(points.get(edge.source), points.get(edge.target)))
            for edge in edges
        ]
        if estimated := sum(edge.km is not None for edge in edges):
            notes.append(
                f"Gave {counted(estimated, 'link')} the great-circle km between their nodes, as "
                "the file has no lengths. Real fibre is longer."
            )
    missing = [f"{edge.source} to {edge.target}" for edge in edges if edge.km is None]
    if 0 < len(missing) < len(edges):
        notes.append(f"Kept {counted(len(missing), 'link')} without a length: {some(missing)}.")
    return list(edges)


def _great_circle(a: tuple[float, float] | None, b: tuple[float, float] | None) -> Fraction | None:
    if a is None or b is None:
        return None
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    haversine = min(1.0, math.sin((lat_b - lat_a) / 2) ** 2 + across)
    return round(Fraction(2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))), 3)


def with_spectrum(
    source: Source, draft: Draft, edges: Sequence[Edge], wanted: int | None, notes: list[str]
) -> tuple[int, list[Edge]]:
    """The number of wavelengths, and the edges with what they lack of it marked unavailable."""
    counts = {edge.wavelengths for edge in edges if edge.wavelengths}
    stated = max(counts, default=draft.wavelengths)
    count = wanted or stated or DEFAULT_WAVELENGTHS
    if stated is None and wanted is None:
        notes.append(
            f"Assumed {count} wavelengths, as the file gives no count. --wavelengths sets another."
        )
    elif wanted is None:
        origin = "the grid" if draft.grid else "the capacity of the links"
        notes.append(f"Took {counted(count, 'wavelength')} from {origin}.")
    elif stated and counts | {stated} != {wanted}:
        notes.append(f"Gave every link {counted(count, 'wavelength')}, for the file's {stated}.")
    own = [count if wanted else edge.wavelengths or count for edge in edges]
    source.limit(sum(count - each for each in own), MAX_VALUES, "unavailable wavelengths")
    if narrow := sum(each < count for each in own):
        notes.append(f"Made the higher ones unavailable on {counted(narrow, 'link')} with fewer.")
    if marked := sum(bool(edge.unavailable) for edge in edges):
        notes.append(f"Kept the unavailable wavelengths of {counted(marked, 'link')}.")
    if any(n > count for edge in edges for n in edge.unavailable):
        notes.append(f"Dropped the marks on wavelengths above {count}.")
    return count, [
        replace(
            e,
            unavailable=frozenset(
                n for n in (*e.unavailable, *range(most + 1, count + 1)) if n <= count
            ),
        )
        for e, most in zip(edges, own, strict=True)
    ]


def to_switching(
    source: Source,
    draft: Draft,
    nodes: Mapping[str, Node],
    edges: Sequence[Edge],
    links: Sequence[Link],
    notes: list[str],
) -> dict[str, Switch]:
    """The switching of the nodes that the file does not connect fully. `edges` match `links`."""
    if draft.crossings is None:
        return _stated_switching(draft, nodes, links, notes)
    at_port: dict[str, list[str]] = defaultdict(list)
    node_of = {}
    for edge, link in zip(edges, links, strict=True):
        for port, node in zip(edge.ports, (link.source, link.target), strict=True):
            at_port[port].append(link.id)
            node_of[port] = node
    size = sum(len(at_port[first]) * len(at_port[second]) for first, second in draft.crossings)
    source.limit(size, MAX_CONNECTIONS, "connections")
    ports = ports_by_node((node.name for node in nodes.values()), links)
    found: dict[str, set[Connection]] = defaultdict(set)
    for first, second in draft.crossings:
        for pair in ((a, b) for a in at_port[first] for b in at_port[second]):
            if ports[node_of[first]].allows(*pair):
                found[node_of[first]].add(pair)
    switching = {
        name: Switch(connections=tuple(sorted(found[name])))
        for name, at in ports.items()
        if len(found[name]) < len(at.entering) * len(at.leaving) - len(at.entering & at.leaving)
    }
    total = counted(sum(map(len, found.values())), "one-way connection")
    partial = (
        f"not all at {some(list(switching))}" if switching else "every node is fully connected"
    )
    notes.append(f"Found {total} between links: {partial}.")
    return switching


def _stated_switching(
    draft: Draft, nodes: Mapping[str, Node], links: Sequence[Link], notes: list[str]
) -> dict[str, Switch]:
    """That of a graph's nodes, which may have lost edges since it was made of an instance."""
    ports = ports_by_node((node.name for node in nodes.values()), links)
    switching, lost = {}, 0
    for site in draft.sites:
        name, switch = nodes[site.key].name, site.switch
        if switch and switch.connections:
            kept = tuple(pair for pair in switch.connections if ports[name].allows(*pair))
            lost += len(switch.connections) - len(kept)
            switch = replace(switch, connections=kept)
        if switch:
            switching[name] = switch
    if lost:
        notes.append(f"Dropped {counted(lost, 'connection')} of links that are not there.")
    return switching
