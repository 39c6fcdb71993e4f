"""Net2Plan .n2p designs: the layered form, and the older one with a `physicalTopology`."""

from __future__ import annotations

import re

from rwa_ampl.importers.draft import Draft, Edge, Flow, Site, counted, some
from rwa_ampl.importers.quantities import exact, in_gbps
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import quote

FORMAT = "Net2Plan"

_OPTICAL = re.compile(r"wdm|optic|photonic|fib(?:er|re)|physical", re.IGNORECASE)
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
    if virtual:
        draft.notes.append(f"Dropped {counted(len(virtual), 'virtual anycast node')}.")
    sites = [_site(source, node, index) for index, node in enumerate(nodes)]
    edges = [_edge(source, link) for link in layer.all("link")]
    flows = [_flow(source, demand) for demand in loaded.all("demand")]
    draft.sites = [site for site in sites if site.key not in virtual]
    draft.edges = [edge for edge in edges if virtual.isdisjoint((edge.source, edge.target))]
    draft.flows = [flow for flow in flows if virtual.isdisjoint((flow.source, flow.target))]
    if other := len(flows) - len(draft.flows) + len(loaded.all("multicastDemand")):
        draft.notes.append(f"Dropped {counted(other, 'multicast or anycast demand')}.")
    if down := sum(each.get("isUp") == "false" for each in nodes + layer.all("link")):
        draft.notes.append(f"Kept the nodes and links that are marked as failed: {down}.")

    draft.flows = in_gbps(draft.flows, loaded.get("demandTrafficUnitsName"), draft.notes)
    draft.wavelengths = _wavelengths(layer)
    return draft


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


def _edge(source: Source, link: Element) -> Edge:
    start, end = _ends(source, link, "originNodeId", "destinationNodeId")
    km = source.length(link.get("lengthInKm", "linkLengthInKm"), link.line)
    return Edge(start, end, link.line, directed=True, km=km)


def _flow(source: Source, demand: Element) -> Flow:
    start, end = _ends(source, demand, "ingressNodeId", "egressNodeId")
    offered = demand.get("offeredTraffic", "offeredTrafficInErlangs")
    amount = source.amount(offered, demand.line, "offeredTraffic")
    return Flow(start, end, demand.line, amount, in_gbps=True)


def _ends(source: Source, element: Element, *names: str) -> list[str]:
    return [source.required(element.get(name), element.line, name) for name in names]


def _wavelengths(layer: Element) -> int | None:
    """The links' common capacity, where the layer says that it counts wavelengths.

    Capacity is just as often Gb/s, or flexible-grid slots of which a lightpath takes several.
    """
    unit = layer.get("linkCapacityUnitsName")
    if not (_CHANNELS.search(unit) if unit else "wdm" in layer.get("name").lower()):
        return None
    if any("OpticalSlotRanges" in each.get("key") for each in layer.all("link", "attribute")):
        return None
    capacities = {exact(link.get("capacity")) for link in layer.all("link")}
    common = capacities.pop() if len(capacities) == 1 else None
    if common is None or common.denominator != 1 or not 1 <= common <= limits.MAX_WAVELENGTHS:
        return None
    return int(common)
