"""Other tools' own files import with the counts that they have.

The files are not ours to ship. RWA_AMPL_DATA names a folder that holds them, in the subfolders
sndlib, topozoo, gnpy, net2plan, openroadm and rwa. Each test counts by its own, cruder means.
"""

import json
import os
import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import networkx
import pytest

from rwa_ampl.importers import import_network

DATA = os.environ.get("RWA_AMPL_DATA", "")
pytestmark = pytest.mark.skipif(not DATA, reason="RWA_AMPL_DATA names no folder of sample files")


def samples(pattern):
    found = sorted(Path(DATA).glob(pattern)) if DATA else [Path(pattern)]
    return pytest.mark.parametrize("path", found, ids=lambda path: path.name)


def fibres(instance):
    ends = Counter((link.source, link.target) for link in instance.links)
    return ends + Counter(
        (link.target, link.source) for link in instance.links if not link.directed
    )


@samples("sndlib/*.xml")
def test_sndlib(path):
    root = ElementTree.parse(path).getroot()
    instance = import_network(path).instance
    assert instance == import_network(path.with_suffix(".txt")).instance
    assert len(instance.nodes) == len(root.findall(".//{*}node"))
    ends = {frozenset(end.text for end in link[:2]) for link in root.findall(".//{*}link")}
    assert len(instance.links) == len(ends)
    assert len(instance.demands) == len(root.findall(".//{*}demand"))


@samples("topozoo/*.graphml")
def test_topology_zoo(path):
    graph = networkx.read_graphml(path, force_multigraph=True)
    instance, twin = (import_network(each).instance for each in (path, path.with_suffix(".gml")))
    assert len(instance.nodes) == len(graph)
    assert len(instance.links) == graph.number_of_edges() - networkx.number_of_selfloops(graph)
    assert (instance.nodes, fibres(instance)) == (twin.nodes, fibres(twin))


@samples("gnpy/*_services.json")
def test_gnpy(path):
    stem = path.name.removesuffix("_services.json")
    (topology,) = set(path.parent.glob(f"{stem}*.json")) - {path}
    elements = json.loads(topology.read_bytes())["elements"]
    requests = json.loads(path.read_bytes())["path-request"]
    instance = import_network(topology, demands=path, rate=10**6).instance
    assert len(instance.nodes) == sum(element["type"] == "Roadm" for element in elements)
    km = sum(element["params"]["length"] for element in elements if element["type"] == "Fiber")
    assert 2 * sum(link.km for link in instance.links) == pytest.approx(km, rel=0.01)
    assert instance.requested == len(requests)


@samples("net2plan/*.n2p")
def test_net2plan(path):
    root = ElementTree.parse(path).getroot()
    instance = import_network(path, rate=10**6).instance
    assert len(instance.nodes) == len(root.findall("node"))
    assert 2 * len(instance.links) == len(root.findall("layer[1]/link"))
    offered = [float(demand.get("offeredTraffic")) for demand in root.findall("layer[1]/demand")]
    assert instance.requested == sum(amount > 0 for amount in offered)


@samples("rwa/*.t[rx][ft]")
def test_rwa_benchmark(path):
    files = (
        [path]
        if path.suffix == ".txt"
        else [path.with_name(f"{path.stem.split('.')[0]}.net"), path]
    )
    text = "\n".join(file.read_text() for file in files)
    nodes, arcs = map(int, text.split()[:2])
    pairs = re.findall(r"^(\d+)[ \t]+(\d+)[ \t]*$", text.partition("\n")[2], re.MULTILINE)
    instance = import_network(files[0], demands=path if len(files) == 2 else None).instance
    assert (len(instance.nodes), 2 * len(instance.links)) == (nodes, arcs)
    assert fibres(instance) == Counter(pairs[:arcs])
    assert instance.demands == Counter(pairs[arcs:])


@samples("gnpy/*.xls")
def test_gnpy_workbook_gives_what_its_json_twins_give(path):
    services = path.with_name(f"{path.stem}_services.json")
    book = import_network(path).instance
    twin = import_network(path.with_suffix(".json"), demands=services).instance
    assert (set(book.nodes), fibres(book)) == (set(twin.nodes), fibres(twin))
    assert sorted(link.km for link in book.links) == sorted(link.km for link in twin.links)
    assert book.demands == twin.demands


OPENROADM = {
    # ROADMs, two-way links, km, channels taken, shared-risk groups
    "honeynode-topo-3-RDM.json": (3, 3, 200, 1, 0),
    "openroadmTopology.json": (5, 7, 653, 602, 0),
    "basePceTopology.json": (4, 5, 0, 462, 0),
    "NW-for-test-5-4.xml": (20, 30, 0, 2728, 240),
    "openroadm-topology-2.xml": (2, 1, 100, 0, 0),
    "openroadm-topology-7.xml": (7, 7, 70, 1, 8),
}


@pytest.mark.parametrize("name", OPENROADM)
def test_openroadm_samples_of_transportpce(name):
    instance = import_network(Path(DATA, "openroadm", name)).instance
    assert not instance.switching
    assert OPENROADM[name] == (
        len(instance.nodes),
        sum(not link.directed for link in instance.links),
        sum(link.km or 0 for link in instance.links),
        sum(len(link.unavailable) for link in instance.links),
        len({risk for link in instance.links for risk in link.risks}),
    )
