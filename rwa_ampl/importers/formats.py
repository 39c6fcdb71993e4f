"""Recognises a file's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import re

from rwa_ampl.importers import gml, gnpy, graphml, net2plan, rwa_benchmark, sndlib
from rwa_ampl.importers.draft import Draft
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.xml_tree import parse_xml

KNOWN = "SNDlib (native or XML), GML, GraphML, GNPy JSON, Net2Plan, and the RWA benchmark's files"

_XML = re.compile(r"\s*<[?!A-Za-z]")
_JSON = re.compile(r"\s*\{")
_SNDLIB = re.compile(r"^[ \t]*(?:\?SNDlib native|NODES[ \t]*\([ \t]*$)", re.M | re.I)
_INSTANCE = re.compile(r"^wavelengths[ \t]*:", re.MULTILINE)
_GML = re.compile(r"(?<![^\s\]\"])graph\s*+\[", re.IGNORECASE)


def is_instance(source: Source) -> bool:
    """Whether it is in our own YAML format already."""
    return bool(_INSTANCE.search(source.text)) and not _XML.match(source.text)


def is_traffic_alone(source: Source) -> bool:
    """Whether it is a .trf or GNPy's services, which a shell's wildcard may well put first."""
    is_services = '"path-request"' in source.text and '"elements"' not in source.text
    return is_services or rwa_benchmark.is_requests(source)


def read_network(source: Source, layer: str | None = None) -> Draft:
    draft = rwa_benchmark.read(source) if rwa_benchmark.counts(source) else None
    draft = draft or _read_marked(source, layer)
    if draft is None:
        source.fail(
            None,
            f"this is in none of the network formats that can be imported: {KNOWN}. "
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


def read_traffic(source: Source, layer: str | None = None) -> Draft | None:
    """The content of a companion file of traffic. None if it can only be a table."""
    if rwa_benchmark.is_requests(source):
        return rwa_benchmark.read(source)
    return _read_marked(source, layer)


def _read_marked(source: Source, layer: str | None = None) -> Draft | None:
    """The content of a file whose syntax tells its format. None for bare numbers or a table."""
    if _XML.match(source.text):
        return _read_xml(source, layer)
    if _JSON.match(source.text):
        return gnpy.read(source)
    if _SNDLIB.search(source.text):
        return sndlib.read_native(source)
    if _GML.search(source.text):
        return gml.read(source)
    return None


def _read_xml(source: Source, layer: str | None) -> Draft:
    root = parse_xml(source)
    if root.tag == "graphml":
        return graphml.read(source, root)
    if root.tag == "network" and (root.all("networkStructure") or root.all("demands")):
        return sndlib.read_xml(source, root)
    if root.tag != "network" or not any(map(root.all, ("layer", "physicalTopology", "demandSet"))):
        source.fail(root.line, f"this XML is in none of the formats that can be imported: {KNOWN}.")
    return net2plan.read(source, root, layer)
