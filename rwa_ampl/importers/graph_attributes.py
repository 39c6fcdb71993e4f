"""This module reads the customary attributes of nodes and edges, such as `lon` or `length_m`.

Graph files, networkx graphs and tables of links all end here, so the same names work in each.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.importers import topology, units
from rwa_ampl.importers.draft import Draft, Edge, Site
from rwa_ampl.importers.source import MAX_FIBRES, is_blank
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.limits import MAX_NODES, MAX_VALUES, MAX_WAVELENGTHS
from rwa_ampl.reading.names import folded

MAX_ATTRIBUTES = 1_000
"""Different names among the attributes of a graph's nodes, or of its edges."""

_OF_LINK = r"(?:(?:link|edge|fib(?:er|re)|span|cable|route|total)[\W_]*)?"
_LENGTH = re.compile(
    rf"{_OF_LINK}(?:length|len|distance|dist|länge|longueur|distancia|lengde)"
    r"(?P<gap>[\W_]*)(?:in[\W_]*(?=\w))?(?P<unit>.*?)[\W_]*"
)
_UNIT = re.compile(r"(?:(?:length|len|distance|dist)[\W_]*)?units?")
_ROLES = {
    "wavelengths": r"(?:(?:n|nb|no|num|number)(?:of)?)?(?:wavelength|channel|lambda)s"
    r"|(?:wavelength|channel)count",
    "risks": r"(?:shared)?risks?(?:link)?(?:groups?)?|srl?gs?(?:ids?)?",
    "unavailable": r"unavailable(?:wavelengths|channels)?",
    "directed": r"directed|oneway|unidirectional",
}
LIST_VALUED = re.compile(f"{_ROLES['risks']}|{_ROLES['unavailable']}|pos")
_LONGITUDE = ("longitude", "lon", "lng", "long")
_LATITUDE = ("latitude", "lat")
_READ_ELSEWHERE = {"id", "label", "name", "source", "target", "pos", "budget", "connections"}
_DESCRIPTIVE = {"key", "color", "colour", "x", "y", "description", "country"}
_NOT_WORTH_A_NOTE = {*_READ_ELSEWHERE, *_DESCRIPTIVE, *_LONGITUDE, *_LATITUDE}
_RANGE = re.compile(r"([0-9]{1,5})(?: ?[-–] ?([0-9]{1,5}))?")


def read_graph(
    draft: Draft,
    graph: Element,
    nodes: Sequence[Element],
    edges: Sequence[Element],
    length: str | None,
    delimiter: str = ",",
) -> Draft:
    """Fill the draft from a graph. If no nodes are listed, they are those that the edges name.

    `graph` gives the defaults of the edges, and `length` names the attribute with their lengths.
    """
    draft.source.limit(len(nodes), MAX_NODES, "nodes")
    draft.source.limit(len(edges), MAX_FIBRES, "links")
    attribute_names([graph])
    _note_unread(draft, "node", attribute_names(nodes))
    _read_edges(draft, graph, edges, length, delimiter)
    for node in nodes:
        point = [node.get(*_LONGITUDE), node.get(*_LATITUDE)]
        pos = _items(node.get("pos"))
        if not any(point) and len(pos) == 2 and all(map(units.exact, pos)):
            point = pos
        draft.sites.append(node.site(node.required("id"), node.get("label", "name"), *point))
    if not nodes:
        names = dict.fromkeys(end for e in draft.edges for end in (e.source, e.target) if end)
        places = {end: e.place for e in reversed(draft.edges) for end in (e.source, e.target)}
        draft.sites = [Site(name, name, places[name]) for name in names]
        spellings: dict[str, str] = {}
        for name in names:
            if (other := spellings.setdefault(name.casefold(), name)) != name:
                draft.source.note(f"Kept {quote(other)} and {quote(name)} as two nodes.")
    _settle_directions(draft, graph, edges)
    return draft


def attribute_names(elements: Sequence[Element]) -> list[str]:
    """Put the names of the elements' attributes in lower case, and return those that are used."""
    names: dict[str, None] = {}
    for element in elements:
        # The Topology Zoo has both `source` and `Source`, and the first is the edge's end.
        lowered = {name.lower(): value for name, value in element.values.items()}
        element.values = lowered | {n: v for n, v in element.values.items() if n in lowered}
        names |= {name: None for name, value in element.values.items() if value}
        element.source.limit(len(names), MAX_ATTRIBUTES, "different attributes", element.place)
    return list(names)


def name_ends(edges: Sequence[Element]) -> None:
    """Rename attributes such as `src` and `dst` to `source` and `target`, if these are missing."""
    names = attribute_names(edges)
    for end, is_named in (("source", headings.names_source), ("target", headings.names_target)):
        if end not in names and (other := next(filter(is_named, names), None)):
            for edge in edges:
                edge.values[end] = edge.values.pop(other, "")


def is_known(name: str) -> bool:
    """Tell whether an edge's attribute of this name is read."""
    return bool(_role(name)) or _length_unit(name) is not None


def _read_edges(
    draft: Draft, graph: Element, edges: Sequence[Element], length: str | None, delimiter: str
) -> None:
    source, names = draft.source, attribute_names(edges)
    named = {role: [name for name in names if _role(name) == role] for role in _ROLES}
    lengths, used = _lengths(graph, edges, names, length, delimiter)
    draft.wavelengths = _wavelengths(graph, [n for n in graph.values if _role(n) == "wavelengths"])
    marks = 0
    for edge, km in zip(edges, lengths, strict=True):
        ends = edge.required("source"), edge.required("target")
        directed = _is_true(edge.get(*named["directed"]) or graph.get("directed"))
        risks = tuple(risk for n in named["risks"] for risk in _items(edge.get(n)) if risk != "0")
        unavailable = _channels(edge, edge.get(*named["unavailable"]))
        marks += len(unavailable)
        source.limit(marks, MAX_VALUES, "unavailable wavelengths", edge.place)
        count = _wavelengths(edge, named["wavelengths"]) or draft.wavelengths
        draft.edges.append(
            Edge(*ends, edge.place, directed, km, risks, unavailable, count, edge.get("id"))
        )
    unread = [name for name in names if not _role(name) and name not in used]
    _note_unread(draft, "link", unread)
    numeric = (n for n in unread if units.exact(edges[0].get(n)) and n not in _NOT_WORTH_A_NOTE)
    if not used and length is None and (example := next(numeric, None)):
        source.note(f"If one of them holds the lengths, name it: --length {quote(example)}.")


def _settle_directions(draft: Draft, graph: Element, edges: Sequence[Element]) -> None:
    """Decide whether two opposite edges of an undirected graph are one link or two."""
    is_stated = any(e.directed for e in draft.edges) or any("directed" in e.values for e in edges)
    if is_stated or _is_true(graph.get("multigraph")):
        return
    if graph.get("multigraph"):  # given as false: two nodes have one edge at most
        once = list({(edge.source, edge.target): edge for edge in draft.edges}.values())
        draft.source.note_count(
            "Dropped {}, as it is no multigraph", "repeated edge", len(draft.edges) - len(once)
        )
        pairs = {(edge.source, edge.target) for edge in once}
        draft.edges = [replace(e, directed=(e.target, e.source) in pairs) for e in once]
    elif topology.lists_fibres(draft.edges) or not graph.get("directed"):
        topology.settle_directions(draft)


def _lengths(
    graph: Element, edges: Sequence[Element], names: list[str], chosen: str | None, delimiter: str
) -> tuple[list[Fraction | None], set[str]]:
    """Return each edge's km, and the attributes that they and their unit were taken from."""
    source, used = graph.source, set()
    stated = {name: unit for name in names if (unit := _length_unit(name)) is not None}
    if chosen is not None:
        if (name := folded(chosen)) not in (*map(folded, names), "none"):
            source.fail(None, f"the links have no {quote(chosen)}, only {listing(names, 20)}.")
        last_word = re.split(r"[\W_]+", name.rstrip(")]"))[-1]
        stated = {
            n: last_word if units.km_in(last_word) else "" for n in names if folded(n) == name
        }
    # Prefer a name with a known unit (length_m), then with none (length), then any (length_x).
    candidates = sorted(stated.items(), key=lambda it: (not units.km_in(it[1]), bool(it[1])))
    unit_names = sorted(filter(_UNIT.fullmatch, (*names, *graph.values)), key=len, reverse=True)
    measures = (units.split_measure(edge.get(name)) for edge in edges for name in stated)
    numerals = units.Numerals((each[0] for each in measures if each), delimiter)

    def length_of(edge: Element) -> Fraction | None:
        for name, unit in candidates:
            measure = units.split_measure(text := edge.get(name))
            # Under so common a name as "distance", what is not a number is left alone.
            if is_blank(text) or not (measure or units.km_in(unit) or chosen):
                continue
            # A bare `unit` that is a bit rate belongs to some capacity.
            beside = (each.get(n) for each in (edge, graph) for n in unit_names)
            unit = (measure and measure[1]) or unit
            used.update([name] if unit else [name, *unit_names])
            unit = unit or next((u for u in beside if u and not units.gbps_in(u)), "")
            if not unit:
                source.note(f"Assumed that {quote(name)}, which has no unit, is a length in km.")
            elif units.km_in(unit) != 1:
                source.note(f"Converted lengths from {quote(unit)} to km.")
            return source.measure(text, edge.place, unit or "km", numerals)
        return None

    return [length_of(edge) for edge in edges], used


def _length_unit(name: str) -> str | None:
    """Return the unit in a name such as "length_m", perhaps empty. None means it is no length."""
    bare = re.sub(rf"^{_OF_LINK}", "", name).strip("()[]")
    if len(bare) > 1 and units.km_in(bare):
        return bare
    found = _LENGTH.fullmatch(name) if len(name) <= 60 else None
    if not found or _UNIT.fullmatch(name):
        return None
    is_a_word = found["gap"] or not found["unit"] or units.km_in(found["unit"])
    return found["unit"] if is_a_word else None


def _role(name: str) -> str:
    squashed = re.sub(r"[\W_]", "", name)
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, squashed)), "")


def _is_true(value: str) -> bool:
    return value.lower() in ("1", "true", "directed", "yes", "y", "x")


def _items(value: str) -> list[str]:
    """Return the items of a list, or of a text such as "duct 1; bridge"."""
    if "\n" in value:
        return [item for item in value.split("\n") if item not in ("", "_networkx_list_start")]
    separator = r"[;,|\s]" if re.fullmatch(r"[0-9\s]+", value) else r"[;,|]"
    items = (item.strip(" '\"") for item in re.split(separator, value.strip("[]{}")))
    return [item for item in items if not is_blank(item)]


def _wavelengths(element: Element, names: list[str]) -> int | None:
    if is_blank(text := element.get(*names)):
        return None
    return element.source.whole(text, element.place, "the number of wavelengths", MAX_WAVELENGTHS)


def _channels(edge: Element, text: str) -> frozenset[int]:
    channels: set[int] = set()
    for item in dict.fromkeys(_items(text)):
        found = _RANGE.fullmatch(item)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if 1 <= first <= last <= MAX_WAVELENGTHS:
            channels.update(range(first, last + 1))
        else:
            edge.problem(f"{quote(item)} is no wavelength or range. Write 7 or 41-48.")
    return frozenset(channels)


def _note_unread(draft: Draft, kind: str, names: list[str]) -> None:
    if unread := [name for name in names if name not in _NOT_WORTH_A_NOTE]:
        draft.source.note(f"Ignored what the {kind}s have for {listing(unread, most=12)}.")
