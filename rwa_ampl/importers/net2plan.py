"""Net2Plan .n2p designs: the layered form, and the older one with a `physicalTopology`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rwa_ampl.importers.draft import Draft, Edge, Flow, Site, some
from rwa_ampl.importers.quantities import exact
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_WAVELENGTHS

FORMAT = "Net2Plan"

_OPTICAL = re.compile(r"wdm|optic|photonic|fib(?:er|re)|physical", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"(?:n(?:ode)?[ _-]?)?[0-9]*", re.IGNORECASE)
_LATENCY = "maximumAcceptableE2EWorstCaseLatencyInMs"
_CHANNELS = re.compile(r"wavelength|lambda|channel|lightpath", re.IGNORECASE)


def read(source: Source, root: Element, layer_name: str | None = None) -> Draft:
    draft = Draft(FORMAT)
    layers = root.all("layer") or [_only_layer(root)]
    layer = _named(source, layers, layer_name) if layer_name else _fibre_layer(root, layers)
    loaded = next((each for each in (layer, *layers) if each.all("demand")), layer)
    if len(layers) > 1:
        draft.notes.append(
            f"Took the links of layer {quote(_title(layer))} and the demands of "
            f"{quote(_title(loaded))}, out of {some([_title(each) for each in layers])}. "
            "--layer chooses another."
        )

    nodes = root.all("node") + root.all("physicalTopology", "node")
    virtual = {node.get("id") for node in nodes if _is_virtual(node)}
    draft.note_dropped(len(virtual), "virtual anycast node")
    sites = [_site(source, node, index) for index, node in enumerate(nodes)]
    edges = _edges(source, root, layer, draft)
    flows = [_flow(source, demand) for demand in loaded.all("demand")]
    if root.all("demandSet") and not root.all("layer"):  # it names nodes by position, not by id
        keys = {str(index): site.key for index, site in enumerate(sites)}
        flows = [_by_position(source, flow, keys) for flow in flows] if keys else flows
    draft.sites = [site for site in sites if site.key not in virtual]
    draft.edges = [edge for edge in edges if virtual.isdisjoint((edge.source, edge.target))]
    draft.flows = [flow for flow in flows if virtual.isdisjoint((flow.source, flow.target))]
    other = len(flows) - len(draft.flows) + len(loaded.all("multicastDemand"))
    draft.note_dropped(other, "multicast or anycast demand")
    if down := sum(each.get("isUp") == "false" for each in nodes + layer.all("link")):
        draft.notes.append(f"Kept the nodes and links that are marked as failed: {down}.")

    _note_unread(root, loaded, draft)
    draft.traffic_unit = loaded.get("demandTrafficUnitsName")
    draft.by_position = not edges and all(_PLACEHOLDER.fullmatch(site.label) for site in sites)
    return draft


def _note_unread(root: Element, layer: Element, draft: Draft) -> None:
    routes = layer.all("sourceRouting", "route") + root.all("routingInfo", "route")
    draft.note_dropped(len(routes), "route", "of the design, whose demands are planned afresh")
    latencies = (demand.get(_LATENCY) for demand in layer.all("demand"))
    draft.note_dropped(sum((exact(ms) or 0) > 0 for ms in latencies), "limit", "on latency")
    draft.note_dropped(len(root.all("resource")), "resource", "for service chains")


def _by_position(source: Source, flow: Flow, keys: dict[str, str]) -> Flow:
    for end in (flow.source, flow.target):
        if end and end not in keys:
            source.problem(flow.place, f"there is no node at position {quote(end)}, from 0.")
    return replace(flow, source=keys.get(flow.source, ""), target=keys.get(flow.target, ""))


def _only_layer(root: Element) -> Element:
    """The links and demands of a file from before layers."""
    demands = [
        Element("demand", entry.line, entry.attributes)
        for entry in root.all("demandSet", "demandEntry")
    ]
    return Element("layer", root.line, children=root.all("physicalTopology", "link") + demands)


def _title(layer: Element) -> str:
    return layer.get("name", "id")


def _named(source: Source, layers: list[Element], name: str) -> Element:
    found = [
        each for each in layers if name.casefold() in (_title(each).casefold(), each.get("id"))
    ]
    if not found:
        titles = some([_title(layer) for layer in layers if _title(layer)]) or "none with a name"
        source.fail(None, f"there is no layer {quote(name)}. The layers are: {titles}.")
    return found[0]


def _fibre_layer(root: Element, layers: list[Element]) -> Element:
    """The lowest layer that has links; among equals an optical one, then the default one."""
    carried = {coupling.get("upperLayerLinkId") for coupling in root.all("layerCouplingDemand")}

    def rank(layer: Element) -> tuple[bool, ...]:
        links = [link.get("id") for link in layer.all("link")]
        return (
            bool(links),
            carried.isdisjoint(links),
            bool(_OPTICAL.search(layer.get("name"))),
            layer.get("isDefaultLayer") == "true",
        )

    return max(layers, key=rank)


def _is_virtual(node: Element) -> bool:
    """The Net2Plan IP-over-WDM library adds two such nodes to model anycast traffic."""
    return any("TAGNODE_INDICATIONVIRTUAL" in tag.get("value") for tag in node.all("tag"))


def _site(source: Source, node: Element, index: int) -> Site:
    x, y = (source.coordinate(node.get(axis), node.line) for axis in ("xCoord", "yCoord"))
    return Site(node.get("id") or str(index), node.get("name"), node.line, x, y)


def _edges(source: Source, root: Element, layer: Element, draft: Draft) -> list[Edge]:
    links, risks = layer.all("link"), _risks(root, draft)
    edges = []
    for index, (link, count) in enumerate(zip(links, _wavelengths(layer, draft), strict=True)):
        start, end = _ends(source, link, "originNodeId", "destinationNodeId")
        km = source.length(link.get("lengthInKm", "linkLengthInKm"), link.line)
        shared = tuple(risks[link.get("id") or str(index)])
        edges.append(Edge(start, end, link.line, True, km, shared, wavelengths=count))
    return edges


def _risks(root: Element, draft: Draft) -> defaultdict[str, list[str]]:
    """The shared-risk groups of each link, by its id, or by its position where it has none."""
    groups = root.all("srg") + root.all("srgInfo", "srg")
    names = [group.get("name") for group in groups]
    is_named = all(names) and len(set(names)) == len(names)
    risks = defaultdict(list)
    for index, group in enumerate(groups):
        name = group.get("name") if is_named else f"srg-{group.get('id') or index}"
        members = [each.get("linkId", "id") for each in group.all("link")]
        for link in (*group.get("links").split(), *members):
            risks[link].append(name)
    if with_nodes := sum(bool(group.get("nodes") or group.all("node")) for group in groups):
        draft.notes.append(
            f"Ignored the nodes in {with_nodes} of the shared-risk groups: only links fail here."
        )
    return risks


def _flow(source: Source, demand: Element) -> Flow:
    start, end = _ends(source, demand, "ingressNodeId", "egressNodeId")
    offered = demand.get("offeredTraffic", "offeredTrafficInErlangs")
    amount = source.amount(offered, demand.line, "offeredTraffic")
    protected = demand.get("intendedRecoveryType").upper().startswith("PROTECTION")
    return Flow(start, end, demand.line, amount, in_gbps=True, protected=protected)


def _ends(source: Source, element: Element, *names: str) -> list[str]:
    return [source.required(element.get(name), element.line, name) for name in names]


def _wavelengths(layer: Element, draft: Draft) -> Sequence[int | None]:
    """Each link's capacity, where the layer says that it counts wavelengths.

    Capacity is just as often Gb/s, or flexible-grid slots of which a lightpath takes several.
    """
    unit, links = layer.get("linkCapacityUnitsName"), layer.all("link")
    if any("OpticalSlotRanges" in each.get("key") for each in layer.all("link", "attribute")):
        unit = "frequency slots"
    capacities = [exact(link.get("capacity")) for link in links]
    counts = [int(c) for c in capacities if c and c.denominator == 1 and 0 < c <= MAX_WAVELENGTHS]
    is_wdm = "wdm" in layer.get("name").lower() and len(set(counts)) == 1
    if len(counts) == len(links) and (_CHANNELS.search(unit) if unit else is_wdm):
        return counts
    if stated := [f"{float(c):g}" for c in sorted(set(filter(None, capacities)))]:
        draft.notes.append(
            f"Ignored the links' capacity of {some(stated, most=3)}, in "
            f"{quote(unit) if unit else 'no stated unit'}: it is no count of wavelengths."
        )
    return [None] * len(links)
