"""Recognises a file's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import re

from rwa_ampl.importers import (
    edge_list,
    gml,
    gnpy,
    gnpy_workbook,
    graphml,
    net2plan,
    node_link,
    openroadm,
    rwa_benchmark,
    sndlib,
)
from rwa_ampl.importers.draft import Draft
from rwa_ampl.importers.json_tree import parse_json
from rwa_ampl.importers.options import Options
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet.workbook import Workbook
from rwa_ampl.importers.xml_tree import parse_xml

KNOWN = (
    "SNDlib, GML, GraphML, node-link JSON, a list of links as text or in a workbook, GNPy's JSON "
    "and workbook, OpenROADM, Net2Plan, and the RWA benchmark's files"
)

_XML = re.compile(r"\s*<[?!A-Za-z]")
_JSON = re.compile(r"\s*\{")
_SNDLIB = re.compile(r"^[ \t]*(?:\?SNDlib native|NODES[ \t]*\([ \t]*$)", re.M | re.I)
_INSTANCE = re.compile(r"^wavelengths[ \t]*:", re.MULTILINE)
_GML = re.compile(r"(?<![^\s\]\"])graph\s*+\[", re.IGNORECASE)
_RFC_8345 = re.compile(r'[":](?:network-id|org-openroadm-device)"\s*:')


def is_instance(source: Source) -> bool:
    """Whether it is in our own YAML format already."""
    if _JSON.match(source.text) and '"wavelengths"' in source.text:
        return '"links"' in source.text and '"source"' not in source.text
    return bool(_INSTANCE.search(source.text)) and not _XML.match(source.text)


def is_traffic_alone(source: Source) -> bool:
    """Whether it is a .trf or GNPy's services, which a shell's wildcard may well put first."""
    is_services = 'path-request"' in source.text and 'elements"' not in source.text
    return is_services or rwa_benchmark.is_requests(source)


def holds_both(source: Source, options: Options) -> bool:
    """Whether --sheet names traffic in the workbook that also holds the network."""
    if not (source.workbook and options.sheet):
        return False
    is_apart = bool(options.network_sheet)
    return is_apart or edge_list.has_links_beside(Workbook(source), options.sheet)


def read_network(source: Source, options: Options) -> Draft:
    if source.workbook:
        draft = _read_workbook(source, options)
    elif rwa_benchmark.is_one(source):
        draft = rwa_benchmark.read(source)
    else:
        draft = _read_marked(source, options) or edge_list.read_text(source, options.length)
    if draft is None:
        source.fail(
            None,
            f"this is in none of the network formats that can be imported: {KNOWN}. "
            "A table of links is a list, not a matrix, with a header such as `from,to,km`. "
            "A table of traffic goes after its network: import NETWORK --demands TABLE.csv.",
        )
    source.check()
    if not draft.sites and draft.flows:
        source.fail(
            None,
            "this file has traffic but no nodes. Name its network first: "
            "import NETWORK --demands TRAFFIC.",
        )
    return draft


def read_traffic(source: Source, options: Options) -> Draft | None:
    """The content of a companion file of traffic. None if it can only be a table."""
    if rwa_benchmark.is_requests(source):
        return rwa_benchmark.read(source)
    return _read_marked(source, Options(layer=options.layer, length="none"))


def _read_workbook(source: Source, options: Options) -> Draft | None:
    book = Workbook(source)
    draft = None if options.network_sheet else gnpy_workbook.read(source, book)
    source.sheet = ""
    return draft or edge_list.read_sheet(source, book, options.network_sheet, options.length)


def _read_marked(source: Source, options: Options) -> Draft | None:
    """The content of a file whose syntax tells its format. None for bare numbers or a table."""
    if _XML.match(source.text):
        return _read_xml(source, options)
    if _JSON.match(source.text):
        return _read_json(source, options)
    if _SNDLIB.search(source.text):
        return sndlib.read_native(source)
    if _GML.search(source.text):
        return gml.read(source, options.length)
    return None


def _read_json(source: Source, options: Options) -> Draft:
    document = parse_json(source)
    if _RFC_8345.search(source.text) and openroadm.is_one(root := document.as_tree()):
        return openroadm.read(source, root)
    if node_link.is_one(document):
        return node_link.read(document, options.length)
    draft = gnpy.read(source, document)
    if draft is None:
        source.fail(
            None,
            "this JSON is none of these: a GNPy topology, which has `elements`; GNPy services, "
            "with `path-request`; a node-link graph, with `nodes` and `edges` or `links`; an "
            "OpenROADM topology, with a `network-id`.",
        )
    return draft


def _read_xml(source: Source, options: Options) -> Draft:
    root = parse_xml(source)
    if root.tag == "graphml":
        return graphml.read(source, root, options.length)
    if openroadm.is_one(root):
        return openroadm.read(source, root)
    if root.tag == "network" and (root.all("networkStructure") or root.all("demands")):
        return sndlib.read_xml(source, root)
    if root.tag != "network" or not any(map(root.all, ("layer", "physicalTopology", "demandSet"))):
        source.fail(root.line, f"this XML is in none of the formats that can be imported: {KNOWN}.")
    return net2plan.read(source, root, options.layer)
