"""An OpenROADM topology gives its ROADMs, their switching, the free channels and the risks."""

import base64
import json
from itertools import permutations

import pytest
from import_support import fixture, imported, links, said

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Link, Switch

FIBRES = [("A-1-DEG1", "B-DEG1"), ("B-DEG2", "C-DEG1"), ("B-DEG3", "C-DEG2")]
"""Two parallel links from B to C. B-DEG4 has no fibre."""
DEGREES = [*(degree for ends in FIBRES for degree in ends), "B-DEG4"]
OUT = {"operational-state": "outOfService"}


@pytest.fixture
def run(tmp_path):
    def run(changes=(), **options):
        """`changes` adds members to a degree, or to the link between two; None deletes a link."""
        changes = dict(changes)
        nodes = [{"node-id": d, "a:node-type": "DEGREE", **changes.get(d, {})} for d in DEGREES]
        kinds = {ends: "ROADM-TO-ROADM" for each in FIBRES for ends in (each, each[::-1])}
        kinds |= {(a, b): "EXPRESS-LINK" for a, b in permutations(DEGREES, 2) if a[0] == b[0]}
        listed = [
            {"link-type": kind, "source": {"source-node": a}, "destination": {"dest-node": b}}
            | changes.get((a, b), {})
            for (a, b), kind in kinds.items()
            if changes.get((a, b), {}) is not None
        ]
        nodes.append({"node-id": "XPDR-1", "node-type": "XPONDER"})
        network = {"network-id": "openroadm-topology", "node": nodes, "b:link": listed}
        document = {"ietf-network:networks": {"network": [{"network-id": "clli-network"}, network]}}
        return imported(tmp_path, json.dumps(document), **options)

    return run


def span(*pieces):
    return {"link-concatenation": [{"SRLG-Id": id, "SRLG-length": m} for id, m in pieces]}


def freq_map(data, **more):
    entry = {"map-name": "cband", "freq-map": base64.b64encode(data).decode(), **more}
    return {"degree-attributes": {"avail-freq-maps": [entry]}}


@pytest.mark.parametrize("name", ["fjord.openroadm.json", "fjord.openroadm.xml"])
def test_json_and_xml(tmp_path, name):
    instance = imported(tmp_path, fixture(name)).instance
    assert instance.links == (
        Link("Bergen-Oslo", "Bergen", "Oslo", False, 460.5, ("7",), frozenset({1})),
        Link("Bergen-Bodø", "Bergen", "Bodø", False, 820),
    )
    assert instance.switching == {"Bergen": Switch(None, (("Bergen-Oslo", "Bergen-Bodø"),))}
    assert (instance.wavelengths, instance.grid.thz(1), instance.grid.thz(96)) == (
        96,
        196.1,
        191.35,
    )


def test_a_full_mesh_of_express_links_is_no_restriction(run):
    result = run()
    assert [link.id for link in result.instance.links] == ["A-1-B", "B-C", "B-C.2"]
    assert not result.instance.switching
    assert "8 one-way connections" in said(result)


@pytest.mark.parametrize("change", [None, OUT])
def test_a_missing_express_link_takes_one_connection_away(run, change):
    switching = run({("B-DEG1", "B-DEG3"): change}).instance.switching
    mesh = set(permutations(["A-1-B", "B-C", "B-C.2"], 2))
    assert list(switching) == ["B"]
    assert set(switching["B"].connections) == mesh - {("A-1-B", "B-C.2")}


@pytest.mark.parametrize("change", [None, OUT, {"administrative-state": "outOfService"}])
def test_fibres_are_paired_by_their_degrees(run, change):
    result = run({("B-DEG2", "C-DEG1"): change, ("C-DEG2", "B-DEG3"): change})
    assert [each[:3] for each in links(result)] == [("A-1", "B", 0), ("B", "C", 1), ("C", "B", 1)]
    assert not result.instance.switching
    assert ("2 fibres out of service" in said(result)) == bool(change)


def test_a_degree_or_a_port_out_of_service_takes_its_fibres_along(run):
    assert len(links(run({"B-DEG3": OUT}))) == 2
    port = {"B-DEG1": {"termination-point": [{"tp-id": "RX", **OUT}]}}
    fibre = {FIBRES[0]: {"destination": {"dest-node": "B-DEG1", "dest-tp": "RX"}}}
    assert links(run(port | fibre))[0][:3] == ("B", "A-1", True)


AMPLIFIED = [{"section-element": each} for each in ({"span": span((1, 500))}, {"ila": {}})] * 2


@pytest.mark.parametrize(
    ("members", "km", "risks"),
    [
        ({"OMS-attributes": {"span": span((0, 1500), (2**32 - 1, "500.0"))}}, 2, ("4294967295",)),
        ({"OMS-attributes": {"span": span((1, 1500), (2, None))}}, None, ("1", "2")),
        ({"OMS-attributes": {"span": span((1, 1500))}, "link-length": 80}, 80, ("1",)),
        ({"OMS-attributes": {"span": span((1, 1500))}, **span((1, 1500))}, 1.5, ("1",)),
        ({"OMS-attributes": {"amplified-link": {"amplified-link": AMPLIFIED}}}, 1, ("1",)),
    ],
)
def test_length_and_risks_of_either_direction(run, members, km, risks):
    link = run({FIBRES[0][::-1]: members}).instance.links[0]
    assert (link.km, link.risks) == (km, risks)


@pytest.mark.parametrize(
    ("members", "taken"),
    [
        (freq_map(b"\x7f" + b"\xff" * 93 + b"\0\xff", **{"effective-bits": 8}), {96, 2}),
        # Four slices lower, channel 96 starts at the fifth bit from the low end.
        (freq_map(b"\xf0" + b"\xff" * 95 + b"\x07", **{"start-edge-freq": 191.3}), {1}),
        ({"degree-attributes": {"available-wavelengths": [{"index": 1}]}}, set(range(2, 97))),
    ],
)
def test_a_link_loses_what_either_end_lacks(run, members, taken):
    assert [link.unavailable for link in run({"B-DEG1": members}).instance.links] == [
        taken,
        *[set()] * 2,
    ]
    fewer = run({"B-DEG1": members}, wavelengths=40).instance
    assert fewer.links[0].unavailable == {n for n in taken if n <= 40}


def test_the_supporting_node_names_the_roadm(run):
    supports = [("clli-network", "site"), ("openroadm-network", "West")]
    members = {"supporting-node": [{"network-ref": a, "node-ref": b} for a, b in supports]}
    assert [node.name for node in run({"A-1-DEG1": members}).instance.nodes] == ["B", "C", "West"]


@pytest.mark.parametrize(
    "text",
    [
        '{"org-openroadm-device:org-openroadm-device": {"info": {"node-id": "A"}}}',
        "<rpc-reply><data><org-openroadm-device><info/></org-openroadm-device></data></rpc-reply>",
        '{"network": [{"network-id": "openroadm-network", "node": [{"node-id": "A"}]}]}',
    ],
)
def test_a_device_or_another_layer_is_refused_with_what_to_export(tmp_path, text):
    with pytest.raises(InputError, match="Export the network `openroadm-topology`"):
        imported(tmp_path, text)
