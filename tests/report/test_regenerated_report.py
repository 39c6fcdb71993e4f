"""Each segment of a regenerated lightpath is shown on its own wavelength, and sites add up."""

import random
from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import pytest
from test_report import read_csv, words

from rwa_ampl.problem.instance import Instance, Link, Node
from rwa_ampl.reading import loads, plan_from_dict
from rwa_ampl.report import render_report, with_chosen_switching, write_outputs
from rwa_ampl.report.distances import least_reach, shortest_over_links
from rwa_ampl.report.usage import Usage
from rwa_ampl.verifier import complete, verify

# A - B - C - D - E in a line, and a longer way from A to B through X.
LINE = loads("""
name: line
wavelengths: 4
grid: {first_thz: 193.1, spacing_ghz: 100}
duplex: true
reach_km: 250
regenerators: {B: 2, C: 1}
links:
  - {from: A, to: B, km: 200}
  - {from: B, to: C, km: 200}
  - {from: C, to: D, km: 200}
  - {from: D, to: E, km: 130}
  - {from: A, to: X, km: 120}
  - {from: X, to: B, km: 120}
lit:
  - {from: A, to: C, wavelength: 1, links: [A-B, B-C],
     regenerated: [{at: B, hop: 1, wavelength: 4}]}
demands: [[A, D, 2], [A, E, 3], [D, E, 1]]
""")
JOINTS = [{"at": "B", "hop": 2, "wavelength": 2}, {"at": "C", "hop": 3, "wavelength": 3}]
PATHS = [
    {"from": "A", "to": "D", "wavelength": 1, "nodes": list("AXBCD"), "regenerated": JOINTS},
    {"from": "E", "to": "D", "wavelength": 1, "nodes": list("ED")},
]
PLAN = complete(LINE, plan_from_dict({"lightpaths": PATHS}))


def test_the_plan_is_valid():
    assert verify(LINE, PLAN) == []


def test_each_segment_holds_its_own_wavelength_both_ways():
    lit = Usage.of(LINE, PLAN).lit
    assert lit["X-B", "X"] == lit["X-B", "B"] == {1: "new"}
    assert lit["B-C", "B"] == lit["B-C", "C"] == {2: "new", 4: "lit"}
    assert lit["C-D", "C"] == lit["C-D", "D"] == {3: "new"}


@pytest.mark.parametrize(
    "shown",
    [
        "The plan uses 3 of 4 wavelengths",
        "6 transponders in all",
        "Regenerators in use: 3 of 3, at 2 sites. None is left at 2 sites",
        "Site Transponders Regenerators used B 0 2 of 2 C 1 1 of 1 A 2 – D 2 – E 1 –",
        "Out of reach: 3 requests",
        "km over A E 3 80 No regenerator: 1 request",  # C to E is 330 km
        "new 2 193.20 B → C 200 2 of 3, A to D",
        "Their segments 5 1.2 1,040 208 240",
        "Extra km A → X → B → C → D 1 640 40 Hops",
    ],
)
def test_the_page_shows(shown):
    assert shown in words(render_report(LINE, PLAN))


def test_the_csv_file_has_a_row_for_each_segment(tmp_path):
    write_outputs(LINE, PLAN, tmp_path)
    columns = (
        "lightpath segment segments lightpath_from lightpath_to from to wavelength links km thz"
    )
    rows = read_csv(tmp_path / "lightpaths.csv")
    assert [" ".join(row[name] for name in columns.split()) for row in rows] == [
        "1 1 3 A D A B 1 A-X > X-B 240.0 193.1",
        "1 2 3 A D B C 2 B-C 200.0 193.2",
        "1 3 3 A D C D 3 C-D 200.0 193.3",
        "2 1 1 E D E D 1 D-E 130.0 193.1",
        "3 1 2 A C A B 1 A-B 200.0 193.1",
        "3 2 2 A C B C 4 B-C 200.0 193.4",
    ]


def test_the_chosen_instance_keeps_the_wavelength_of_a_later_lit_segment():
    assert with_chosen_switching(LINE, replace(PLAN, wavelengths=3)).wavelengths == 4


@pytest.mark.parametrize("seed", range(30))
def test_lengths_and_least_reach_agree_with_networkx(seed):
    """Routes are paths in the graph of fibres and turns, and every chain of them is tried."""
    draw = random.Random(seed)
    edges = nx.gnm_random_graph(7, 10, seed).edges
    links = [
        Link(f"L{a}{b}", str(a), str(b), draw.random() < 0.2, draw.randint(1, 9)) for a, b in edges
    ]
    nodes = list("0123456")
    instance = Instance("random", 1, tuple(map(Node, nodes)), tuple(links), reach_km=1)
    fibres = [(link, link.source, link.target) for link in links]
    fibres += [(link, link.target, link.source) for link in links if not link.directed]
    switching, sites = {node: [] for node in draw.sample(nodes, seed % 6)}, draw.sample(nodes, 2)
    turns = nx.DiGraph()
    for fibre in fibres:
        turns.add_edge(("from", fibre[1]), fibre, weight=fibre[0].km)
        turns.add_edge(fibre, ("to", fibre[2]), weight=0)
    for into, out in permutations(fibres, 2):
        if into[2] == out[1] and into[0] != out[0]:
            if into[2] in switching:
                if draw.random() < 0.5:
                    continue
                switching[into[2]].append((into[0].id, out[0].id))
            turns.add_edge(into, out, weight=out[0].km)
    lengths = dict(nx.all_pairs_dijkstra_path_length(turns))
    km = {(a, b): lengths.get(("from", a), {}).get(("to", b)) for a, b in permutations(nodes, 2)}
    shortest = shortest_over_links(instance, in_km=True)
    direct = least_reach(instance, switching, ())
    reach = least_reach(instance, switching, sites)
    for source, target in km:
        assert direct(source).get(target) == km[source, target]
        assert switching or shortest(source).get(target) == km[source, target]
        joints = set(sites) - {source, target}
        chains = ((source, *via, target) for n in range(3) for via in permutations(joints, n))
        segments = ([km[pair] for pair in pairwise(chain)] for chain in chains)
        least = min((max(chain) for chain in segments if None not in chain), default=None)
        assert reach(source).get(target) == least
