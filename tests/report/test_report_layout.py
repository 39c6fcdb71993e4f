"""Maps keep nodes, names and links apart, whatever coordinates the instance has."""

import cmath
from dataclasses import replace
from itertools import combinations

import pytest

from rwa_ampl.problem.instance import Instance, Link, Node
from rwa_ampl.reading import load
from rwa_ampl.report.labels import place_labels
from rwa_ampl.report.layout import fan_out, lay_out


def network(places, links):
    nodes = tuple(Node(str(i), *place) for i, place in enumerate(places))
    joined = tuple(Link(f"L{k}", str(a), str(b)) for k, (a, b) in enumerate(links))
    return Instance("test", 1, nodes, joined)


def forget_coordinates(instance, every):
    nodes = (Node(n.name) if i % every == 0 else n for i, n in enumerate(instance.nodes))
    return replace(instance, nodes=tuple(nodes))


GRID = [(i, j) for i in range(100) for j in (i + 1, i + 10) if j < 100 and (j % 10 or j > i + 1)]
NETWORKS = {
    "nsfnet": lambda: load("nsfnet"),
    "usanet": lambda: load("usanet"),
    "no coordinates": lambda: forget_coordinates(load("usanet"), 1),
    "some coordinates": lambda: forget_coordinates(load("usanet"), 3),
    "one place": lambda: network([(5, 60)] * 5, [(0, i) for i in range(1, 5)]),
    "a crowded city": lambda: network([(5, 60)] * 12 + [(50, 10)], [(0, 12)]),
    "disconnected": lambda: network([()] * 7, [(0, 1), (2, 3), (3, 4)]),
    "100 nodes": lambda: network([()] * 100, GRID),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_nodes_and_names_do_not_overlap(name):
    instance = NETWORKS[name]()
    layout = lay_out(instance, roomy=True)
    assert layout == lay_out(instance, roomy=True)
    for a, b in combinations(layout.centres, 2):
        assert abs(layout.centres[a] - layout.centres[b]) > 1.25 * (
            layout.radii[a] + layout.radii[b]
        )
    for a, b in combinations(place_labels(layout, 12).values(), 2):
        apart, reach = a.centre - b.centre, (a.size + b.size) / 2
        assert abs(apart.real) >= reach.real or abs(apart.imag) >= reach.imag


@pytest.mark.parametrize("name", ["nsfnet", "usanet", "100 nodes"])
def test_links_pass_through_no_node(name):
    layout = lay_out(NETWORKS[name](), roomy=True)
    points = [curve.at(t / 10) for curve in layout.curves.values() for t in range(1, 10)]
    assert all(
        abs(p - c) > layout.radii[node] for p in points for node, c in layout.centres.items()
    )


@pytest.mark.parametrize("roomy", [False, True])
def test_crowded_nodes_shrink_and_stay_where_they_are(roomy):
    places = {
        "San Francisco": (-122.42, 37.77),
        "Oakland": (-122.27, 37.80),
        "Pittsburgh": (-80.00, 40.44),
        "Baltimore": (-76.61, 39.29),
        "Washington": (-77.04, 38.91),
        "Philadelphia": (-75.17, 39.95),
        "Boston": (-71.06, 42.36),
    }
    nodes = tuple(Node(name, *place) for name, place in places.items())
    layout = lay_out(Instance("usa", 1, nodes, ()), roomy=roomy)
    at = layout.centres
    pixels_a_degree = (at["Boston"] - at["Pittsburgh"]).real / (80.00 - 71.06)
    for name, (lon, _) in places.items():
        assert abs((at[name] - at["Boston"]).real - (lon + 71.06) * pixels_a_degree) < 4
    north_first = sorted(list(places)[2:], key=lambda name: at[name].imag)
    assert north_first == ["Boston", "Pittsburgh", "Philadelphia", "Baltimore", "Washington"]
    assert layout.radii["Oakland"] < layout.radii["Boston"]


def test_a_name_stands_nearest_to_its_own_node_or_has_a_leader_line():
    layout = lay_out(
        network([(5 + i / 3, 60 + i % 3 / 5) for i in range(7)] + [(50, 50)], []), roomy=False
    )
    for node, label in place_labels(layout, 11).items():
        assert (
            label.leader or min(layout.centres, key=lambda n: label.gap(layout.centres[n])) == node
        )


def test_parallel_links_run_apart():
    layout = lay_out(network([(0, 0), (1, 0)], [(0, 1), (1, 0), (0, 1)]), roomy=False)
    middles = [curve.at(0.5) for curve in layout.curves.values()]
    assert all(abs(a - b) > 10 for a, b in combinations(middles, 2))


def test_north_is_up_and_the_date_line_splits_nothing():
    tokyo, fiji, hawaii = (140, 36), (178, -18), (-158, 21)
    first, second, third = lay_out(network([tokyo, fiji, hawaii], []), roomy=False).centres.values()
    assert first.real < second.real < third.real
    assert first.imag < third.imag < second.imag


def test_ports_fan_out_in_their_order():
    ports = fan_out({"a": 10 - 1j, "b": 10, "c": 10 + 1j}, 1.0)
    assert [cmath.phase(ports[name]) for name in "abc"] == pytest.approx([-1, 0, 1], abs=0.01)
