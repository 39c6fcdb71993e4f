"""The files that students and simulators write are read right, however they were saved."""

import itertools
import json
from functools import partial

import pytest
from import_support import RING, imported, links, said

from rwa_ampl.errors import InputError
from rwa_ampl.importers.graphs import from_networkx, to_networkx

PATH = [("1", "2", False, 120), ("2", "3", False, 85.5)]
SAVINGS = [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]


@pytest.fixture
def run(tmp_path):
    return partial(imported, tmp_path)


def as_saved(text):
    """Yield a text with commas as it is saved with each separator, encoding and line end."""
    for separator, (encoding, end) in itertools.product(",;\t| ", SAVINGS):
        if separator != " " or not (",," in text or "\n," in f"\n{text}"):
            yield text.replace(",", separator).replace("\n", end).encode(encoding)


@pytest.mark.parametrize(
    "text",
    [
        "# km,from,to\n120,1,2\n85.5,2,3",
        "#km,from,to\n120,1,2\n85.5,2,3",
        "#,km,from,to\n120,1,2\n85.5,2,3",
        "# My network\n# Columns: km from to\n120,1,2\n85.5,2,3",
        "# to from km\nfrom,to,km\n1,2,120\n2,3,85.5",
        "from,to,length\n,,m\n1,2,120000\n2,3,85500",
        "from,to,length\n-,-,[m]\n1,2,120000\n2,3,85500",
        "# from,to,length\n# -,-,m\n1,2,120000\n2,3,85500",
        "Ends,,Size\n# from,to,km\n-,-,-\n1,2,120\n2,3,85.5",
        "# km,node,node\n120,1,2\n85.5,2,3",
        "Here is the table:\n```\nfrom,to,km\n1,2,120\n2,3,85.5\n```\nI hope that it helps.",
        "0\n120,0\n0,85.5,0",
        "# km,i,j\n120,1,2\n85.5,2,3",
        "0.0e+00,1.2e+02,0.0e+00\n120,0.0e+00,8.55e+01\n0.0e+00,85.5,0.0e+00",
        "from,to,km\n,,km\n1,2,120\n2,3,85.5",
        "```csv\nfrom,to,km\n1,2,120\n2,3,85.5\n```",
        "from,to,km\n---,---,---:\n1,2,120\n2,3,85.5",
        "0,120,0\n120,0,85.5\n0,85.5,0",
        "3\n0,120,inf\n120,0,85.5\ninf,85.5,0",
        "# Distances in m\n0,120000,-1\n120000,0,85500\n-1,85500,0",
        "0,120,0\n0,0,85.5\n0,0,0",
        ",120,\n120,,85.5\n,85.5,",
        "-,120,-\n120,-,85.5\n-,85.5,-",
        ",1,2,3\n1,0,120,0\n2,120,0,85.5\n3,0,85.5,0",
        ",1,2,3\n1,,120,\n2,120,,85.5\n3,,85.5,",
        "Spans\nkm,1,2,3\n1,0,120,0\n2,120,0,85.5\n3,0,85.5,0",
    ],
)
def test_a_network_is_the_same_in_every_saving(run, text):
    for data in as_saved(text):
        assert links(run(data)) == PATH, data


@pytest.mark.parametrize(
    "text",
    [
        "# Gb/s,from,to\n250,Lyon,Basel\n100,Dijon,Turin",
        "# to,from,traffic\nBasel,Lyon,250\nTurin,Dijon,100",
        "from,to,traffic\n,,Mb/s\nLyon,Basel,250000\nDijon,Turin,100000",
        "```\nfrom,to,Gb/s\n---,---,---\nLyon,Basel,250\nDijon,Turin,100\n```",
    ],
)
def test_traffic_is_the_same_in_every_saving(run, text):
    for data in as_saved(text):
        demands = run(RING, data, rate=100).instance.demands
        assert demands == {("Lyon", "Basel"): 3, ("Dijon", "Turin"): 1}, data


@pytest.mark.parametrize(
    "text",
    [
        "## Links\n\n| From | To | km |\n|------|:--:|---:|\n| **1** | 2 | 120 |\n| 2 | 3 | 85.5 |",
        "|From|To|km|\n|-|-|-|\n|1|2|120|\n|2|3|85.5|",
        "|km|1|2|3|\n|--|--|--|--|\n|1|0|120| |\n|2|120|0|85.5|\n|3| |85.5| |",
        "#,from,to,km\n1,1,2,120\n2,2,3,85.5",
        "from to length\n        km\n1 2 120\n2 3 85.5",
        "0;120;0\n120;0;85,5\n0;85,5;0",
        '```json\n{"links": [{"src":1,"dst":2,"km":120}, {"src":2,"dst":3,"km":85.5}]}\n```',
        {"Sheet": [["from", "to", "length"], [None, None, "km"], [1, 2, 120], [2, 3, 85.5]]},
        {"Sheet": [[0, 120], [120, 0, 85.5], [0, 85.5, 0]]},
    ],
)
def test_tables_as_they_are_pasted_or_typed(run, text):
    assert links(run(text)) == PATH


def test_a_link_that_is_commented_out_is_no_header(run):
    assert [each[:2] for each in links(run("# B A 7\nC D 5\nD E 6"))] == [("C", "D"), ("D", "E")]


@pytest.mark.parametrize("first", [0, 1, 9])
def test_a_matrix_without_names_follows_the_numbers_of_the_nodes(run, first):
    a, b, c, d = (str(first + n) for n in range(4))
    network = f"from,to\n{a},{d}\n{d},{b}\n{b},{c}"
    for data in as_saved("0,3,0,0\n0,0,0,0\n0,0,0,7\n0,0,0,0"):
        assert run(network, data).instance.demands == {(a, b): 3, (c, d): 7}


def test_a_matrix_of_names_keeps_a_lone_node_and_one_of_ones_has_no_lengths(run):
    result = run("Title\n,A,B,C\nA,0,1,0\nB,1,0,0\nC,0,0,0")
    assert links(result) == [("A", "B", False, None)]
    assert [node.name for node in result.instance.nodes] == ["A", "B", "C"]


@pytest.mark.parametrize(
    "text", ["0,1,2\n5,0,1\n2,1,0", "Traffic (Gb/s)\n,Oslo,Bodø\nOslo,0,5\nBodø,5,0"]
)
def test_a_matrix_of_traffic_is_no_network(run, text):
    with pytest.raises(InputError, match="--demands"):
        run(text)


@pytest.mark.parametrize(
    ("text", "names", "one_way"),
    [
        ("3,3\n0,1\n1,2\n0,2", "012", False),
        ("3,3\n1,2\n2,3\n1,3", "123", False),
        ("4,4\n0,1\n1,2\n2,0\n3,2", "0123", False),
        ("3,3\n0,1\n1,2\n2,0", "012", True),
        ("3,3\n1,2\n2,3\n3,1", "123", True),
    ],
)
def test_counted_links_are_one_way_only_if_each_has_a_way_back(run, text, names, one_way):
    for data in as_saved(text):
        instance = run(data).instance
        assert [node.name for node in instance.nodes] == list(names)
        assert [link.directed for link in instance.links] == [one_way] * len(names)


def test_requests_count_from_one_as_their_network_does(run):
    assert run("3 2\n1 2\n2 3", "1\n3 1").instance.demands == {("3", "1"): 1}
    assert run("3 2 1\n1 2\n2 3\n3 1").instance.demands == {("3", "1"): 1}


@pytest.mark.parametrize(
    ("flags", "pairs", "count"),
    [
        ({"multigraph": False}, "12 21 23 32", 2),
        ({"multigraph": False}, "12 21 12 23 34 41", 4),
        ({}, "12 21 23 32", 2),
        ({}, "12 21 23 34 41", 5),
        ({"multigraph": True}, "12 21 23 32", 4),
    ],
)
@pytest.mark.parametrize("ends", [("source", "target"), ("src", "dst"), ("From", "To")])
def test_opposite_edges_are_parallel_links_only_in_a_multigraph(run, flags, pairs, count, ends):
    edges = [dict(zip(ends, pair, strict=True), slots=320, wavelengths=8) for pair in pairs.split()]
    result = run(json.dumps({**flags, "nodes": [{"id": n} for n in range(1, 5)], "links": edges}))
    assert [link.directed for link in result.instance.links] == [False] * count
    assert "'slots'" in said(result)


@pytest.mark.parametrize(
    ("heading", "amounts", "is_noted"),
    [
        ("traffic", (400, 125), True),
        ("count", (10, 40), True),
        ("traffic", (10, 3), False),
        ("lightpaths", (400, 100), False),
    ],
)
def test_amounts_that_look_like_gbps_point_to_the_rate(run, heading, amounts, is_noted):
    result = run(RING, "from,to,{}\nLyon,Basel,{}\nDijon,Turin,{}".format(heading, *amounts))
    assert result.instance.requested == sum(amounts)
    assert ("--rate" in said(result)) == is_noted


def test_risks_that_differ_in_letter_case_are_one(run):
    result = run("from,to,SRLG\nA,B,Viaduct\nB,C,viaduct;VIADUCT\nC,A,quarry")
    assert [link.risks for link in result.instance.links] == [("Viaduct",)] * 2 + [("quarry",)]
    assert "viaduct as Viaduct" in said(result)


def test_a_row_without_an_amount_is_left_out_aloud(run):
    result = run(RING, "from,to,lightpaths\nLyon,Basel,\nDijon,Turin,2")
    assert result.instance.requested == 2
    assert "empty amount: Lyon to Basel" in said(result)


def test_regenerators_and_regenerated_lightpaths_survive_networkx_and_duplex(run):
    there = "{from: Lyon, to: Basel, wavelength: 1, links: [Lyon-Dijon, Dijon-Basel], "
    back = "{from: Basel, to: Lyon, wavelength: 2, links: [Dijon-Basel, Lyon-Dijon], "
    joint = "regenerated: [{{at: Dijon, hop: 1, wavelength: {}}}]}}"
    lit = f"lit: [{there}{joint.format(2)}, {back}{joint.format(1)}]"
    text = f"{RING}regenerators: {{Dijon: 2}}\n{lit}"
    instance = run(text).instance
    assert from_networkx(to_networkx(instance)) == instance
    assert run(text, duplex=True).instance.lit == instance.lit[:1]


def test_the_end_of_a_list_is_no_matrix_and_a_misspelt_matrix_no_list(run):
    assert len(links(run("1 3\n0 1\n2 0\n3 2"))) == 4
    assert len(links(run("3 1 5\n0 1 5\n2 0 5\n1 2 0"))) == 4
    with pytest.raises(InputError, match="no node 'Cc'"):
        run(",A,B,C,D\nA,0,1,2,3\nB,1,0,4,5\nCc,2,4,0,6\nD,3,5,6,0")


def test_names_above_a_matrix_are_those_of_its_rows_too(run):
    assert links(run("Oslo,Bodø,Ål\n0,0,5\n0,0,7\n5,7,0"))[1] == ("Bodø", "Ål", False, 7)
    traffic = "Turin,Basel,Dijon,Lyon\n0,3,0,0\n0,0,0,0\n0,0,0,2\n0,0,0,0"
    assert run(RING, traffic).instance.demands == {("Turin", "Basel"): 3, ("Dijon", "Lyon"): 2}
