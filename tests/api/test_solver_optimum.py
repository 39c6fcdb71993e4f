"""Plans and bounds of the stock models, against brute force and cases worked out by hand."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from brute_force import Rules, optimum
from small_instances import RING, STAR, build, random_instance
from solver_support import checked, solve

from rwa_ampl import InputError
from rwa_ampl.problem.instance import Switch

PROBLEMS = ["an", "oas", "full"]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_plan_and_bound_enclose_the_optimum(problem, method):
    results = [checked(random_instance(seed), problem, method=method) for seed in range(20)]
    assert all(plan.bound is not None for plan, _ in results)
    assert sum(plan.objective == best for plan, best in results) >= 16


@pytest.mark.parametrize("problem", ["an", "oas"])
def test_cbc_encloses_the_optimum_too(cbc, problem, method):
    for instance in (RING, STAR, random_instance(1)):
        plan, _ = checked(instance, problem, method=method, solver="cbc")
        assert plan.solver == "cbc"
        assert plan.bound is not None


def test_another_solver_of_pyomo_serves_by_name(glpsol, method):
    plan, best = checked(RING, method=method, solver="glpk")
    assert (plan.solver, plan.objective, plan.status) == ("glpk", best, "optimal")


def test_the_oracle_knows_the_hand_cases():
    assert optimum(RING, "an") == 4
    assert [optimum(STAR, problem) for problem in PROBLEMS] == [3, 5, 5]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_ring_is_proven_below_its_flow_bound(problem, method):
    plan = solve(RING, problem, method=method)
    assert (plan.accepted, plan.bound, plan.gap, plan.status) == (4, 4, 0, "optimal")
    assert [(b.count, b.reason) for b in plan.blocked] == [(1, "no_capacity")]


def test_a_route_may_pass_a_node_twice(method):
    hub = Switch(connections=(("AH", "HP"), ("QH", "HB")))
    plan = solve(build("AH HP PQ QH HB", {"AB": 1}, 1, {"H": hub}), method=method)
    assert [path.nodes for path in plan.lightpaths] == [tuple("AHPQHB")]


def test_connections_do_not_chain(method):
    hub = Switch(connections=(("AH", "BH"), ("BH", "AH"), ("BH", "CH"), ("CH", "BH")))
    plan = solve(build("AH BH CH", {"AC": 1, "AB": 1}, 2, {"H": hub}), method=method)
    assert (plan.accepted, plan.status) == (1, "optimal")
    assert [(b.source, b.target, b.reason) for b in plan.blocked] == [("A", "C", "no_route")]


@pytest.mark.parametrize(("links", "accepted"), [("AB BC", 2), ("AB AB2 BC BC2>", 4)])
def test_parallel_fibres_add_capacity(links, accepted, method):
    plan = solve(build(links, {"AC": 9}, 2), method=method)
    assert (plan.accepted, plan.status) == (accepted, "optimal")


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    ("instance", "accepted", "reasons"),
    [
        (replace(STAR, demands={}), 0, []),
        (build("AB CD", {"AC": 2}), 0, ["no_route"]),
        (build("AB>", {"BA": 1, "AB": 1, "AZ": 1}), 1, ["no_route"] * 2),
        (build("AB BC", {"AC": 1, "CA": 1}, 1, {"A": Switch(0), "C": Switch(1, ())}), 2, []),
    ],
    ids=["no demands", "unreachable", "one way, and a lone node", "one port"],
)
def test_degenerate_instances(instance, accepted, reasons, problem, method):
    plan = solve(instance, problem, method=method)
    assert (plan.accepted, plan.bound, plan.gap, plan.status) == (accepted, accepted, 0, "optimal")
    assert [blocked.reason for blocked in plan.blocked] == reasons


def test_a_small_budget_is_refused_unless_ports_may_stay_unconnected(method):
    instance = replace(STAR, switching={"H": Switch(1)})
    with pytest.raises(InputError, match=r"'H'.*at least 3.*--no-cover-ports"):
        solve(instance, "oas", method=method)
    plan, best = checked(instance, "oas", Rules(cover_ports=False), method=method)
    assert (plan.accepted, best, len(plan.switching["H"])) == (2, 2, 1)


def test_any_budget_without_cover_ports(method):
    for seed in range(8):
        instance = random_instance(seed)
        small = {node: Switch(seed % 3) for node in instance.switching}
        checked(replace(instance, switching=small), "oas", Rules(cover_ports=False), method=method)


_PRINT_PLANS = """
import dataclasses, rwa_ampl, small_instances
nsfnet = dataclasses.replace(rwa_ampl.load("nsfnet"), wavelengths=3)
runs = [(nsfnet, "an", "dive"), (nsfnet, "an", "dive")]
runs += [(small_instances.random_instance(4), "oas", method) for method in ("dive", "paper")]
for instance, problem, method in runs:
    plan = rwa_ampl.solve(instance, problem, method=method, engine="glpk", seed=7)
    print(dataclasses.replace(plan, seconds=0))
"""


def test_the_same_seed_gives_the_same_plan():
    def plans(hash_seed):
        env = {**os.environ, "PYTHONHASHSEED": hash_seed, "PYTHONPATH": os.pathsep.join(sys.path)}
        return subprocess.check_output([sys.executable, "-c", _PRINT_PLANS], env=env).splitlines()

    first = plans("1")
    assert first[0] == first[1]
    assert first == plans("2")
