"""This module reads OpenROADM topologies (RFC 8345) of any release, in JSON or XML.

A `node` there is only a part of a ROADM: a degree, which is one port, or an add/drop group.
Fibres join the degrees of different ROADMs, and express links those of the same.
"""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction

from rwa_ampl.importers.draft import Draft, Edge, Site
from rwa_ampl.importers.source import Source, some
from rwa_ampl.importers.tree import Element
from rwa_ampl.problem.instance import Grid
from rwa_ampl.reading.findings import quote

_TOPOLOGY = "openroadm-topology"
_WRAPPERS = ("", "rpc-reply", "data", "config", "output", "networks")
_FIBRE, _EXPRESS = "ROADM-TO-ROADM", "EXPRESS-LINK"
_SOUND_STATES = {"operational": "INSERVICE", "administrative": "INSERVICE", "lifecycle": "DEPLOYED"}
_CHANNELS = frozenset(range(1, 97))
"""The fixed grid, which is counted downwards from the top of the C band."""
_TOP_EDGE_GHZ, _WIDTH_GHZ = 196_125, 50


def is_one(root: Element) -> bool:
    """Tell whether the file is an OpenROADM topology or device."""
    return any(e.tag == "org-openroadm-device" or e.get("network-id") for e in _unwrapped(root))


def read(root: Element) -> Draft:
    """Read the ROADMs, the fibres between them that are in service, and their express links."""
    source, network = root.source, _topology(root)
    nodes: dict[str, Element] = {}
    for node in network.all("node"):
        if nodes.setdefault(name := node.required("node-id"), node) is not node:
            node.problem(f"a second node has the id {quote(name)}. Rename one.")
    degrees = {name: node for name, node in nodes.items() if _is_degree(node)}
    parts = (name for name in nodes if name in degrees or _word(nodes[name], "node-type") == "SRG")
    roadm = {name: _roadm_of(name, nodes[name]) for name in parts}
    places = {roadm[name]: nodes[name].place for name in roadm}
    taken = _taken_channels(source, degrees)

    draft = Draft(source, "an OpenROADM topology", wavelengths=len(_CHANNELS))
    draft.rules["grid"] = Grid(first_thz=196.1, spacing_ghz=-_WIDTH_GHZ)
    draft.sites = [Site(name, name, places[name]) for name in sorted(places, key=_natural)]
    draft.crossings = set()
    for link, (start, end) in _links_in_service(network, degrees):
        if _word(link, "link-type") == _FIBRE:
            km, risks = _length_and_risks(link)
            ends, unavailable = (roadm[start], roadm[end]), taken[start] | taken[end]
            edge = Edge(*ends, link.place, True, km, risks, unavailable, ports=(start, end))
            draft.edges.append(edge)
        elif roadm[start] == roadm[end]:
            draft.crossings.add((start, end))
        else:
            link.problem("an express link must join two degrees of one ROADM. Correct it.")
    draft.edges.sort(key=lambda edge: [_natural(port) for port in edge.ports])
    others = len(nodes) - len(roadm)
    source.note_count("Dropped {} outside the ROADMs, such as transponders", "node", others)
    source.note(
        "Assumed that each ROADM can add and drop any free channel on any degree: "
        "the ports and spectrum of add/drop groups are not read."
    )
    source.note(
        f"Took the switching from the express links, {len(draft.crossings)} in all. "
        "TransportPCE exports one for every two degrees, even where the hardware has fewer."
    )
    return draft


def _unwrapped(element: Element) -> Iterator[Element]:
    if element.tag not in _WRAPPERS or element.get("network-id"):
        yield element
    else:
        for child in element.children:
            yield from _unwrapped(child)


def _topology(root: Element) -> Element:
    """Return the one network of the file that consists of degrees."""
    networks = [each for each in _unwrapped(root) if each.get("network-id")]
    found = [each for each in networks if each.get("network-id").lower() == _TOPOLOGY]
    found = found or [each for each in networks if any(map(_is_degree, each.all("node")))]
    if len(found) != 1:
        held = some([each.get("network-id") for each in networks]) or "an OpenROADM device"
        root.source.fail(
            None,
            f"this file holds {held}, but no single network of ROADM degrees. "
            f"Export the network `{_TOPOLOGY}` from the controller instead.",
        )
    return found[0]


def _links_in_service(
    network: Element, degrees: Mapping[str, Element]
) -> Iterator[tuple[Element, tuple[str, str]]]:
    """Yield each working fibre or express link with its two degrees, and note the others."""
    source = network.source
    down = {name for name, node in degrees.items() if _is_down(node, or_degraded=True)}
    down_ports = {
        (name, port.get("tp-id"))
        for name, node in degrees.items()
        for port in filter(_is_down, node.all("termination-point"))
    }
    doubtful = [name for name, node in degrees.items() if _is_doubtful(node) and name not in down]
    dropped: dict[str, list[str]] = {_FIBRE: [], _EXPRESS: []}
    for link in network.all("link"):
        link.required("link-type")
        if (kind := _word(link, "link-type")) not in dropped:
            continue
        start, end = link.first("source"), link.first("destination")
        ends = start.required("source-node"), end.required("dest-node")
        ports = zip(ends, (start.get("source-tp"), end.get("dest-tp")), strict=True)
        if unknown := [name for name in ends if name not in degrees]:
            source.unknown(link.place, "degree", unknown[0], degrees)
        elif _is_down(link) or down.intersection(ends) or down_ports.intersection(ports):
            dropped[kind].append(" to ".join(ends))
        else:
            doubtful += [" to ".join(ends)] * _is_doubtful(link)
            yield link, ends
    source.note_count("Dropped {} not in service", "degree", sorted(down))
    source.note_count("Dropped {} out of service", "fibre", dropped[_FIBRE])
    source.note_count("Dropped {} out of service", "express link", dropped[_EXPRESS])
    source.note_count("Kept {} degraded, in maintenance or not deployed", "part", doubtful)


def _length_and_risks(link: Element) -> tuple[Fraction | None, tuple[str, ...]]:
    """Return a fibre's km and its shared-risk groups, which its pieces may give."""
    amplified = ("amplified-link", "amplified-link", "section-element", "span")
    spans = [
        s for oms in link.all("OMS-attributes") for s in oms.all("span") or oms.all(*amplified)
    ]
    of_spans = [piece for span in spans for piece in span.all("link-concatenation")]
    of_link = link.all("link-concatenation")
    ids = (piece.get("SRLG-Id").removesuffix(".0") for piece in of_spans + of_link)
    # A piece's length needs an SRLG id for its key, so exports put a meaningless 0 on every span.
    risks = tuple(name for name in ids if name not in ("", "0"))
    if km := link.source.measure(link.get("link-length"), link.place):
        return km, risks
    # Either each span lists its pieces, or the link lists them all. Both would count twice.
    are_complete = all(span.all("link-concatenation") for span in spans)
    for pieces in (of_spans if are_complete else [], of_link):
        lengths = [link.source.measure(p.get("SRLG-length"), link.place, "m") for p in pieces]
        if lengths and None not in lengths:
            return sum(filter(None, lengths), Fraction(0)), risks
    return None, risks


def _word(element: Element, tag: str) -> str:
    """Return an enumeration's value in capitals, without a module's prefix."""
    return element.get(tag).rpartition(":")[2].upper()


def _is_degree(node: Element) -> bool:
    return _word(node, "node-type") == "DEGREE"


def _roadm_of(name: str, node: Element) -> str:
    """Return the ROADM that a part belongs to. In old files only the part's id tells."""
    for support in node.all("supporting-node"):
        if support.get("network-ref") == "openroadm-network" and support.get("node-ref"):
            return support.get("node-ref")
    return re.sub(r"(?i)-(?:DEG|SRG)[0-9]+$", "", name)


def _is_down(element: Element, or_degraded: bool = False) -> bool:
    """Tell whether it is out of service. A controller also avoids a degree that is degraded."""
    states = _word(element, "operational-state"), _word(element, "administrative-state")
    return "OUTOFSERVICE" in states or (or_degraded and states[0] not in ("", "INSERVICE"))


def _is_doubtful(element: Element) -> bool:
    return any(
        _word(element, f"{kind}-state") not in ("", ok) for kind, ok in _SOUND_STATES.items()
    )


def _natural(name: str) -> str:
    """Return a key that puts ROADM-2 before ROADM-10. Controllers list things in no fixed order."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name) + "\0" + name


def _taken_channels(source: Source, degrees: Mapping[str, Element]) -> dict[str, frozenset[int]]:
    """Return the channels that each degree cannot use."""
    free = {name: _free_channels(degree) for name, degree in degrees.items()}
    sentence = "Assumed every channel free on {} without a report of spectrum, though none may be"
    source.note_count(sentence, "degree", [name for name in free if free[name] is None])
    held = [part for node in degrees.values() for part in node.all("degree-attributes")]
    bands = {_band(each) for part in held for each in part.all("avail-freq-maps")}
    source.note_count("Ignored {} outside the C band", "band", sorted(bands - {"cband"}))
    if any(part.all("used-wavelengths") for part in held):
        source.note("Ignored used-wavelengths, whose numbering differs between releases.")
    return {name: frozenset() if f is None else _CHANNELS - f for name, f in free.items()}


def _free_channels(degree: Element) -> set[int] | None:
    """Read a degree's map of the spectrum, or before release 5 its list of free channels."""
    for holder in (("degree-attributes",), ("termination-point", "tx-ttp-attributes")):
        for each in degree.all(*holder, "avail-freq-maps"):
            if _band(each) == "cband" and each.get("freq-map"):
                return _free_in_map(each)
        if listed := [e for e in degree.all(*holder, "available-wavelengths") if e.get("index")]:
            whole = degree.source.whole
            return {whole(e.get("index"), degree.place, "an index", len(_CHANNELS)) for e in listed}
    return None


def _band(freq_map: Element) -> str:
    return (freq_map.get("map-name") or "cband").lower().replace("-", "")


def _free_in_map(freq_map: Element) -> set[int]:
    """Read a map whose bit i, from the low bit of the first byte on, is 1 if slice i is free.

    `effective-bits` is often wrong, and TransportPCE does not heed it either.
    """
    edge_thz = freq_map.amount("start-edge-freq", default="191.325")
    step = freq_map.amount("freq-map-granularity", default="6.25")
    try:
        data = base64.b64decode("".join(freq_map.get("freq-map").split()), validate=True)
    except ValueError:
        freq_map.problem("this freq-map is not base64. Export the topology again.")
        return set()
    if not (Fraction(1, 10) <= step <= 100 and 180 <= edge_thz <= 200):
        freq_map.problem("this map needs an edge in THz and a granularity in GHz. Correct it.")
        return set()

    def is_free(channel: int) -> bool:
        top = _TOP_EDGE_GHZ - _WIDTH_GHZ * (channel - 1) - 1000 * edge_thz
        slices = range(math.floor((top - _WIDTH_GHZ) / step), math.ceil(top / step))
        return all(0 <= i < 8 * len(data) and data[i // 8] >> i % 8 & 1 for i in slices)

    return set(filter(is_free, _CHANNELS))
