"""Graphs and lists of links: their lengths, wavelengths and risks, and the way to networkx."""

import json
from dataclasses import replace
from functools import partial

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from import_support import RING, fixture, imported, links, said
from reading_support import instances, seeded

from rwa_ampl.errors import InputError
from rwa_ampl.importers.graphs import from_networkx, import_graph, to_networkx
from rwa_ampl.problem.instance import Link
from rwa_ampl.reading import loads

RULES = """\
name: rules
wavelengths: 8
duplex: true
reach_km: 900
grid: {first_thz: 196.1, spacing_ghz: -50}
nodes: [{name: A, lon: 5, lat: 60}, B, C]
links:
  - {id: coast, from: C, to: B, km: 820, risks: ["a, b", duct], unavailable: [1, 4-5]}
  - {from: B, to: A, km: 0}
switching: {B: {budget: 2, connections: [[A, C]]}}
lit: [{from: A, to: C, wavelength: 7, links: [B-A, coast]}]
demands: [[A, C, 1], {from: A, to: C, count: 2, protected: true}]
"""


@pytest.fixture
def run(tmp_path):
    return partial(imported, tmp_path)


def gml(edge, graph=""):
    return f"graph [ {graph} node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {edge} ] ]"


@pytest.mark.parametrize(
    ("text", "km"),
    [
        (gml('length "85.5 km"'), 85.5),
        (gml("length_m 85500"), 85.5),
        (gml('length 120000 unit "m"'), 120),
        (gml("distance 1000", graph='units "miles"'), 1609.344),
        (gml('lengthInKm 12 unit "Gbps"'), 12),
        ("from;to;Fibre length [m]\nA;B;1.234,5", 1.2345),
        ("A B 120km\nB C 80km", 120),
        ("A B {'length': np.float64(2.5)}", 2.5),
    ],
)
def test_lengths_are_converted_from_their_unit(run, text, km):
    assert links(run(text))[0][3] == km


@pytest.mark.parametrize(
    "text",
    [gml('length 3 unit "furlong"'), gml('length "3 furlong"'), "from,to,Length (furlong)\nA,B,3"],
)
def test_an_unknown_unit_of_length_is_an_error(run, text):
    with pytest.raises(InputError, match="'furlong' is no known unit"):
        run(text)
    assert links(run(text, length="none"))[0][3] is None


@pytest.mark.parametrize("text", [gml("weight 190"), "0 1 190\n1 2 250"])
def test_a_weight_is_a_length_only_if_it_is_named(run, text):
    assert links(run(text))[0][3] is None
    assert "--length 'weight'" in said(run(text))
    assert links(run(text, length="weight"))[0][3] == 190


def test_a_great_circle_is_a_quarter_of_the_earth_from_pole_to_equator(run):
    nodes = "node [ id 0 lon 0 lat 90 ] node [ id 1 lon 37 lat 0 ] node [ id 2 ]"
    result = run(f"graph [ {nodes} edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]")
    assert [km for *_, km in links(result)] == [pytest.approx(10_007.557), None]
    assert "1 link without a length" in said(result)


def test_wavelengths_and_risks_of_edges(run):
    instance = run(gml('wavelengths 40 srlg "a" srlg "b" unavailable "1, 3-4"')).instance
    assert instance.wavelengths == 40
    assert instance.links == (Link("0-1", "0", "1", False, None, ("a", "b"), frozenset({1, 3, 4})),)


def test_a_table_of_links_with_all_its_columns(run):
    instance = run(fixture("fjord.links.csv")).instance
    assert instance.wavelengths == 40
    assert instance.links == (
        Link("inland", "Oslo", "Bergen", False, 460.5, ("tunnel",)),
        Link("coast", "Bergen", "Bodø", False, 820, ("tunnel", "bridge"), frozenset(range(33, 41))),
    )


@pytest.mark.parametrize("name", ["fjord.edgelist", "fjord.nodelink.json"])
def test_what_networkx_writes(run, name):
    expected = [("Oslo", "Bergen", False, 460.5), ("Bergen", "Bodø", False, 820)]
    assert links(run(fixture(name))) == expected


def test_topohub_demands_are_volumes(run):
    demands = run(fixture("fjord.nodelink.json")).instance.demands
    assert demands == {("Oslo", "Bodø"): 3, ("Bodø", "Bergen"): 1}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3",
        "1,2,5\n2,3,5",
        "from,to,2030\n1,2,5\n2,3,5",
        "3\n2\n1\t2\t5\n2\t3\t5",
        "3 2\n1 2 5\n2 3 5",
        "My network\n1 2 5 # new\n2 3 5",
        "Node 1;Node 2\n1;2\n2;3",
        "Ort,Ziel-Ort,Länge\n1,2,5\n2,3,5",
        "from,to\n1,2\n2,1\n2,3\n3,2",
        '{"nodes": [{"name": 1}, {"name": 2}, {"name": 3}], "links": '
        '[{"source": 1, "target": 2}, {"source": 2, "target": 3}]}',
    ],
)
def test_ways_to_list_a_line_of_three_nodes(run, text):
    assert [each[:3] for each in links(run(text))] == [("1", "2", False), ("2", "3", False)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("some words\nof prose", "none of the network formats"),
        ("Ort,Ende\nA,B\nB,C", "a header or a link"),
        ("from,to,lightpaths\nA,B,3", "--demands"),
        ("New York Boston 300\nBoston Albany 200", "quotes"),
        ("from;to;km\nA;B;1.234", "1234"),
        ("A B {'km': __import__('os').getpid()}", "must be a number"),
    ],
)
def test_what_is_no_list_of_links(run, text, message):
    with pytest.raises(InputError, match=message):
        run(text)


@pytest.mark.parametrize("text", ["X A\nB X\nA B\nX Y", "X start 1\nX end 1\nstart end 2\nX Y 3"])
def test_nodes_named_like_headings(run, text):
    assert len(links(run(text))) == 4


@seeded(60)
@given(instances(st.sampled_from(["A", "B", "1", "NO", "Bodø", "a,b", "x", "y", "z"])))
def test_an_instance_comes_back_from_networkx(instance):
    nodes = tuple(replace(node, lon=None, lat=None) for node in instance.nodes)
    kept = tuple(replace(link, km=link.km and link.km % 1e4 + 1 or None) for link in instance.links)
    instance = replace(instance, nodes=nodes, links=kept)
    if kept:
        assert from_networkx(to_networkx(instance)) == instance


def test_all_rules_survive_networkx_and_its_json(run):
    instance = loads(RULES)
    graph = to_networkx(instance)
    assert from_networkx(graph) == instance
    assert run(json.dumps(networkx.node_link_data(graph)), name="rules").instance == instance


def test_a_graph_can_be_searched_and_edited():
    graph = to_networkx(loads(f"{RING}switching: {{Lyon: {{connections: [[Dijon, Turin]]}}}}"))
    assert networkx.shortest_path_length(graph, "Lyon", "Basel", weight="km") == 440
    graph.remove_edge("Lyon", "Dijon")
    graph.add_edge("Lyon", "Basel", km=400)
    instance = from_networkx(graph)
    assert [link.km for link in instance.links] == [250, 410, 310, 400]
    assert instance.switching["Lyon"].connections == ()


def test_any_graph_becomes_an_instance():
    grid = networkx.grid_2d_graph(2, 2)
    networkx.set_node_attributes(grid, networkx.circular_layout(grid, scale=0.9), "pos")
    instance = from_networkx(grid, wavelengths=4, demands={((0, 0), (1, 1)): 2})
    assert (instance.wavelengths, instance.demands) == (4, {("(0, 0)", "(1, 1)"): 2})
    assert [link.km for link in instance.links] == [None] * 4
    fibres = import_graph(networkx.DiGraph([(1, 2), (2, 1), (2, 3)]))
    assert links(fibres) == [("1", "2", False, None), ("2", "3", True, None)]
    with pytest.raises(InputError, match="no node '9'"):
        from_networkx(grid, demands={((0, 0), 9): 1})
