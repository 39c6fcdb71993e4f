"""What graphs and tables of links share: the customary attributes of nodes and edges."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Edge, Place, Site
from rwa_ampl.importers.numerals import Numerals
from rwa_ampl.importers.quantities import exact
from rwa_ampl.importers.source import MAX_FIBRES, Source, is_blank
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.limits import MAX_VALUES, MAX_WAVELENGTHS

MAX_ATTRIBUTES = 1_000
"""Different names among the attributes of a graph's edges."""

_OF_LINK = r"(?:(?:link|edge|fib(?:er|re)|span|cable|route|total)[\W_]*)?"
_LENGTH = re.compile(
    rf"{_OF_LINK}(?:length|len|distance|dist|länge|longueur|distancia|lengde)"
    r"(?P<gap>[\W_]*)(?:in[\W_]*(?=\w))?(?P<unit>.*?)[\W_]*"
)
_UNIT = re.compile(r"(?P<of_length>(?:length|len|distance|dist)[\W_]*)?units?")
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
_NO_BEARING = {"id", "key", "label", "name", "source", "target", "color", "colour", "description"}
_NO_BEARING |= {"country", "x", "y", "pos", "budget", "connections", *_LONGITUDE, *_LATITUDE}
_RANGE = re.compile(r"([0-9]{1,5})(?: ?[-–] ?([0-9]{1,5}))?")


@dataclass(frozen=True, slots=True)
class Record:
    """A node or an edge, with its attributes under names in lower case."""

    place: Place
    values: Mapping[str, str]

    def get(self, *names: str) -> str:
        """The first of these attributes that has a value, else the empty string."""
        return next(filter(None, map(self.values.get, names)), "")


def as_list(items: Iterable[str]) -> str:
    """A list as an attribute's value. No name holds a line break, so each item ends with one."""
    return "".join(f"{item}\n" for item in items)


def _items(value: str) -> list[str]:
    """The items of a list, or of a text such as "duct 1; bridge"."""
    if "\n" in value:
        return [item for item in value.split("\n") if item]
    separator = r"[;,|\s]" if re.fullmatch(r"[0-9\s]+", value) else r"[;,|]"
    items = (item.strip(" '\"") for item in re.split(separator, value.strip("[]{}")))
    return [item for item in items if not is_blank(item)]


def only_graph(source: Source, root: Element) -> Element:
    graphs = root.all("graph")
    if not graphs:
        source.fail(None, "there is no graph in this file. Export it again.")
    if len(graphs) > 1:
        source.fail(graphs[1].line, "a second graph starts here. Keep one graph in each file.")
    return graphs[0]


def is_true(value: str) -> bool:
    return value.lower() in ("1", "true", "directed", "yes", "y", "x")


def is_known(name: str) -> bool:
    """Whether an edge's attribute of this name is read."""
    return bool(_role(name)) or _length_unit(name) is not None


def read_sites(source: Source, draft: Draft, nodes: Sequence[Record]) -> None:
    for node in nodes:
        position = [node.get(*_LONGITUDE), node.get(*_LATITUDE)]
        if not any(position) and len(pos := _items(node.get("pos"))) == 2 and all(map(exact, pos)):
            position = pos
        x, y = (source.coordinate(each, node.place) for each in position)
        key = source.required(node.get("id"), node.place, "this node's id")
        draft.sites.append(Site(key, node.get("label", "name"), node.place, x, y))
    _note_unread(draft, "node", _names(source, nodes))


def read_edges(
    source: Source,
    draft: Draft,
    edges: Sequence[Record],
    graph: Record,
    length: str | None,
    delimiter: str = ",",
) -> None:
    """`graph` gives the defaults, and `length` names the attribute that holds the lengths."""
    source.limit(len(edges), MAX_FIBRES, "links")
    names = _names(source, edges)
    named = {role: [name for name in names if _role(name) == role] for role in _ROLES}
    lengths = _Lengths(source, edges, graph, names, length, delimiter)
    for name in graph.values:
        if _role(name) == "wavelengths":
            draft.wavelengths = _wavelengths(source, graph, name)
    is_directed, dark = graph.get("directed"), 0
    for edge in edges:
        start, end = (
            source.required(edge.get(key), edge.place, f"this edge's {key}")
            for key in ("source", "target")
        )
        risks = (risk for name in named["risks"] for risk in _items(edge.get(name)))
        unavailable = _channels(source, edge.place, edge.get(*named["unavailable"]))
        dark += len(unavailable)
        source.limit(dark, MAX_VALUES, "unavailable wavelengths", edge.place)
        draft.edges.append(
            Edge(
                start,
                end,
                edge.place,
                is_true(edge.get(*named["directed"]) or is_directed),
                lengths.of(edge),
                tuple(risk for risk in risks if risk not in ("0", "_networkx_list_start")),
                unavailable,
                _wavelengths(source, edge, *named["wavelengths"]) or draft.wavelengths,
            )
        )
    draft.notes += lengths.notes
    unread = [name for name in names if not _role(name) and name not in lengths.used]
    _note_unread(draft, "link", unread)
    numeric = (name for name in unread if exact(edges[0].get(name)) and name not in _NO_BEARING)
    if not lengths.used and length is None and (example := next(numeric, None)):
        draft.notes.append(f"If one of them holds the lengths, name it: --length {quote(example)}.")


class _Lengths:
    """Finds the attribute that holds an edge's length, and the unit of that."""

    def __init__(
        self,
        source: Source,
        edges: Sequence[Record],
        graph: Record,
        names: list[str],
        chosen: str | None,
        delimiter: str,
    ) -> None:
        self._source, self._graph = source, graph
        self.used: set[str] = set()
        self.notes: list[str] = []
        stated = {name: unit for name in names if (unit := _length_unit(name)) is not None}
        self._is_chosen = chosen is not None
        if chosen is not None:
            name = " ".join(chosen.lower().split())
            if name not in (*names, "none"):
                source.fail(None, f"the links have no {quote(chosen)}, only {listing(names, 20)}.")
            last_word = re.split(r"[\W_]+", name.rstrip(")]"))[-1]
            stated = {} if name == "none" else {name: last_word if units.km_in(last_word) else ""}
        # A known unit comes before none, and that before one that may be no unit at all.
        self._stated = sorted(stated.items(), key=lambda it: (not units.km_in(it[1]), bool(it[1])))
        self._unit_names = sorted(
            {name for name in (*names, *graph.values) if _UNIT.fullmatch(name)},
            key=len,
            reverse=True,
        )
        measures = (units.split_measure(edge.get(name)) for edge in edges for name in stated)
        self._numerals = Numerals((each[0] for each in measures if each), delimiter)

    def of(self, edge: Record) -> Fraction | None:
        for name, unit in self._stated:
            text = edge.get(name)
            measure = units.split_measure(text)
            # Under so common a name as "distance", what is not a number is left alone.
            if is_blank(text) or not (measure or units.km_in(unit) or self._is_chosen):
                continue
            self.used.add(name)
            unit = (measure and measure[1]) or unit or self._unit_beside(edge)
            if not unit:
                self._note(f"Assumed that {quote(name)}, which has no unit, is a length in km.")
            elif units.km_in(unit) != 1:
                self._note(f"Converted lengths from {quote(unit)} to km.")
            return self._source.length(text, edge.place, unit or "km", self._numerals)
        return None

    def _unit_beside(self, edge: Record) -> str:
        """A bare `unit` that is a bit rate belongs to some capacity."""
        for record in (edge, self._graph):
            for name in self._unit_names:
                if (unit := record.get(name)) and not units.gbps_in(unit):
                    self.used.add(name)
                    return unit
        return ""

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)


def _length_unit(name: str) -> str | None:
    """The unit in a name such as "length_m", which may be empty. None if it names no length."""
    if len(name) > 60:
        return None
    bare = re.sub(rf"^{_OF_LINK}", "", name).strip("()[]")
    if len(bare) > 1 and units.km_in(bare):
        return bare
    found = _LENGTH.fullmatch(name)
    if not found or _UNIT.fullmatch(name):
        return None
    is_a_word = found["gap"] or not found["unit"] or units.km_in(found["unit"])
    return found["unit"] if is_a_word else None


def _role(name: str) -> str:
    squashed = re.sub(r"[\W_]", "", name)
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, squashed)), "")


def _names(source: Source, records: Iterable[Record]) -> list[str]:
    names: dict[str, None] = {}
    for record in records:
        filled = (name for name, value in record.values.items() if value)
        names |= {name: None for name in filled if name == name.lower()}
        source.limit(len(names), MAX_ATTRIBUTES, "different attributes", record.place)
    return list(names)


def _wavelengths(source: Source, record: Record, *names: str) -> int | None:
    text = record.get(*names)
    if is_blank(text):
        return None
    return source.whole(text, record.place, "the number of wavelengths", MAX_WAVELENGTHS)


def _channels(source: Source, place: Place, text: str) -> frozenset[int]:
    channels: set[int] = set()
    for item in dict.fromkeys(_items(text)):
        found = _RANGE.fullmatch(item)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if 1 <= first <= last <= MAX_WAVELENGTHS:
            channels.update(range(first, last + 1))
        elif item != "_networkx_list_start":
            source.problem(place, f"{quote(item)} is no wavelength or range. Write 7 or 41-48.")
    return frozenset(channels)


def _note_unread(draft: Draft, kind: str, names: Iterable[str]) -> None:
    if unread := [name for name in names if name not in _NO_BEARING]:
        draft.notes.append(f"Ignored what the {kind}s have for {listing(unread, most=12)}.")
