"""The simulation agrees with exact formulas of teletraffic theory, and keeps every rule."""

import csv
import json
import os
import signal
import tracemalloc
from dataclasses import replace
from itertools import islice, product
from math import prod

import networkx as nx
import pytest
from small_instances import RING, STAR, build
from solver_support import write_files, write_instance

import rwa_ampl
from rwa_ampl import InputError, ModelError, simulate
from rwa_ampl.problem.instance import Lit, Switch
from rwa_ampl.problem.network import Network
from rwa_ampl.simulation.loss_network import LossNetwork

LINK = build("AB", {"AB": 1}, 3)
TRIANGLE = build("AB BC CA", {"AB": 1}, 3)


def erlang_b(erlangs, circuits):
    blocking = 1.0
    for n in range(1, circuits + 1):
        blocking = erlangs * blocking / (n + erlangs * blocking)
    return blocking


def network(instance, routes=5):
    return LossNetwork(Network(instance, "an"), routes)


def agrees(point, exact):
    """Within twice the interval, which chance exceeds once in a thousand times."""
    return abs(point.blocking - exact) <= point.high - point.low < 0.15 * exact


def with_links(instance, **changes):
    return replace(instance, links=tuple(replace(link, **changes) for link in instance.links))


@pytest.mark.parametrize(("circuits", "erlangs"), [(1, 0.5), (10, 7), (64, 60), (130, 125)])
def test_one_link_follows_erlangs_b_formula(circuits, erlangs):
    point, _ = network(build("AB", {"AB": 5}, circuits)).run(erlangs / 5, 400_000, 0)
    assert agrees(point, erlang_b(erlangs, circuits))


def test_one_wavelength_and_one_route_give_a_product_form():
    instance = build("AB BC CD", {"AB": 1, "AC": 2, "BD": 3, "AD": 1, "CD": 2, "DB": 1})
    loss, load = network(instance, routes=1), 0.3
    fibres = [set(routes[0]) for routes in loss.routes.values()]
    erlangs = [load * count for count in instance.demands.values()]
    weights = {}
    for state in product((0, 1), repeat=len(fibres)):
        held = [fibre for on, route in zip(state, fibres, strict=True) if on for fibre in route]
        if len(held) == len(set(held)):
            weights[state] = prod(map(pow, erlangs, state)), set(held)
    total = sum(weight for weight, _ in weights.values())
    exact = [sum(w for w, held in weights.values() if held & route) / total for route in fibres]
    point, counts = loss.run(load, 500_000, 0)
    assert list(counts[:, 1] / counts[:, 0]) == pytest.approx(exact, abs=0.01)
    assert agrees(point, sum(a * b for a, b in zip(erlangs, exact, strict=True)) / sum(erlangs))


@pytest.mark.parametrize(
    ("circuits", "erlangs", "calls", "most"),
    [(30, 25, 20_000, 0.98), (10, 4.5, 20_000, 0.98), (30, 17, 5000, 1)],
)
def test_the_interval_covers_the_exact_value_95_times_in_100(circuits, erlangs, calls, most):
    loss, exact = network(build("AB", {"AB": 1}, circuits)), erlang_b(erlangs, circuits)
    points = [loss.run(erlangs, calls, seed)[0] for seed in range(400)]
    assert 0.92 <= sum(p.low <= exact <= p.high for p in points) / 400 <= most


@pytest.mark.parametrize(
    ("instance", "erlangs", "circuits"),
    [
        (TRIANGLE, 4, 6),  # the second route doubles the circuits
        (replace(TRIANGLE, switching={"C": Switch(None, ())}), 4, 3),
        (replace(with_links(TRIANGLE, km=10), reach_km=15), 4, 3),
        (replace(TRIANGLE, protected=TRIANGLE.demands), 4, 3),
        (with_links(TRIANGLE, unavailable=frozenset([2])), 4, 4),
        (replace(TRIANGLE, lit=(Lit("A", "B", 1, ("AB",)),)), 4, 5),
        (build("AB BC", {"AB": 1, "CA": 1}, 3), 4, 3),  # each direction has its own fibre
        (replace(build("AB BC", {"AB": 1, "CA": 1}, 3), duplex=True), 8, 3),
    ],
)
def test_calls_keep_the_rules_of_the_instance(instance, erlangs, circuits):
    assert agrees(network(instance).run(4, 200_000, 0)[0], erlang_b(erlangs, circuits))


def test_the_routes_are_those_of_fewest_hops():
    instance = rwa_ampl.load("nsfnet")
    graph = nx.Graph((link.source, link.target) for link in instance.links)
    for service, routes in network(replace(instance, switching={})).routes.items():
        paths = islice(nx.shortest_simple_paths(graph, *service.pair), 5)
        assert list(map(len, routes)) == [len(path) - 1 for path in paths]


def test_memory_does_not_grow_with_the_calls():
    loss = network(LINK)
    loss.run(1, 20, 0)  # to compile
    tracemalloc.start()
    loss.run(1, 5_000_000, 0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3_000_000  # less than a byte for each call


@pytest.mark.parametrize(("circuits", "target"), [(1, 0.01), (30, 0.001), (400, 0.01), (3, 0.9)])
def test_the_load_at_the_target_is_found(circuits, target):
    (curve,) = simulate(build("AB", {"AB": 2}, circuits), target=target, calls=300_000)
    found = 2 * curve.load_at_target
    assert erlang_b(0.95 * found, circuits) < target < erlang_b(1.05 * found, circuits)


def test_the_figures_depend_on_the_seed_and_not_on_the_cores():
    one, two, other = (
        simulate(RING, calls=5000, jobs=j, seed=s) for j, s in ((1, 0), (2, 0), (1, -1))
    )
    assert one == two != other


def test_a_variants_route_rules_are_kept_and_its_other_rules_refused(tmp_path):
    rule = "subject to OneHop: sum {l in FIBRES} takes[l] <= 1;"
    models = write_files(tmp_path / "models", {"route.add.mod": rule})
    (curve,) = simulate(TRIANGLE, load=4, calls=200_000, models=models)
    assert agrees(curve.points[0], erlang_b(4, 3))
    with pytest.raises(ModelError, match=r"pricing\.add\.mod:\d+: Symmetric cannot be simulated"):
        simulate(build("AB", {"AB": 1, "BA": 1}), models="symmetric")
    write_files(models, {"master.add.mod": "subject to Few: sum {(s,d) in SD} y[s,d] <= 2;"})
    with pytest.raises(ModelError, match=r"master\.add\.mod:1: Few cannot be simulated"):
        simulate(TRIANGLE, "oas", models=models)


def test_oas_evens_out_the_loads_and_names_pairs_with_no_route(command, tmp_path):
    """With C able to switch, A > B has two routes. Nothing reaches Z."""
    instance = build("AB BC CA", {"AB": 400, "AZ": 1}, 3, {"C": Switch(1, ())})
    file, out = write_instance(tmp_path, instance), tmp_path / "out"
    words = "--problem", "an", "--problem", "oas", "--no-cover-ports", "--calls", 200_000
    status, text, _ = command("simulate", file, *words, "--load", 0.01, "--out", out)
    assert status == 0
    assert "oas: there is no route at all for A > Z. That alone blocks 0.249% of the calls." in text
    rows = json.loads((out / "blocking.json").read_text())
    assert [(row["problem"], row["load_at_target"]) for row in rows] == [
        ("an", None),
        ("oas", None),
    ]
    blocking = [row["points"][0]["blocking"] for row in rows]
    assert blocking == pytest.approx([erlang_b(4, 3), erlang_b(4, 6)], abs=0.01)
    with (out / "blocking.csv").open() as table:
        assert [float(line["blocking"]) for line in csv.DictReader(table)] == blocking
    page = (out / "blocking.html").read_text("utf-8")
    assert all(words in page for words in ("<svg", "A &gt; Z", "A &gt; B"))
    chosen = rwa_ampl.load(out / "instance.yaml")
    assert chosen.demands == instance.demands
    assert rwa_ampl.solve(chosen).accepted == 6


def test_a_plan_lends_its_switching_but_not_to_another_network(command, tmp_path):
    plan = rwa_ampl.solve(STAR, "oas")
    plan.write(tmp_path / "plan.json")
    other_traffic = replace(STAR, demands={("C", "A"): 1, ("B", "C"): 3})
    given, planned = simulate(other_traffic, plan=tmp_path / "plan.json", load=1, calls=100)
    assert given.no_route == (("C", "A"), ("B", "C"))
    assert set(planned.instance.switching["H"].connections) == set(plan.switching["H"])
    for other in (RING, build("AH BH CB", {"AB": 1})):
        file = write_instance(tmp_path, other)
        status, _, error = command("simulate", file, "--plan", tmp_path / "plan.json")
        assert status == 2
        assert "plan.json: this plan is for another network" in error


def test_a_load_that_blocks_nothing_has_an_interval_and_a_warning(command, tmp_path):
    words = "simulate", write_instance(tmp_path, LINK), "--load", 0.001, "--calls", 1000
    (point,) = json.loads(command(*words, "--json")[1])[0]["points"]
    assert point["too_few"]
    assert point["low"] == point["blocking"] == 0 < 3 / 1000 < point["high"]
    assert "too few calls were blocked" in command(*words, "--out", tmp_path / "out")[1]


def test_a_network_with_no_route_at_all_blocks_everything():
    (curve,) = simulate(build("AB>", {"BA": 1}), calls=100)
    assert (curve.load_at_target, [point.blocking for point in curve.points]) == (None, [1])


def test_ctrl_c_keeps_the_points_that_are_finished(command, monkeypatch, tmp_path):
    run = LossNetwork.run

    def endless_at_load_2(self, load, calls, *rest):
        if load == 2:
            os.kill(os.getpid(), signal.SIGINT)
        return run(self, load, 10**15 if load == 2 else calls, *rest)

    monkeypatch.setattr(LossNetwork, "run", endless_at_load_2)
    words = "--load", 0.5, "--load", 2, "--load", 3, "--calls", 1000, "--jobs", 1, "--json"
    status, text, _ = command("simulate", write_instance(tmp_path, LINK), *words)
    assert (status, [point["load"] for point in json.loads(text)[0]["points"]]) == (130, [0.5])


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        *((LINK, {"load": load}, "--load: give a positive") for load in (0, -1, float("nan"))),
        *((LINK, {"target": target}, "--target: give a share") for target in (0, 1, 5)),
        (LINK, {"calls": 0}, "--calls"),
        (LINK, {"routes": 0}, "--routes"),
        (LINK, {"problem": "best"}, "--problem"),
        (LINK, {"problem": []}, "nothing to simulate"),
        (replace(LINK, demands={}), {}, "no traffic"),
        (replace(with_links(LINK, km=1), reach_km=5, regenerators={"A": 1}), {}, "regenerators"),
    ],
)
def test_bad_input_gets_a_clear_error(instance, options, message):
    with pytest.raises(InputError, match=message):
        simulate(instance, **options)
