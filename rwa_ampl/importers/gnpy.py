"""GNPy topologies and service requests, in plain JSON or in the YANG form that wraps it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Edge, Site, counted, some
from rwa_ampl.importers.gnpy_services import Request, add_requests, assume_default_line
from rwa_ampl.importers.json_tree import Json
from rwa_ampl.importers.quantities import exact
from rwa_ampl.importers.source import Source
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_NODES

_FIBRES = ("Fiber", "RamanFiber")
_TYPES = ("Roadm", "Transceiver", *_FIBRES, "Edfa", "Multiband_amplifier", "Fused")
_ROLE = re.compile(r"(?:roadm|trx)[ _-]+(?=\S)", re.IGNORECASE)


@dataclass(eq=False)
class _Element:
    uid: str
    type: str
    data: Json
    km: Fraction = Fraction(0)
    successors: dict[str, _Element] = field(default_factory=dict, repr=False)

    @property
    def is_end(self) -> bool:
        return self.type in ("Roadm", "Transceiver")

    @property
    def place(self) -> str:
        return f"element {quote(self.uid)}"


@dataclass(frozen=True)
class _Chain:
    """The way of the light from one ROADM or transceiver to the next."""

    start: _Element
    between: list[_Element]
    end: _Element

    @property
    def has_fibre(self) -> bool:
        return any(element.type in _FIBRES for element in self.between)


def read(source: Source, document: Json) -> Draft | None:
    """None if it is other JSON."""
    document = document.unwrap("api")
    topology, services = document.unwrap("topology"), document.unwrap("services", "service")
    if not topology.has("elements") and not services.has("path-request"):
        return None
    draft = Draft("GNPy topology" if topology.has("elements") else "GNPy services")
    if topology.has("elements"):
        _read_topology(source, topology, draft)
    requests = [_request(source, each) for each in services.objects("path-request")]
    add_requests(draft, requests, disjoint=len(services.objects("synchronization")))
    return draft


def _read_topology(source: Source, topology: Json, draft: Draft) -> None:
    elements = _elements(source, topology)
    source.check()
    _connect(source, topology, elements)
    chains = list(_chains(source, elements))
    homes = _homes(source, chains)

    ends = [each for each in elements.values() if each.is_end and each.uid not in homes]
    draft.sites = _sites(source, ends)
    draft.aliases = homes
    for chain in chains:
        start, end = (homes.get(each.uid, each.uid) for each in (chain.start, chain.end))
        if start != end or chain.has_fibre:
            km = sum((element.km for element in chain.between), Fraction(0))
            draft.edges.append(Edge(start, end, chain.start.place, directed=True, km=km))

    if homes:
        draft.notes.append(f"Merged {counted(len(homes), 'transceiver')} into ROADMs.")
    used = {element.uid for chain in chains for element in chain.between}
    if loose := [uid for uid, each in elements.items() if not each.is_end and uid not in used]:
        draft.note_dropped(len(loose), "element", f"on no chain between two nodes: {some(loose)}")
    assume_default_line(draft)


def _elements(source: Source, topology: Json) -> dict[str, _Element]:
    elements: dict[str, _Element] = {}
    roadms = 0
    for data in topology.objects("elements"):
        uid = source.required(data.text("uid"), data.place, "the uid")
        element = _Element(uid, data.text("type").rpartition(":")[2], data)
        if element.type not in _TYPES:
            source.unknown(element.place, "type", element.type, _TYPES)
        elif element.type in _FIBRES:
            element.km = _length(source, element)
        roadms += element.type == "Roadm"
        source.limit(roadms, MAX_NODES, "nodes")
        if elements.setdefault(uid, element) is not element:
            source.problem(element.place, "two elements have this uid. Rename one.")
    return elements


def _length(source: Source, fibre: _Element) -> Fraction:
    params = fibre.data.object("params")
    length = source.amount(params.text("length"), fibre.place, "params.length")
    unit = params.text("length_units").lower()
    if unit not in ("km", "m"):  # GNPy accepts no other
        source.problem(fibre.place, f"params.length_units must be 'km' or 'm', not {quote(unit)}.")
    return length * (units.km_in(unit) or 0)


def _connect(source: Source, topology: Json, elements: dict[str, _Element]) -> None:
    for connection in topology.objects("connections"):
        start, end = (
            source.required(connection.text(key), connection.place, key)
            for key in ("from_node", "to_node")
        )
        for uid in (start, end):
            if uid and uid not in elements:
                source.unknown(connection.place, "element", uid, elements)
        if start in elements and end in elements:
            elements[start].successors[end] = elements[end]


def _chains(source: Source, elements: dict[str, _Element]) -> Iterator[_Chain]:
    inputs = Counter(uid for element in elements.values() for uid in element.successors)
    for element in elements.values():
        if not element.is_end and max(inputs[element.uid], len(element.successors)) > 1:
            source.problem(
                element.place,
                f"a {element.type} has one input and one output, but this one has more. "
                "Give each direction its own element, and branch at ROADMs only.",
            )
    source.check()  # with one input each, no walk below can run in a circle
    for start in (element for element in elements.values() if element.is_end):
        for first in start.successors.values():
            between, step = [], first
            while not step.is_end and step.successors:
                between.append(step)
                (step,) = step.successors.values()
            if step.is_end:
                yield _Chain(start, between, step)


def _homes(source: Source, chains: list[_Chain]) -> dict[str, str]:
    """The ROADM of each transceiver that is joined to one without a fibre."""
    homes: dict[str, str] = {}
    for chain in chains:
        ends = {end.type: end for end in (chain.start, chain.end)}
        if len(ends) == 2 and not chain.has_fibre:
            transceiver, roadm = ends["Transceiver"], ends["Roadm"]
            if (home := homes.setdefault(transceiver.uid, roadm.uid)) != roadm.uid:
                source.problem(
                    transceiver.place,
                    f"it is attached to both {quote(home)} and {quote(roadm.uid)}. "
                    "Give each its own.",
                )
    return homes


def _sites(source: Source, ends: list[_Element]) -> list[Site]:
    """Nodes go by their uid, less a leading "roadm" or "trx" where that keeps them apart."""
    short = [_ROLE.sub("", end.uid, count=1) if _ROLE.match(end.uid) else end.uid for end in ends]
    uses = Counter(short)
    sites = []
    for end, label in zip(ends, short, strict=True):
        location = end.data.object("metadata").object("location")
        x, y = (source.coordinate(location.text(k), end.place) for k in ("longitude", "latitude"))
        sites.append(Site(end.uid, label if uses[label] == 1 else end.uid, end.place, x, y))
    return sites


def _request(source: Source, request: Json) -> Request:
    name = request.text("request-id")
    place = f"request {quote(name)}" if name else request.place
    start, end = (source.required(request.text(k), place, k) for k in ("source", "destination"))
    wanted = request.object("path-constraints").object("te-bandwidth")
    bits = source.amount(wanted.text("path_bandwidth") or "0", place, "path_bandwidth")
    hertz = exact(wanted.text("spacing"))
    return Request(
        start,
        end,
        place,
        bits / units.BITS_IN_GIGABIT,
        hertz and hertz / 10**9,
        both_ways=request.flag("bidirectional"),
        has_route=request.has("explicit-route-objects"),
        has_mode=wanted.has("trx_type") or wanted.has("trx_mode"),
        has_slots=_has_slots(wanted.members.get("effective-freq-slot")),
    )


def _has_slots(slots: object) -> bool:
    """Releases differ in the shape of this member, and in "null" for null."""
    items = slots if isinstance(slots, list) else [slots]
    return any(isinstance(item, dict) and exact(str(item.get("N"))) is not None for item in items)
