"""This module recognises a file's format from its content, and calls that format's reader."""

from __future__ import annotations

import re

from rwa_ampl.importers import gnpy, graph_files, link_tables, net2plan, openroadm, sndlib, tree
from rwa_ampl.importers import rwa_benchmark as benchmark
from rwa_ampl.importers.draft import Draft, Options, flows_of
from rwa_ampl.importers.source import Source
from rwa_ampl.reading import loads

KNOWN = (
    "SNDlib, GML, GraphML, node-link JSON, a list of links or a matrix of distances as text or in "
    "a workbook, GNPy's JSON and workbook, OpenROADM, Net2Plan, and the RWA benchmark's files"
)

_XML = re.compile(r"\s*<[?!A-Za-z]")
_JSON = re.compile(r"\s*\{")
_SNDLIB = re.compile(r"^[ \t]*(?:\?SNDlib native|NODES[ \t]*\([ \t]*$)", re.M | re.I)
_INSTANCE = re.compile(r"^wavelengths[ \t]*:", re.MULTILINE)
_OF_GRAPH = re.compile(r'"source"|"(?:src|multigraph)"\s*:|"nodes"\s*:\s*\[\s*\{\s*"id"')
_GML = re.compile(r"(?<![^\s\]\"])graph\s*+\[", re.IGNORECASE)


def is_traffic_alone(source: Source) -> bool:
    """Tell whether the file holds traffic but no network: a .trf file, or GNPy's services."""
    is_services = 'path-request"' in source.text and 'elements"' not in source.text
    return is_services or benchmark.is_requests(source)


def read_network(source: Source, options: Options) -> Draft:
    """Return the content of a file that must hold a network."""
    if benchmark.is_one(source) and not _is_instance(source.text):
        draft: Draft | None = benchmark.read(source)
    else:
        draft = _read_by_syntax(source, options) or link_tables.read(source, options)
    if draft is None:
        source.fail(
            None,
            f"this is in none of the network formats that can be imported: {KNOWN}. "
            "Head a list of links `from,to,km`. "
            "A table of traffic goes after its network: import NETWORK --demands TABLE.csv.",
        )
    source.check()
    if draft.flows and not (draft.sites or draft.instance):
        source.fail(None, "this file has traffic but no nodes. Write: NETWORK --demands TRAFFIC.")
    return draft


def read_traffic(source: Source, options: Options) -> Draft | None:
    """Return the content of a file of traffic, or None if it is to be read as a table."""
    if benchmark.is_requests(source):
        return benchmark.read(source)
    return _read_by_syntax(source, Options(layer=options.layer, length="none"))


def _is_instance(text: str) -> bool:
    if _JSON.match(text) and '"wavelengths"' in text:  # JSON is YAML too
        return '"links"' in text and not _OF_GRAPH.search(text)
    return bool(_INSTANCE.search(text)) and not _XML.match(text)


def _read_by_syntax(source: Source, options: Options) -> Draft | None:
    """Read a file whose syntax tells its format. Bare numbers and tables give None."""
    if _is_instance(source.text):
        instance = loads(source.text, source.name)
        flows, rules = flows_of(instance), {"duplex": instance.duplex}
        return Draft(source, "an instance", flows=flows, rules=rules, instance=instance)
    if _XML.match(source.text):
        return _read_xml(tree.parse_xml(source), options)
    if _JSON.match(source.text):
        return _read_json(source, options)
    if _SNDLIB.search(source.text):
        return sndlib.read_native(source)
    if _GML.search(source.text):
        return graph_files.read_gml(source, options.length)
    return None


def _read_json(source: Source, options: Options) -> Draft:
    data = tree.parse_json(source)
    source.check()
    is_graph = "edges" in data or "links" in data
    root = tree.filled(tree.Element(source, "", "top level"), data, is_yang=not is_graph)
    if openroadm.is_one(root):
        return openroadm.read(root)
    if draft := gnpy.read_json(root):
        return draft
    if not is_graph:
        source.fail(
            None,
            "this JSON is none of these: a GNPy topology, which has `elements`; GNPy services, "
            "with `path-request`; a node-link graph, with `nodes` and `edges` or `links`; an "
            "OpenROADM topology, with a `network-id`.",
        )
    return graph_files.read_node_link(root, options.length)


def _read_xml(root: tree.Element, options: Options) -> Draft:
    if root.tag == "graphml":
        return graph_files.read_graphml(root, options.length)
    if openroadm.is_one(root):
        return openroadm.read(root)
    if root.tag == "network" and any(map(root.all, ("networkStructure", "demands"))):
        return sndlib.read(root, "SNDlib XML")
    if root.tag != "network" or not any(map(root.all, ("layer", "physicalTopology", "demandSet"))):
        root.source.fail(root.place, f"this XML is in no format that can be imported: {KNOWN}.")
    return net2plan.read(root, options.layer)
