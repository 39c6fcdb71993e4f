"""The default method on networks too large for brute force, held to bounds found otherwise."""

import itertools
import math
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest
from real_cases import random_case
from real_oracle import Oracle
from small_instances import STAR, build
from solver_support import solve, tune

import rwa_ampl
from rwa_ampl.heuristic import rounding
from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.trace import Trace


def mesh(nodes, seed, level, wavelengths):
    graph = nx.random_regular_graph(3, nodes, seed=seed)
    links = tuple(Link(f"n{a}-n{b}", f"n{a}", f"n{b}") for a, b in sorted(graph.edges))
    topology = Instance("mesh", 1, tuple(Node(f"n{n}") for n in range(nodes)), links)
    return rwa_ampl.generate(topology, level=level, seed=seed, wavelengths=wavelengths)


def planted(seed, wavelengths):
    """Traffic made of random fibre-disjoint routes on each wavelength, so all of it fits."""
    instance, draw = mesh(12, seed, 0, wavelengths), random.Random(seed)
    demands = Counter()
    for _ in range(wavelengths):
        unused = nx.Graph([(link.source, link.target) for link in instance.links]).to_directed()
        for _ in range(200):
            pair = tuple(draw.sample(list(unused), 2))
            if nx.has_path(unused, *pair):
                unused.remove_edges_from(nx.utils.pairwise(nx.shortest_path(unused, *pair)))
                demands[pair] += 1
    return replace(instance, demands=dict(demands))


@pytest.mark.parametrize("seed", range(4))
def test_planted_traffic_is_carried_whole(seed):
    instance = planted(seed, wavelengths=8)
    assert solve(instance, "full").accepted == instance.requested


@pytest.mark.parametrize("problem", ["an", "full"])
def test_the_bound_is_the_papers_lp_value(problem):
    instance = mesh(8, 1, level=1, wavelengths=6)
    fast, published = solve(instance, problem), solve(instance, problem, method="paper")
    assert published.accepted <= fast.accepted == fast.bound == int(published.lp + 1e-6)


def test_three_routes_that_meet_in_turn_lower_the_routing_bound():
    """No fibre carries more than two of the three requests, yet each two of them share one."""
    triangle = build("AB> BC> CA>", dict.fromkeys(["AC", "BA", "CB"], 10), 20)
    plan = solve(triangle)
    assert [step.bound for step in plan.history if step.phase == "routing LP"] == [30, 20]
    assert (plan.accepted, plan.status) == (20, "optimal")


def test_a_route_around_a_triple_is_not_overlooked():
    """The long way from A to C is no shortest path under any prices that ignore the triple."""
    demands = dict.fromkeys(["AC", "BA", "CB"], 1)
    plan = solve(build("AB> BC> CA> AD> DE> EF> FC>", demands, 2))
    assert (plan.accepted, plan.bound) == (3, 3)


def test_the_way_of_large_networks_against_brute_force(monkeypatch):
    tune(monkeypatch, "LARGE", 0)
    for instance, problem, keep in map(random_case, [*range(0, 24, 3), *range(2, 24, 3)]):
        optimum = Oracle(instance, problem, keep.lightpaths if keep else ()).optimum()
        plan = solve(instance, problem, keep=keep)
        assert plan.accepted == optimum <= plan.bound


def test_a_large_network_gets_a_plan_at_once_and_needs_no_lp(monkeypatch):
    tune(monkeypatch, "LARGE", 0)
    plan = solve(rwa_ampl.load("nsfnet"))
    assert (plan.history[0].phase, plan.history[0].bound) == ("first fit", None)
    assert ("Lagrangian relaxation", 591) in [(step.phase, step.bound) for step in plan.history]
    assert plan.accepted == plan.bound == 591


def test_a_small_run_leaves_numba_alone():
    code = "import sys, rwa_ampl; rwa_ampl.solve('nsfnet'); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_thousand_wavelengths_lose_next_to_nothing():
    small = mesh(10, 3, level=2, wavelengths=20)
    demands = {pair: 50 * count + len(pair[0]) for pair, count in small.demands.items()}
    large = replace(small, wavelengths=1007, demands=demands)
    plan = solve(large)
    assert plan.accepted >= 50 * solve(small).accepted
    assert plan.gap <= 0.001


def test_branching_proves_a_bound_below_the_lps():
    instance = mesh(8, 4, level=1, wavelengths=12)
    instance = replace(instance, switching=dict.fromkeys(instance.switching, Switch(3)))
    chosen = solve(instance, "oas")
    assert chosen.accepted == chosen.bound < chosen.history[0].bound


def test_the_chosen_switching_is_never_worse_than_the_given_one():
    best = solve(STAR, "oas")
    tuned = replace(STAR, switching={"H": Switch(3, best.switching["H"])})
    for seed in range(3):
        assert solve(tuned, "oas", seed=seed).accepted >= solve(tuned, "an").accepted


def test_a_gap_ends_the_search_early():
    plan = solve(rwa_ampl.load("nsfnet"), "oas", gap=0.05)
    assert plan.status == "feasible"
    assert 0 < plan.gap <= 0.05


def test_the_first_plan_is_rounded_by_the_integer_program(monkeypatch):
    calls, rounded = [], rounding.by_integer_program
    monkeypatch.setattr(rounding, "by_integer_program", lambda *a: calls.append(1) or rounded(*a))
    assert rwa_ampl.solve("nsfnet").accepted == 591
    assert calls


def test_cuts_are_priced_without_listing_routes(monkeypatch):
    """Three arms meet at a hub, and each has 256 equally good ways along it. Every two of the three
    requests share an arm, so 20 wavelengths carry 20 circuits, though no link has over 20 of 30."""
    ends = [("hub", f"{arm}0") for arm in "ABC"]
    for arm, step, side in itertools.product("ABC", range(8), "lr"):
        between = f"{arm}{step}{side}"
        ends += [(f"{arm}{step}", between), (between, f"{arm}{step + 1}")]
    nodes = tuple(map(Node, dict.fromkeys(itertools.chain(*ends))))
    links = tuple(Link(f"{a}-{b}", a, b) for a, b in ends)
    demands = dict.fromkeys([("A8", "B8"), ("B8", "C8"), ("C8", "A8")], 10)
    listed, in_order = [], RouteFinder.in_order

    def counting(finder, service, count, limit=math.inf):
        listed.extend(found := list(in_order(finder, service, count, limit)))
        return iter(found)

    monkeypatch.setattr(RouteFinder, "in_order", counting)
    plan = solve(Instance("arms", 20, nodes, links, demands=demands, duplex=True), "full")
    assert [step.bound for step in plan.history if step.phase == "routing LP"] == [30, 20]
    assert plan.accepted == 20
    assert len(listed) < 50


def test_the_last_event_of_the_trace_has_the_routes_of_the_plan():
    trace = Trace(on=True)
    plan = solve(rwa_ampl.load("nsfnet"), trace=trace)
    used = trace.events[-1]["configurations"]
    traced = Counter(tuple(route) for c in used for route in c["routes"] * c["z"])
    assert traced == Counter(path.nodes for path in plan.lightpaths)
