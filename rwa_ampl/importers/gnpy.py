"""This module reads GNPy's topologies and service requests, as plain or as YANG JSON.

GNPy lists every device. Here only ROADMs and lone transceivers are nodes, and each chain of
fibres, amplifiers and splices between two of them is one fibre. `gnpy_workbook` shares that rule.

A chain here is such a run of devices, and has nothing to do with a chain of regenerated segments.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Edge, Flow
from rwa_ampl.importers.source import Place, Source, some
from rwa_ampl.importers.tree import Element, filled, parse_json
from rwa_ampl.problem.instance import Grid
from rwa_ampl.reading.findings import quote

_FIBRES = ("Fiber", "RamanFiber")
_ENDS = ("Roadm", "Transceiver")
_TYPES = (*_ENDS, *_FIBRES, "Edfa", "Multiband_amplifier", "Fused")
_ROLE = re.compile(r"^(?:roadm|trx)[ _-]+(?=\S)", re.IGNORECASE)


@dataclass(eq=False)
class Device:
    """What GNPy calls an element, with the devices that its light goes to next."""

    uid: str
    type: str
    data: Element
    km: Fraction = Fraction(0)
    successors: dict[str, Device] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class Request:
    """A service request, as the JSON and the workbook both give it."""

    source: str
    target: str
    place: Place
    gbps: Fraction | None
    spacing_ghz: Fraction | None
    unread: dict[str, str]
    """The values that the import drops, each under the words that describe it in a note."""
    both_ways: bool = False


def read_json(root: Element) -> Draft | None:
    """Read a topology, services or both. Other JSON gives None."""
    root = _unwrapped(root, "api")
    topology, services = _unwrapped(root, "topology"), _unwrapped(root, "services", "service")
    has_network = "elements" in topology.values
    if not has_network and "path-request" not in services.values:
        return None
    draft = Draft(root.source, "GNPy topology" if has_network else "GNPy services")
    if has_network:
        _read_topology(topology, draft)
    add_requests(draft, [_request(each) for each in services.all("path-request")])
    disjoint = len(services.all("synchronization"))
    root.source.note_count("Dropped {}", "disjointness constraint", disjoint)
    return draft


def read_chains(source: Source) -> tuple[Draft, list[list[Device]]]:
    """Read a topology in JSON, and return it together with its `chains` of devices."""
    data = parse_json(source) if source.text.lstrip().startswith("{") else {}
    root = filled(Element(source, "", "top level"), data, is_yang=True)
    topology, draft = _unwrapped(_unwrapped(root, "api"), "topology"), Draft(source, "GNPy")
    if "elements" not in topology.values:
        source.fail(
            None,
            "this is not a GNPy topology, which is JSON with `elements`. "
            "GNPy's gnpy-convert-xls makes one from a workbook.",
        )
    return draft, _read_topology(topology, draft)


def chains(draft: Draft, devices: Collection[Device]) -> Iterator[list[Device]]:
    """Yield each way of the light from a ROADM or transceiver to the next, with both its ends.

    The other devices must have at most one input and one output, so no walk can run in a circle.
    """
    used = set()
    for start in (device for device in devices if device.type in _ENDS):
        for first in start.successors.values():
            chain = [start, first]
            while chain[-1].type not in _ENDS and chain[-1].successors:
                chain += chain[-1].successors.values()
            if chain[-1].type in _ENDS:
                used.update(chain)
                yield chain
    loose = [device.uid for device in devices if device.type not in _ENDS and device not in used]
    draft.source.note_count("Dropped {} on no chain between two nodes", "element", loose)


def assume_default_band(draft: Draft) -> None:
    """Give a topology the channels that GNPy's default amplifiers carry."""
    draft.wavelengths, draft.rules["grid"] = 96, Grid(first_thz=191.325, spacing_ghz=50)
    draft.source.notes += [
        "Assumed the grid of GNPy's default band: 96 channels, 50 GHz apart from 191.325 THz.",
        "Ignored amplifiers, fibre types and powers. --reach-km stands in for signal quality.",
    ]


def add_requests(draft: Draft, requests: Sequence[Request]) -> None:
    """Make flows of the requests, and note what a plan here leaves out of them."""
    source = draft.source
    draft.flows = [
        Flow(r.source, r.target, r.place, r.gbps or Fraction(1), bool(r.gbps), r.both_ways)
        for r in requests
    ]
    unsized = sum(not request.gbps for request in requests)
    source.note_count("Assumed one lightpath each for {} without a bandwidth", "request", unsized)
    if spacings := Counter(request.spacing_ghz for request in requests if request.spacing_ghz):
        listed = some([f"{n} at {float(ghz):g} GHz" for ghz, n in sorted(spacings.items())])
        source.note(f"Gave each lightpath one wavelength, whatever its spacing: {listed}.")
    dropped = Counter(what for r in requests for what, value in r.unread.items() if value)
    for what, count in dropped.items():
        source.note_count(f"Dropped the {what} of {{}}", "request", count)
    if requests:
        source.note(
            "GNPy reserves a request's spectrum in both directions, whatever `bidirectional` says. "
            "--duplex does the same, and is recommended."
        )


def _unwrapped(element: Element, *tags: str) -> Element:
    """Return the part that the YANG form wraps in one of these tags, or else the element itself."""
    return next((child for child in element.children if child.tag in tags), element)


def _read_topology(topology: Element, draft: Draft) -> list[list[Device]]:
    """Add the nodes and fibres to the draft, and return the chains that they come from."""
    devices = _devices(topology)
    found = list(chains(draft, devices.values()))
    homes = draft.aliases  # the ROADM of each transceiver that is joined to one without a fibre
    for chain in found:
        ends = {end.type: end for end in (chain[0], chain[-1])}
        if len(ends) == 2 and not _has_fibre(chain):
            transceiver, roadm = ends["Transceiver"], ends["Roadm"].uid
            if (home := homes.setdefault(transceiver.uid, roadm)) != roadm:
                both = f"{quote(home)} and {quote(roadm)}"
                transceiver.data.problem(f"it is attached to both {both}. Give each its own.")
    draft.source.note_count("Merged {} into ROADMs", "transceiver", len(homes))

    nodes = [each for each in devices.values() if each.type in _ENDS and each.uid not in homes]
    uses = Counter(_ROLE.sub("", node.uid) for node in nodes)
    for node in nodes:  # "roadm Lyon" is called Lyon, unless that makes two nodes alike
        short, at = _ROLE.sub("", node.uid), node.data.first("metadata", "location")
        label = short if uses[short] == 1 else node.uid
        draft.sites.append(node.data.site(node.uid, label, at.get("longitude"), at.get("latitude")))
    for chain in found:
        start, end = (homes.get(each.uid, each.uid) for each in (chain[0], chain[-1]))
        if start != end or _has_fibre(chain):
            km = sum((device.km for device in chain), Fraction(0))
            draft.edges.append(Edge(start, end, chain[0].data.place, directed=True, km=km))
    assume_default_band(draft)
    return found


def _has_fibre(chain: list[Device]) -> bool:
    return any(device.type in _FIBRES for device in chain)


def _devices(topology: Element) -> dict[str, Device]:
    """Return the devices by uid, connected and checked."""
    source = topology.source
    devices: dict[str, Device] = {}
    for data in topology.all("elements"):
        uid = source.required(data.get("uid"), data.place, "the uid")
        data.tag, data.place = "element", f"element {quote(uid)}"
        device = Device(uid, data.required("type").rpartition(":")[2], data)
        if device.type not in _TYPES:
            source.unknown(data.place, "type", device.type, _TYPES)
        elif device.type in _FIBRES:
            params = Element(source, "fibre", data.place, data.first("params").values)
            if (unit := params.get("length_units").lower()) not in ("km", "m"):  # GNPy's rule
                data.problem(f"length_units must be 'km' or 'm', not {quote(unit)}.")
            device.km = params.amount("length") * (units.km_in(unit) or 0)
        if devices.setdefault(uid, device) is not device:
            data.problem("two elements have this uid. Rename one.")
    source.check()
    for connection in topology.all("connections"):
        start, end = connection.required("from_node"), connection.required("to_node")
        if unknown := [uid for uid in (start, end) if uid not in devices]:
            source.unknown(connection.place, "element", unknown[0], devices)
        else:
            devices[start].successors[end] = devices[end]
    inputs = Counter(uid for device in devices.values() for uid in device.successors)
    for device in devices.values():
        if device.type not in _ENDS and max(inputs[device.uid], len(device.successors)) > 1:
            device.data.problem(
                f"a {device.type} has one input and one output, but this one has more. "
                "Give each direction its own element, and branch at ROADMs only."
            )
    source.check()
    return devices


def _request(request: Element) -> Request:
    if name := request.get("request-id"):
        request.place = f"request {quote(name)}"
    wanted = request.first("path-constraints", "te-bandwidth")
    hertz = units.exact(wanted.get("spacing"))
    slots = wanted.all("effective-freq-slot")
    unread = {
        "transceiver types and modes": wanted.get("trx_type", "trx_mode"),
        "route constraints": request.get("explicit-route-objects"),
        "frequency slots": "".join(s.get("N") for s in slots if s.get("N") != "null"),
    }
    ends = request.required("source"), request.required("destination")
    gbps = wanted.amount("path_bandwidth", default="0") / units.GIGA
    spacing = hertz and hertz / units.GIGA
    return Request(*ends, request.place, gbps, spacing, unread, request.flag("bidirectional"))
