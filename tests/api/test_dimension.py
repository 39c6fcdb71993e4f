"""`dimension` finds the fewest wavelengths, and its lower bound is true."""

import json
from dataclasses import replace

import pytest
from brute_force import optimum
from real_cases import random_case
from real_oracle import Oracle
from small_instances import RING, STAR, build, random_instance
from solver_support import tune, write_files, write_instance

import rwa_ampl
from rwa_ampl import InputError
from rwa_ampl.problem.instance import Lit, Switch


def dimension(instance, problem="an", **options):
    plan = rwa_ampl.dimension(instance, problem, engine="glpk", **options)
    assert rwa_ampl.verify(instance, plan) == []
    assert plan.accepted == instance.requested
    return plan


def fewest_by_brute_force(instance, problem):
    for wavelengths in range(1, instance.requested + 1):
        if optimum(replace(instance, wavelengths=wavelengths), problem) == instance.requested:
            return wavelengths
    return None


@pytest.mark.parametrize("problem", ["an", "full", "oas"])
def test_against_brute_force(problem, method):
    answered = 0
    for seed in range(10):
        instance = random_instance(seed)
        instance = replace(instance, demands=dict(list(instance.demands.items())[:3]))
        if (fewest := fewest_by_brute_force(instance, problem)) is None:
            with pytest.raises(InputError):
                dimension(instance, problem, method=method)
            continue
        plan = dimension(instance, problem, method=method)
        assert plan.wavelengths_bound <= fewest <= plan.wavelengths
        assert (plan.status == "optimal") == (plan.wavelengths == plan.wavelengths_bound)
        answered += plan.wavelengths == fewest
    assert answered >= 5


@pytest.mark.parametrize(("seeds", "large"), [(range(15), False), (range(18, 42), True)])
def test_a_real_networks_rules_against_brute_force(seeds, large, monkeypatch):
    """Large networks take another way, which has no LP."""
    if large:
        tune(monkeypatch, "LARGE", 0)
    found = []
    for instance, problem, keep in map(random_case, seeds):
        if large and problem == "oas":
            continue
        fewest = Oracle(instance, problem, keep.lightpaths if keep else ()).fewest_wavelengths()
        if fewest is None:
            with pytest.raises(InputError):
                dimension(instance, problem, keep=keep)
            continue
        plan = dimension(instance, problem, keep=keep)
        assert plan.wavelengths_bound <= fewest <= plan.wavelengths
        found.append(plan.wavelengths == fewest)
    assert all(found)
    assert len(found) >= 5


def test_it_stays_above_what_is_lit_and_steps_over_what_is_unavailable():
    line = build("AB BC", {"AB": 2}, wavelengths=8)
    lit = replace(line, lit=(Lit("B", "C", 6, ("BC",)),))
    assert (dimension(lit).wavelengths, dimension(lit).wavelengths_bound) == (6, 6)
    all_but_the_third = replace(line.links[0], unavailable=frozenset(range(1, 9)) - {3})
    plan = dimension(replace(line, links=(all_but_the_third, line.links[1])))
    assert sorted(path.wavelength for path in plan.lightpaths) == [3, 9]
    assert (plan.wavelengths, plan.wavelengths_bound) == (9, 9)


def test_requests_out_of_reach_or_without_a_backup_are_named():
    line = build("AB BC", {"AB": 1, "AC": 1})
    line = replace(line, links=tuple(replace(link, km=100) for link in line.links))
    with pytest.raises(InputError, match=r"no route within reach serves A > C\. Raise reach_km"):
        dimension(replace(line, reach_km=150))
    with pytest.raises(InputError, match=r"no route with a backup serves A > B\."):
        dimension(replace(line, protected={("A", "B"): 1}))


def test_the_ring_needs_three_although_no_fibre_carries_more_than_two(method):
    plan = dimension(RING, method=method)
    assert (plan.wavelengths, plan.wavelengths_bound, plan.status) == (3, 3, "optimal")


def test_a_narrow_cut_sets_the_bound():
    """Six lightpaths cross the one link C-D, which no count at a node or over all fibres sees."""
    dumbbell = build("AB BC CA CD DE EF FD", {"AE": 2, "BF": 2, "CD": 2})
    plan = dimension(dumbbell, "full")
    assert (plan.wavelengths, plan.wavelengths_bound) == (6, 6)


def test_no_traffic_needs_one_wavelength():
    assert dimension(build("AB", {})).wavelengths == 1


def test_requests_without_a_route_are_named():
    with pytest.raises(InputError, match=r"no route serves B > C, C > A, A > C\."):
        dimension(STAR)


def test_requests_that_the_budget_cannot_serve_are_named():
    one_connection = build("AH BH", {"AB": 2, "BA": 1}, switching={"H": Switch(1)})
    with pytest.raises(InputError, match=r"serves B > A\. The budgets"):
        dimension(one_connection, "oas", cover_ports=False)


def test_an_edited_model_is_obeyed(tmp_path):
    cap = "subject to Cap: sum {(s,d) in SD} a[s,d] <= 1;"
    folder = write_files(tmp_path / "cap", {"pricing.add.mod": cap})
    plan = dimension(RING, models=folder)
    assert (plan.wavelengths, plan.wavelengths_bound) == (5, 5)


def test_without_time_it_still_carries_everything():
    instance = rwa_ampl.load("nsfnet")
    hasty, best = dimension(instance, "full", time_limit=0), dimension(instance, "full")
    assert hasty.status == "stopped"
    assert hasty.wavelengths_bound <= best.wavelengths_bound == best.wavelengths < hasty.wavelengths


def test_the_command_writes_a_plan_that_verifies(command, tmp_path):
    path = write_instance(tmp_path, RING)
    status, out, _ = command("dimension", path, "--out", tmp_path / "out")
    assert status == 0
    assert "3, the fewest possible" in out
    plan = json.loads((tmp_path / "out/plan.json").read_text())
    assert (plan["wavelengths"], plan["wavelengths_bound"]) == (3, 3)
    assert command("verify", path, tmp_path / "out/plan.json")[0] == 0


def test_every_request_without_a_route_is_named_whatever_its_reason():
    instance = build("AB BC DE", {"AC": 1, "AD": 1})
    links = tuple(replace(link, km=100) for link in instance.links)
    with pytest.raises(InputError) as error:
        dimension(replace(instance, links=links, reach_km=150), "full")
    assert "no route serves A > D" in str(error.value)
    assert "no route within reach serves A > C" in str(error.value)
