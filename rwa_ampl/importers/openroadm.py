"""OpenROADM topologies (RFC 8345), in JSON or XML, of any release. Names are matched locally.

A `node` there is a part of a ROADM: a degree, which is one port, or an add/drop group.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from rwa_ampl.importers import openroadm_spectrum as spectrum
from rwa_ampl.importers.draft import Draft, Edge, Place, Site, counted, some
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.findings import quote

_TOPOLOGY = "openroadm-topology"
_WRAPPERS = ("", "rpc-reply", "data", "config", "output", "networks")
_EXPORT = f"Export the network `{_TOPOLOGY}` from the controller instead."
_PARTS = ("DEGREE", "SRG")
_FIBRE, _EXPRESS = "ROADM-TO-ROADM", "EXPRESS-LINK"
_SOUND_STATES = {
    "operational-state": "inservice",
    "administrative-state": "inservice",
    "lifecycle-state": "deployed",
}
_FILLER_SRLG = "0"
"""A length must have an SRLG id for its key, so exports put 0 on every span."""


def is_one(root: Element) -> bool:
    return any(e.tag == "org-openroadm-device" or e.all("network-id") for e in _unwrapped(root))


def read(source: Source, root: Element) -> Draft:
    return _Reader(source, _topology(source, root)).draft


def _unwrapped(element: Element) -> Iterator[Element]:
    if element.tag not in _WRAPPERS or element.all("network-id"):
        yield element
    else:
        for child in element.children:
            yield from _unwrapped(child)


def _topology(source: Source, root: Element) -> Element:
    networks = [each for each in _unwrapped(root) if each.all("network-id")]
    if not networks:
        source.fail(
            None, f"this OpenROADM device file describes one node, not a network. {_EXPORT}"
        )
    ids = [network.text_of("network-id") or "" for network in networks]
    found = [each for each, name in zip(networks, ids, strict=True) if name.lower() == _TOPOLOGY]
    found = found or [n for n in networks if "DEGREE" in map(_node_type, n.all("node"))]
    if len(found) != 1:
        held = f"this file holds {some(ids)}, but no single network of ROADM degrees."
        source.fail(None, f"{held} {_EXPORT}")
    return found[0]


class _Reader:
    def __init__(self, source: Source, network: Element) -> None:
        self._source = source
        self.draft = Draft(
            "an OpenROADM topology", wavelengths=spectrum.CHANNELS, grid=spectrum.GRID
        )
        self._nodes: dict[str, Element] = {}
        for node in network.all("node"):
            name = source.required(node.text_of("node-id"), _place(node), "a node-id")
            if self._nodes.setdefault(name, node) is not node:
                source.problem(_place(node), f"a second node has the id {quote(name)}. Rename one.")
        parts = {name: node for name, node in self._nodes.items() if _node_type(node) in _PARTS}
        self._roadm = {name: _roadm_of(name, node) for name, node in parts.items()}
        places = {self._roadm[name]: _place(node) for name, node in parts.items()}
        self.draft.sites = [Site(name, name, places[name]) for name in sorted(places, key=_natural)]
        self._degrees = {name: node for name, node in parts.items() if _node_type(node) == "DEGREE"}
        self._taken = spectrum.taken_channels(source, self._degrees, self.draft.notes)
        self._down = {name for name, node in self._degrees.items() if _is_down(node, strict=True)}
        self._down_points = {
            (name, point.text_of("tp-id"))
            for name, node in self._degrees.items()
            for point in node.all("termination-point")
            if _is_down(point)
        }
        self._read_links(network.all("link"))
        self._note_parts(len(self._nodes) - len(parts))

    def _read_links(self, links: list[Element]) -> None:
        draft = self.draft
        draft.crossings = set()
        dropped: dict[str, list[str]] = defaultdict(list)
        doubtful = [name for name, node in self._degrees.items() if _is_doubtful(node)]
        for link in links:
            kind = _word(link, "link-type")
            if not kind:
                self._source.problem(_place(link), "this link has no link-type. Add it.")
            if kind not in (_FIBRE, _EXPRESS) or (ends := self._ends(link, kind)) is None:
                continue
            name = " to ".join(ends)
            points = (link.text_of("source", "source-tp"), link.text_of("destination", "dest-tp"))
            at_down_point = not self._down_points.isdisjoint(zip(ends, points, strict=True))
            if _is_down(link) or at_down_point or not self._down.isdisjoint(ends):
                dropped["fibre" if kind == _FIBRE else "express link"].append(name)
                continue
            doubtful += [name] * _is_doubtful(link)
            if kind == _FIBRE:
                draft.edges.append(self._fibre(link, ends))
            else:
                draft.crossings.add(ends)
        draft.edges.sort(key=lambda edge: [_natural(port) for port in edge.ports])
        draft.note_dropped(len(self._down), "degree", f"not in service: {some(sorted(self._down))}")
        for kind, names in dropped.items():
            draft.note_dropped(len(names), kind, f"out of service: {some(names)}")
        if doubtful := [name for name in doubtful if name not in self._down]:
            draft.notes.append(
                f"Kept what is degraded, in maintenance or not deployed: {some(doubtful)}."
            )

    def _ends(self, link: Element, kind: str) -> tuple[str, str] | None:
        """The link's two degrees. None if it has a mistake."""
        source, place = self._source, _place(link)
        start = source.required(link.text_of("source", "source-node"), place, "source-node")
        end = source.required(link.text_of("destination", "dest-node"), place, "dest-node")
        for name in filter(None, (start, end)):
            if name not in self._degrees:
                source.unknown(place, "degree", name, self._degrees)
        if start not in self._degrees or end not in self._degrees:
            return None
        if kind == _EXPRESS and self._roadm[start] != self._roadm[end]:
            source.problem(place, "an express link must join two degrees of one ROADM. Correct it.")
        return start, end

    def _fibre(self, link: Element, ends: tuple[str, str]) -> Edge:
        line = link.all("OMS-attributes")
        amplified = ("amplified-link", "amplified-link", "section-element", "span")
        spans = [span for oms in line for span in oms.all("span") or oms.all(*amplified)]
        # Each span has its pieces, or else the link has them all. Both would count twice.
        of_spans = [span.all("link-concatenation") for span in spans]
        groups = [*of_spans, link.all("link-concatenation")]
        ids = (
            (piece.text_of("SRLG-Id") or "").removesuffix(".0")
            for group in groups
            for piece in group
        )
        return Edge(
            self._roadm[ends[0]],
            self._roadm[ends[1]],
            _place(link),
            directed=True,
            km=self._length(link, of_spans),
            risks=tuple(name for name in ids if name and name != _FILLER_SRLG),
            unavailable=self._taken[ends[0]] | self._taken[ends[1]],
            ports=ends,
        )

    def _length(self, link: Element, of_spans: list[list[Element]]) -> Fraction | None:
        """`link-length` is in km. `SRLG-length` is in metres, and every piece must have one."""
        source, place = self._source, _place(link)
        if km := source.length(link.text_of("link-length") or "", place):
            return km
        in_spans = [piece for span in of_spans for piece in span] if all(of_spans) else []
        for pieces in (in_spans, link.all("link-concatenation")):
            lengths = [source.length(p.text_of("SRLG-length") or "", place, "m") for p in pieces]
            if lengths and None not in lengths:
                return sum(filter(None, lengths), Fraction(0))
        return None

    def _note_parts(self, others: int) -> None:
        self.draft.note_dropped(others, "node", "outside the ROADMs, such as transponders")
        self.draft.notes += [
            "Assumed that each ROADM can add and drop any free channel on any degree: "
            "the ports and spectrum of add/drop groups are not read.",
            f"Took the switching from {counted(len(self.draft.crossings or ()), 'express link')}. "
            "TransportPCE exports one for every two degrees, even where the hardware has fewer.",
        ]


def _word(element: Element, tag: str) -> str:
    """An enumeration's value, without a module's prefix."""
    return (element.text_of(tag) or "").rpartition(":")[2].upper()


def _node_type(node: Element) -> str:
    return _word(node, "node-type")


def _roadm_of(name: str, node: Element) -> str:
    """Old files name no `openroadm-network`, so that the id must tell."""
    for support in node.all("supporting-node"):
        if support.text_of("network-ref") == "openroadm-network" and support.text_of("node-ref"):
            return support.text_of("node-ref") or ""
    return re.sub(r"(?i)-(?:DEG|SRG)[0-9]+$", "", name)


def _is_down(element: Element, strict: bool = False) -> bool:
    """Whether it is out of service. A controller also avoids a degree that is only degraded."""
    working, allowed = (
        _word(element, f"{kind}-state") for kind in ("operational", "administrative")
    )
    return "OUTOFSERVICE" in (working, allowed) or (strict and working not in ("", "INSERVICE"))


def _is_doubtful(element: Element) -> bool:
    return any(_word(element, tag).lower() not in ("", ok) for tag, ok in _SOUND_STATES.items())


def _place(element: Element) -> Place:
    """JSON has no lines to show, so the id stands in."""
    return element.line or f"{element.tag} {quote(element.text_of(f'{element.tag}-id') or '')}"


def _natural(name: str) -> str:
    """A key that puts ROADM-2 before ROADM-10. Controllers list things in no fixed order."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name) + "\0" + name
