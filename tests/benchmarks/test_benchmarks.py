"""The peers plan validly and fairly, and the benchmarks' figures mean what they say."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import optimum
from real_cases import random_case
from real_oracle import Oracle
from small_instances import STAR
from solver_support import write_instance

import rwa_ampl
from rwa_ampl.problem.network import Network
from rwa_ampl.reading import check_instance

pytest.importorskip("psutil")
pytest.importorskip("topohub")

from benchmarks import runs
from benchmarks.__main__ import main
from benchmarks.congestion import least_load
from benchmarks.instances import LOADS, TOPOLOGIES, hundred_nodes, multiplied, sweep_cases
from benchmarks.measure import BenchmarkError, measure
from benchmarks.peers.assignment import as_plan
from benchmarks.peers.first_fit import first_fit
from benchmarks.peers.ilp import ilp
from benchmarks.peers.routes import shortest_routes
from benchmarks.real_networks import real_networks
from benchmarks.suites import records

# B lets nothing from A through to C, unless it goes round the triangle B, D, E first.
LOOP = """
wavelengths: 1
links: [[A, B], [B, C], [B, D], [D, E], [E, B]]
switching:
  B: {connections: [[A, D], [E, C]]}
demands: [[A, C, 2]]
"""
# The one short request blocks both long ones.
LINE = """
wavelengths: 1
links: [[A, B], [B, C], [C, D], [D, E], [E, F], [F, G]]
demands: [[C, E, 1], [A, D, 1], [D, G, 1]]
"""


@pytest.fixture
def instance_of(tmp_path):
    def read(text):
        path = tmp_path / "small.yaml"
        path.write_text(text)
        return rwa_ampl.load(path)

    return read


def peer_plans(instance, problem):
    net = Network(instance, problem)
    candidates = shortest_routes(net)
    return (
        as_plan(net, "first-fit", first_fit(net, candidates)),
        as_plan(net, "ilp", ilp(net, candidates, time_limit=600)),
    )


@pytest.mark.parametrize(("problem", "paths"), [("an", ["ABDEBC"]), ("full", ["ABC"])])
def test_a_route_loops_only_where_the_switching_forces_it(instance_of, problem, paths):
    net = Network(instance_of(LOOP), problem)
    assert ["".join(net.path(route)) for route in shortest_routes(net)["A", "C"]] == paths


def test_each_pair_gets_five_routes_shortest_first():
    net = Network(rwa_ampl.generate(rwa_ampl.load("nsfnet"), pairs=10), "full")
    for pair, routes in shortest_routes(net).items():
        assert len(set(routes)) == 5
        assert {net.pair(route) for route in routes} == {pair}
        assert routes == sorted(routes, key=len)


def test_the_ilp_finds_what_first_fit_misses(instance_of):
    assert [plan.accepted for plan in peer_plans(instance_of(LINE), "an")] == [1, 2]


@pytest.mark.parametrize("problem", ["an", "full"])
def test_the_peers_plans_are_valid(problem):
    instance = rwa_ampl.generate(rwa_ampl.load("nsfnet"), level=0, pairs=30, wavelengths=2)
    greedy, exact = peer_plans(instance, problem)
    assert rwa_ampl.verify(instance, greedy) == rwa_ampl.verify(instance, exact) == []
    assert 0 < greedy.accepted <= exact.accepted < instance.requested


def test_the_peers_keep_a_real_networks_rules():
    short = 0
    for instance, problem, _ in (random_case(seed) for seed in range(90) if seed % 3 != 1):
        greedy, exact = peer_plans(instance, problem)
        assert rwa_ampl.verify(instance, greedy) == rwa_ampl.verify(instance, exact) == []
        assert greedy.accepted <= exact.accepted
        short += exact.accepted < Oracle(instance, problem).optimum()
    assert short <= 1


def test_real_networks_have_their_rules_at_any_size():
    *_, everything = real_networks(1)
    assert all((everything.duplex, everything.reach_km, everything.lit, everything.protected))
    larger = multiplied(everything, 3)
    check_instance(larger)

    def sizes(instance):
        dark = sum(len(link.unavailable) for link in instance.links)
        return [dark, len(instance.lit), sum(instance.protected.values()), instance.requested]

    assert sizes(larger) == [3 * size for size in sizes(everything) if size]


def test_least_load_splits_traffic_and_ignores_what_has_no_route(instance_of):
    ring = "wavelengths: 1\nlinks: [[A, B], [B, C], [C, D], [D, A]]\ndemands: [[A, C, 3]]\n"
    one_way_shut = ring + "switching: {B: {connections: []}}"
    both_shut = ring + "switching: {B: {connections: []}, D: {connections: []}}"
    loads = [least_load(instance_of(text), "an") for text in (ring, one_way_shut, both_shut)]
    assert loads == pytest.approx([1.5, 3, 0])


def test_the_sweep_follows_its_seed_and_its_loads():
    cases = list(sweep_cases(1, ["polska"]))
    assert len(cases) * len(TOPOLOGIES) >= 40
    assert cases == list(sweep_cases(1, ["polska"]))
    assert cases[0] != next(sweep_cases(2, ["polska"]))
    for case in cases:
        aim = LOADS[case.load] * least_load(case.instance, case.problem)
        assert aim - 1e-6 <= case.instance.wavelengths < aim + 1


def test_the_large_network_has_its_stated_size():
    instance = hundred_nodes()
    assert (len(instance.nodes), 2 * len(instance.links)) == (100, 400)
    assert instance.requested == pytest.approx(10_000, rel=0.05)


def test_memory_includes_child_processes(tmp_path):
    child = "import time; block = b'x' * 100_000_000; time.sleep(1)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    with (tmp_path / "output").open("wb") as output:
        assert measure([sys.executable, "-c", parent], output).megabytes > 100


def test_a_failed_run_gives_no_figure(instance_of):
    with pytest.raises(BenchmarkError, match="status 2"):
        runs.solve(instance_of(LINE), "an", "--gap=7")


def test_an_invalid_plan_gives_no_figure(instance_of, monkeypatch):
    def doubled(path):
        plan = rwa_ampl.read_plan(path)
        return replace(plan, lightpaths=plan.lightpaths * 2)

    monkeypatch.setattr(runs, "read_plan", doubled)
    with pytest.raises(BenchmarkError, match="invalid plan"):
        runs.peer("first-fit", instance_of(LINE), "an")


def test_records_are_read_in_both_file_forms(tmp_path):
    (tmp_path / "NSF.net").write_text("2 1\n0 1\n")
    (tmp_path / "NSF.1.trf").write_text("2\n0 1\n0 1\n")
    (tmp_path / "Y3-020-1.n2e1t1.txt").write_text("2 1 1\n0 1\n0 1\n")
    assert records.read(tmp_path, "NSF.1").requested == 2
    assert records.read(tmp_path, "Y3-020-1").requested == 1
    assert records.read(tmp_path, "NSF.12") is None


def test_the_command_prints_a_table_and_saves_its_rows(instance_of, tmp_path, capsys):
    path = instance_of(LINE).path
    assert main(["--only", "peers", "records", "--instances", path, "--out", str(tmp_path)]) == 0

    rows = json.loads((tmp_path / "peers.json").read_text())["rows"]
    assert [(row["method"], row["accepted"], row["gap"]) for row in rows] == [
        ("dive", 2, 0),
        ("paper", 2, 0),
        ("first-fit", 1, 0.5),
        ("ilp", 2, 0),
    ]
    printed = capsys.readouterr().out
    table = [line for line in printed.splitlines() if line.startswith("|")]
    assert len(table) == 6
    assert len(set(map(len, table))) == 1
    assert "Skipped the records" in printed


def test_the_switching_suite_has_a_peer_a_baseline_and_a_plot(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.suites.switching.SEEDS", 1)
    monkeypatch.setattr("benchmarks.suites.switching.load", lambda _: STAR)
    arguments = ["--only", "switching", "--instances", str(write_instance(tmp_path, STAR))]
    here = str(Path(__file__).parents[2])
    assert main([*arguments, "--baseline", here, "--out", str(tmp_path)]) == 0
    rows, best = json.loads((tmp_path / "switching.json").read_text())["rows"], optimum(STAR, "oas")
    assert [(row["method"], row["accepted"], row["bound"]) for row in rows] == [
        (method, best, best) for method in ("ours", "baseline", "flow MIP")
    ]
    assert "flow MIP: bound" in (tmp_path / "switching-small.svg").read_text()
