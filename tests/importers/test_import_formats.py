"""Each format gives the network that its file describes, or says what is wrong with the file."""

import json
import unicodedata
from functools import partial
from pathlib import Path

import import_support
import pytest
from import_support import FIXTURES, fixture, links, said

from rwa_ampl.errors import InputError
from rwa_ampl.importers import import_network
from rwa_ampl.importers.source import MAX_RECORDS
from rwa_ampl.problem.instance import Node
from rwa_ampl.reading import limits

FJORD = (Node("Oslo", 10.75, 59.91), Node("Bergen", 5.32, 60.39), Node("Bodø", 14.4, 67.28))
DEMANDS = {("Oslo", "Bodø"): 3, ("Bodø", "Bergen"): 1}
NETWORKS = [
    "fjord.sndlib.txt",
    "fjord.sndlib.xml",
    "fjord.gml",
    "fjord.graphml",
    "fjord.n2p",
    "fjord.gnpy.json",
    "line.txt",
    "fjord.links.csv",
    "fjord.edgelist",
    "fjord.nodelink.json",
    "fjord.openroadm.json",
    "fjord.openroadm.xml",
]


@pytest.fixture
def run(tmp_path):
    return partial(import_support.imported, tmp_path)


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "decomposed"])
def test_bytes_outrank_the_declared_encoding(run, name, encoding):
    text = fixture(name).replace("Bergen", "Ålesund")
    if encoding == "decomposed":
        saved = unicodedata.normalize("NFD", text).encode()
    else:
        saved = text.replace("\n", "\r\n").encode(encoding)
    assert run(saved).instance == run(text).instance


@pytest.mark.parametrize("encoding", ["iso-8859-2", "utf-8"])
def test_a_declared_code_page_is_used_unless_the_bytes_are_unicode(run, encoding):
    text = fixture("fjord.sndlib.xml", ("UTF-8", "ISO-8859-2"), ("Bodø", "Łódź"))
    assert run(text.encode(encoding)).instance.nodes[2].name == "Łódź"


def test_sndlib_forms_give_one_instance(run):
    native = run(fixture("fjord.sndlib.txt"))
    assert native.instance == run(fixture("fjord.sndlib.xml")).instance
    assert native.instance.nodes == FJORD
    assert links(native) == [("Oslo", "Bergen", False, 305.135), ("Bergen", "Bodø", False, 884.101)]
    assert "great-circle" in said(native)
    assert native.instance.demands == DEMANDS
    assert "Assumed 100 Gb/s" in said(native)
    assert "Assumed 80 wavelengths" in said(native)


def sndlib(*ends):
    listed = "".join(f"L{n} ( {a} {b} ) 0 0 0 0 ( )\n" for n, (a, b) in enumerate(ends))
    return f"NODES (\nA\nB\nC\nD\n)\nLINKS (\n{listed})\n"


def test_sndlib_links_listed_in_both_directions_are_joined(run):
    joined = run(sndlib("AB", "BC", "BA", "CB", "CD"))
    assert links(joined) == [(a, b, False, None) for a, b in ("AB", "BC", "CD")]


def test_the_odd_opposite_among_links_listed_once_is_parallel(run):
    imported = run(sndlib("AB", "BC", "CD", "DA", "BA"))
    assert len(links(imported)) == 5
    assert "1 parallel link" in said(imported)


def test_sndlib_traffic_is_converted_from_its_stated_unit(run):
    meta = ("NODES (", "META (\n  unit = MBITPERSEC\n)\nNODES (")
    assert run(fixture("fjord.sndlib.txt", meta), rate=0.1).instance.demands == DEMANDS


def test_rounding_up_is_exact(run):
    text = fixture("fjord.sndlib.txt", ("250.00", "2.1"), ("100.00", "2.1000000000000001"))
    assert list(run(text, rate=0.3).instance.demands.values()) == [7, 8]


def test_demands_can_be_meant_both_ways(run):
    demands = run(fixture("fjord.sndlib.txt"), both_ways=True).instance.demands
    assert demands == DEMANDS | {(b, a): count for (a, b), count in DEMANDS.items()}


def test_empty_demands_and_those_to_the_same_node_are_dropped_aloud(run):
    imported = run(fixture("fjord.sndlib.txt", ("250.00", "0"), ("Bodø Bergen", "Bodø Bodø")))
    assert not imported.instance.demands
    for note in ("1 demand without traffic", "1 demand from a node to itself", "rwa-ampl generate"):
        assert note in said(imported)


def test_screen_coordinates_are_dropped(run):
    imported = run(fixture("fjord.sndlib.txt", ("59.91", "599.1")))
    assert imported.instance.nodes == tuple(Node(node.name) for node in FJORD)
    assert "Dropped the coordinates" in said(imported)


@pytest.mark.parametrize("name", ["fjord.gml", "fjord.graphml"])
def test_graphs_as_the_topology_zoo_writes_them(run, name):
    imported = run(fixture(name))
    assert imported.instance.nodes == (*FJORD, Node("None (3)"), Node("None (4)"), Node("5"))
    assert links(imported) == [
        ("Oslo", "Bergen", False, None),
        ("Bergen", "Oslo", False, None),
        ("Bergen", "Bodø", False, 820),
        ("Bodø", "None (3)", False, None),
        ("None (3)", "None (4)", False, None),
    ]
    assert "Dropped 1 self-loop: Bodø" in said(imported)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("fjord.gml", ("graph [", "graph [ directed 1")),
        ("fjord.graphml", ("undirected", "directed")),
    ],
)
def test_a_directed_graph_lists_fibres(run, name, edit):
    assert [directed for _, _, directed, _ in links(run(fixture(name, edit)))] == [0, 1, 1, 1]


def test_parallel_fibres_are_paired_by_length(run):
    edges = [(0, 1, 10), (0, 1, 50), (1, 0, 50), (1, 0, 11)]
    text = "".join(f"edge [ source {a} target {b} km {km} ]" for a, b, km in edges)
    imported = run(f"graph [ directed 1 node [ id 0 ] node [ id 1 ] {text} ]")
    assert links(imported) == [("0", "1", False, 11), ("0", "1", False, 50)]


def test_labels_are_unescaped_and_put_on_one_line(run):
    text = fixture("fjord.gml", ("Oslo", "AT&T &amp; R&reg\n\x1b 1"), ("Bergen", "A&#778;l"))
    assert [node.name for node in run(text).instance.nodes[:2]] == ["AT&T & R&reg 1", "Ål"]


def test_graphml_from_yed_with_a_doctype(run):
    drawn = "<y:ShapeNode><y:NodeLabel>Tromsø</y:NodeLabel></y:ShapeNode>"
    text = fixture(
        "fjord.graphml",
        ("<graphml ", '<!DOCTYPE graphml SYSTEM "absent.dtd"><graphml '),
        ('<node id="5"/>', f'<node id="5"><data key="d9">{drawn}</data></node>'),
    )
    assert run(text).instance.nodes[5] == Node("Tromsø")


def test_net2plan_takes_the_fibre_layer(run):
    imported = run(fixture("fjord.n2p"))
    assert imported.instance.nodes == FJORD
    assert links(imported) == [("Oslo", "Bergen", False, 460), ("Bergen", "Bodø", False, 820)]
    assert (imported.instance.wavelengths, imported.instance.demands) == (40, DEMANDS)


def test_net2plan_layer_can_be_chosen_and_its_capacity_is_not_wavelengths(run):
    imported = run(fixture("fjord.n2p"), layer="ip", rate=10)
    assert links(imported) == [("Oslo", "Bodø", True, 1280)]
    assert (imported.instance.wavelengths, imported.instance.demands) == (80, {("Oslo", "Bodø"): 6})
    with pytest.raises(InputError, match="IP, WDM"):
        run(fixture("fjord.n2p"), layer="OTN")


def test_net2plan_takes_demands_from_above_a_layer_without_any(run):
    text = fixture("fjord.n2p", ('<demand id="9"', "<x"), ('<demand id="10"', "<x"))
    assert run(text).instance.demands == {("Oslo", "Bodø"): 1}


def test_net2plan_from_before_layers(run):
    imported = run(
        '<network><physicalTopology><node name="A"/><node name="B"/>'
        '<link originNodeId="1" destinationNodeId="0" linkLengthInKm="7"/></physicalTopology>'
        '<demandSet><demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="101"/>'
        "</demandSet></network>"
    )
    assert links(imported) == [("B", "A", True, 7)]
    assert imported.instance.demands == {("B", "A"): 2}


def test_gnpy_chains_become_links_and_requests_reach_their_roadm(run):
    imported = run(fixture("fjord.gnpy.json"), demands=FIXTURES / "fjord.services.json")
    assert imported.instance.nodes == FJORD
    assert links(imported) == [("Oslo", "Bergen", False, 460), ("Bergen", "Bodø", False, 820)]
    assert imported.instance.demands == DEMANDS | {("Bergen", "Bodø"): 1}
    assert "longer fibre" in said(imported)


def test_gnpy_yang_form(run):
    topology = json.loads(fixture("fjord.gnpy.json", ("820", '"820.0"')))
    services = json.loads(fixture("fjord.services.json"))
    parts = {"gnpy-network-topology:topology": topology, "gnpy-path-computation:services": services}
    plain = run(fixture("fjord.gnpy.json"), demands=FIXTURES / "fjord.services.json")
    assert run(json.dumps({"gnpy-api:api": parts})).instance == plain.instance


def test_gnpy_transceivers_at_the_ends_of_a_fibre_are_nodes(run):
    text = fixture(
        "fjord.gnpy.json",
        ('{"from_node": "north shelf", "to_node": "roadm Bodø"},', ""),
        ('"north", "to_node": "roadm Bodø"', '"north", "to_node": "north shelf"'),
    )
    assert ("Bergen", "north shelf", True, 815) in links(run(text))


def test_gnpy_chain_that_leads_nowhere_is_dropped_aloud(run):
    imported = run(
        fixture("fjord.gnpy.json", ('{"from_node": "splice", "to_node": "west 2"},', ""))
    )
    assert ("Bergen", "Oslo", True, 460) in links(imported)
    assert "booster, west 1, splice, west 2" in said(imported)


def test_benchmark_forms_give_one_instance():
    two_files = import_network(FIXTURES / "line.net")
    assert two_files.instance == import_network(FIXTURES / "line.txt").instance
    assert links(two_files) == [
        ("0", "1", False, None),
        ("1", "2", False, None),
        ("2", "0", True, None),
    ]
    assert two_files.instance.demands == {("0", "2"): 2, ("2", "1"): 1}
    assert "line.trf" in said(two_files)


def test_several_request_files_are_named_and_none_is_chosen(tmp_path):
    for name in ("net.net", "net.1.trf", "net.2.trf", "net2.trf"):
        (tmp_path / name).write_text(fixture("line" + Path(name).suffix))
    imported = import_network(tmp_path / "net.net")
    assert not imported.instance.demands
    assert "net.1.trf, net.2.trf." in said(imported)


def test_one_networks_traffic_fits_another_by_node_name():
    imported = import_network(FIXTURES / "fjord.gml", demands=FIXTURES / "fjord.n2p")
    assert imported.instance.demands == DEMANDS


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("fjord.sndlib.txt", ("( Oslo Bergen )", "( Olso Bergen )"), r"10.*'Olso'.*'Oslo'"),
        ("fjord.sndlib.txt", ("250.00", "-1"), r"15.*'-1'"),
        ("fjord.sndlib.txt", ("250.00", "1e30"), r"15.*--rate"),
        ("fjord.sndlib.txt", ("1 250.00", "250.00"), r"15.*routing_unit"),
        ("fjord.sndlib.txt", ("  Bergen (", "  Oslo ("), r"5.*second node"),
        ("fjord.sndlib.txt", ("  )\n)", ""), r"19.*never closed"),
        ("fjord.sndlib.xml", ("</links>", ""), r"13.*well-formed"),
        ("fjord.sndlib.xml", ("<demandValue>250.0</demandValue>", ""), r"15.*missing"),
        ("fjord.sndlib.xml", ("<network ", '<!DOCTYPE n [<!ENTITY a "b">]><network '), "entity"),
        ("fjord.n2p", ("<network ", '<!DOCTYPE n [<!ATTLIST a b CDATA "c">]><network '), "DOCTYPE"),
        ("fjord.gml", ("node [ id 5 ]", "node [ ]" * limits.MAX_NODES), "too many nodes"),
        ("fjord.gml", ("target 4", "target 44"), r"15.*'44'"),
        ("fjord.gml", ("4 ]\n]", "4 ]"), r"2.*never closed"),
        ("fjord.gml", ("km 820", "km far"), r"12.*'far'"),
        ("fjord.gml", ("node [ id 5 ]", "a [ " * 5000), "nest"),
        ("fjord.gml", ("Oslo", "O" * 5000), r"4.*name"),
        ("fjord.graphml", ('<node id="5"/>', "<a>" * 5000), "nest"),
        ("fjord.graphml", ('<node id="5"/>', "<node><graph/></node>"), "Ungroup"),
        ("fjord.gnpy.json", ('"m"', '"miles"'), r"west 2.*length_units"),
        ("fjord.gnpy.json", ('"Fused"', '"Fusd"'), r"splice.*'Fused'"),
        ("fjord.gnpy.json", ('"to_node": "west 2"', '"to_node": "west 1"'), r"west 1.*one input"),
        ("fjord.gnpy.json", ('"Edfa"', "[" * 100_000), "nest"),
        ("fjord.gnpy.json", ('"Edfa"', '"Edfa", "type": "Fused"'), "'type'"),
        ("fjord.services.json", ("{", "{"), "--demands"),
        ("line.txt", ("3 5 3", "3 5 4"), "4 requests"),
        ("line.txt", ("2 0", "3 0"), r"6.*'3'"),
        ("line.txt", ("3 5 3", "999999999999 5 3"), f"{limits.MAX_NODES:,}"),
        ("list.csv", (",", ","), "--demands"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_wrong_file_is_refused_with_place_and_cause(run, name, edit, message):
    with pytest.raises(InputError, match=f"network.*{message}"):
        run(fixture(name, edit))


def test_several_errors_come_at_once(run):
    with pytest.raises(InputError, match=r"(?s)'many'.*'few'"):
        run(fixture("fjord.sndlib.txt", ("250.00", "many"), ("100.00", "few")))


@pytest.mark.parametrize("text", ["", " \n\n", "graph [ ]", "{}", "<html/>", "hello"])
def test_a_file_without_a_network_is_refused(run, text):
    with pytest.raises(InputError, match="network"):
        run(text)


@pytest.mark.parametrize(
    "option", [{"rate": 0}, {"rate": float("nan")}, {"wavelengths": 0}], ids=str
)
def test_a_wrong_option_is_named(run, option):
    with pytest.raises(InputError, match=f"--{next(iter(option))}"):
        run(fixture("fjord.gml"), **option)


def test_xml_with_too_many_elements_is_refused_before_it_is_parsed(run):
    with pytest.raises(InputError, match="too many elements"):
        run("<graphml></unopened>" + "<a/>" * MAX_RECORDS)


@pytest.mark.parametrize(
    ("unit", "rate"), [("BITSPERSEC", "1e-7"), ("MBYTEPERSEC", 0.8), ("TBITPERSEC", 100_000)]
)
def test_sndlib_units(run, unit, rate):
    meta = ("NODES (", f"META (\n  unit = {unit}\n)\nNODES (")
    assert run(fixture("fjord.sndlib.txt", meta), rate=rate).instance.demands == DEMANDS


def test_an_unknown_unit_of_traffic_is_an_error_only_where_that_traffic_is_used(run):
    text = fixture("fjord.n2p", ('linkCapacityUnitsName=""', 'demandTrafficUnitsName="Erlangs"'))
    with pytest.raises(InputError, match="'Erlangs' is no known unit"):
        run(text)
    assert run(text, "Oslo,Bodø,2").instance.demands == {("Oslo", "Bodø"): 2}
    assert run(text.replace("Erlangs", "lightpaths")).instance.requested == 350


def test_what_sndlib_says_of_routes_is_dropped_aloud(run):
    notes = said(run(fixture("fjord.sndlib.txt", ("250.00 UNLIMITED", "250.00 3"))))
    for words in ("limits on hops", "admissible paths", "modules"):
        assert words in notes


def test_coordinates_of_a_drawing_give_no_lengths(run):
    text = fixture("fjord.sndlib.xml").replace("geographical", "pixel")
    assert "pixel" in text
    assert [km for *_, km in links(run(text))] == [None, None]


DEMAND = '<{} ingressNodeId="{}" egressNodeId="{}" offeredTraffic="250"/>'
PLACEHOLDERS = "".join(f'<node id="{n + 3}" name="Node {n}"/>' for n in range(3))


@pytest.mark.parametrize(
    "traffic",
    [
        f"<demandSet>{DEMAND.format('demandEntry', 2, 0)}</demandSet>",
        f"{PLACEHOLDERS}<layer>{DEMAND.format('demand', 5, 3)}</layer>",
    ],
)
def test_net2plan_traffic_alone_names_nodes_by_position(run, traffic):
    """The network's ids are 2, 3 and 4, so position 2 is Bodø where id 2 is Oslo."""
    result = run(fixture("fjord.n2p"), f"<network>{traffic}</network>")
    assert result.instance.demands == {("Bodø", "Oslo"): 3}
    assert "by position" in said(result)


def test_net2plan_traffic_alone_goes_by_name_where_it_has_names(run):
    nodes = '<node id="0" name="Bodø"/><node id="1" name="Oslo"/>'
    traffic = f"<network>{nodes}<layer>{DEMAND.format('demand', 0, 1)}</layer></network>"
    assert run(fixture("fjord.n2p"), traffic).instance.demands == {("Bodø", "Oslo"): 3}


def test_a_position_past_the_last_node_is_refused(run):
    traffic = f"<network><demandSet>{DEMAND.format('demandEntry', 2, 3)}</demandSet></network>"
    with pytest.raises(InputError, match="position 3"):
        run(fixture("fjord.n2p"), traffic)


def test_net2plan_risks_and_protection(run):
    groups = '<srg id="30" nodes="2" links="5 8"/><srg id="31"><link linkId="6"/></srg>'
    result = run(
        fixture(
            "fjord.n2p",
            ("</network>", f"{groups}</network>"),
            ('<demand id="9"', '<demand id="9" intendedRecoveryType="PROTECTION_REVERT"'),
        )
    )
    assert [set(link.risks) for link in result.instance.links] == [{"srg-30"}, {"srg-30", "srg-31"}]
    assert result.instance.protected == {("Oslo", "Bodø"): 3}
    assert "Ignored the nodes in 1" in said(result)


def test_net2plan_slots_are_no_wavelengths(run):
    result = run(fixture("fjord.n2p", ('UnitsName=""', 'UnitsName="Frequency slots"')))
    assert result.instance.wavelengths == 80
    assert "capacity of 40, in 'Frequency slots'" in said(result)


def test_gnpy_keys_may_have_their_module_for_a_prefix(run):
    keys = [(f'"{key}"', f'"gnpy-network-topology:{key}"') for key in ("params", "elements")]
    assert links(run(fixture("fjord.gnpy.json", *keys))) == links(run(fixture("fjord.gnpy.json")))


def test_gnpy_notes_give_the_spacing_and_recommend_duplex(run):
    services = fixture("fjord.services.json", ("100e9", '100e9, "spacing": 75e9'))
    notes = said(run(fixture("fjord.gnpy.json"), services))
    assert "1 at 75 GHz" in notes
    assert "--duplex" in notes


def test_a_code_page_is_never_assumed_in_silence(run):
    assert "Windows-1252" in said(run(fixture("fjord.gml").encode("cp1252")))
    assert "Windows-1252" not in said(run(fixture("fjord.gml").encode("utf-16")))


@pytest.mark.parametrize("spelling", ["none", "None"])
def test_length_none_drops_the_lengths_and_is_not_said_to_be_ignored(spelling):
    result = import_network(FIXTURES / "fjord.n2p", length=spelling)
    assert {link.km for link in result.instance.links} == {None}
    assert "Ignored --length" not in said(result)
