"""This module reads Net2Plan's .n2p designs, with layers or with the older `physicalTopology`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from rwa_ampl.importers.draft import Draft, Edge, Flow
from rwa_ampl.importers.source import some
from rwa_ampl.importers.tree import Element
from rwa_ampl.importers.units import exact
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_WAVELENGTHS

FORMAT = "Net2Plan"

_OPTICAL = re.compile(r"wdm|optic|photonic|fib(?:er|re)|physical", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"(?:n(?:ode)?[ _-]?)?[0-9]*", re.IGNORECASE)
_CHANNELS = re.compile(r"wavelength|lambda|channel|lightpath", re.IGNORECASE)
_LATENCY = "maximumAcceptableE2EWorstCaseLatencyInMs"


def read(root: Element, layer_name: str | None) -> Draft:
    """Read the links of one layer, and its demands or else those of the first layer with any."""
    source, draft = root.source, Draft(root.source, FORMAT)
    layers = root.all("layer") or [root.first("physicalTopology")]
    layer = _named(layers, layer_name) if layer_name else _fibre_layer(root, layers)
    loaded = next((each for each in (layer, *layers) if each.all("demand")), layer)
    if len(layers) > 1:
        source.note(
            f"Took the links of layer {quote(_title(layer))} and the demands of "
            f"{quote(_title(loaded))}, out of {some([_title(each) for each in layers])}. "
            "--layer chooses another."
        )
    nodes = root.all("node") + root.all("physicalTopology", "node")
    sites = [
        node.site(node.get("id") or str(at), *map(node.get, ("name", "xCoord", "yCoord")))
        for at, node in enumerate(nodes)
    ]
    edges = _edges(root, layer)
    demands = loaded.all("demand") if root.all("layer") else root.all("demandSet", "demandEntry")
    # A demandSet names nodes by their position, and not by their id.
    keys = {} if root.all("layer") else {str(at): site.key for at, site in enumerate(sites)}
    flows = [_flow(demand, keys) for demand in demands]

    virtual = {node.get("id") for node in nodes if _is_virtual(node)}
    draft.sites = [site for site in sites if site.key not in virtual]
    draft.edges = [edge for edge in edges if virtual.isdisjoint((edge.source, edge.target))]
    draft.flows = [flow for flow in flows if virtual.isdisjoint((flow.source, flow.target))]
    draft.traffic_unit = loaded.get("demandTrafficUnitsName")
    draft.by_position = not edges and all(_PLACEHOLDER.fullmatch(site.label) for site in sites)

    other = len(flows) - len(draft.flows) + len(loaded.all("multicastDemand"))
    failed = sum(each.get("isUp") == "false" for each in nodes + layer.all("link"))
    routes = loaded.all("sourceRouting", "route") + root.all("routingInfo", "route")
    limited = sum((exact(demand.get(_LATENCY)) or 0) > 0 for demand in demands)
    source.note_count("Dropped {}", "virtual anycast node", len(virtual))
    source.note_count("Dropped {}", "multicast or anycast demand", other)
    source.note_count("Ignored {} of nodes and links", "failure", failed)
    source.note_count("Dropped {} of the design, which is planned afresh", "route", len(routes))
    source.note_count("Dropped {} on latency", "limit", limited)
    source.note_count("Dropped {} for service chains", "resource", len(root.all("resource")))
    return draft


def _title(layer: Element) -> str:
    return layer.get("name", "id")


def _named(layers: list[Element], name: str) -> Element:
    found = [e for e in layers if name.casefold() in (_title(e).casefold(), e.get("id"))]
    if not found:
        titles = some([_title(layer) for layer in layers if _title(layer)]) or "none with a name"
        layers[0].source.fail(None, f"there is no layer {quote(name)}. The layers are: {titles}.")
    return found[0]


def _fibre_layer(root: Element, layers: list[Element]) -> Element:
    """Return the lowest layer with links; among equals an optical one, then the default one."""
    carried = {coupling.get("upperLayerLinkId") for coupling in root.all("layerCouplingDemand")}

    def rank(layer: Element) -> tuple[bool, ...]:
        links = [link.get("id") for link in layer.all("link")]
        is_optical = bool(_OPTICAL.search(layer.get("name")))
        is_default = layer.get("isDefaultLayer") == "true"
        return bool(links), carried.isdisjoint(links), is_optical, is_default

    return max(layers, key=rank)


def _is_virtual(node: Element) -> bool:
    """Tell whether it is a node that Net2Plan's IP-over-WDM library adds for anycast traffic."""
    return any("TAGNODE_INDICATIONVIRTUAL" in tag.get("value") for tag in node.all("tag"))


def _edges(root: Element, layer: Element) -> list[Edge]:
    links, risks = layer.all("link"), _risks(root)
    edges = []
    for index, (link, count) in enumerate(zip(links, _wavelengths(layer), strict=True)):
        ends = link.required("originNodeId"), link.required("destinationNodeId")
        km = root.source.measure(link.get("lengthInKm", "linkLengthInKm"), link.place)
        shared = tuple(risks[link.get("id") or str(index)])
        edges.append(Edge(*ends, link.place, directed=True, km=km, risks=shared, wavelengths=count))
    return edges


def _risks(root: Element) -> defaultdict[str, list[str]]:
    """Return the shared-risk groups of each link, by its id, or its position if it has none."""
    groups = root.all("srg") + root.all("srgInfo", "srg")
    names = [group.get("name") for group in groups]
    is_named = all(names) and len(set(names)) == len(names)
    risks = defaultdict(list)
    for index, group in enumerate(groups):
        name = group.get("name") if is_named else f"srg-{group.get('id') or index}"
        members = [each.get("linkId", "id") for each in group.all("link")]
        for link in (*group.get("links").split(), *members):
            risks[link].append(name)
    count = sum(bool(group.get("nodes") or group.all("node")) for group in groups)
    root.source.note_count("Ignored the nodes in {}: only links fail", "shared-risk group", count)
    return risks


def _flow(demand: Element, keys: dict[str, str]) -> Flow:
    """Return a demand. If there are `keys`, they give the ids of the nodes by position."""
    start, end = demand.required("ingressNodeId"), demand.required("egressNodeId")
    if keys and not {start, end} <= keys.keys():
        demand.problem(f"its nodes must be positions from 0 to {len(keys) - 1}. Correct them.")
    amount = demand.amount("offeredTraffic", "offeredTrafficInErlangs")
    protected = demand.get("intendedRecoveryType").upper().startswith("PROTECTION")
    start, end = keys.get(start, start), keys.get(end, end)
    return Flow(start, end, demand.place, amount, in_gbps=True, protected=protected)


def _wavelengths(layer: Element) -> Sequence[int | None]:
    """Return each link's capacity, if the layer says that it counts wavelengths.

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
        layer.source.note(
            f"Ignored the links' capacity of {some(stated, most=3)}, in "
            f"{quote(unit) if unit else 'no stated unit'}: it is no count of wavelengths."
        )
    return [None] * len(links)
