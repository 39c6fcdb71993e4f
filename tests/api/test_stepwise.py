"""`formulate`, `solve --relax` and `--display`, against the values that the tutorial derives."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from small_instances import RING, build
from solver_support import write_files, write_instance

import rwa_ampl
from rwa_ampl import InputError
from rwa_ampl.problem.instance import Switch

LINE = build("AB BC", {"AC": 2, "AB": 2, "BC": 2}, 2)
SIX = Path(__file__).parents[1] / "fixtures" / "formulations" / "six.yaml"


def converge(models):
    while True:
        lp = models.master.relax()
        column = models.pricing.solve(lp.duals)
        if column.reduced_cost <= 1e-6:
            return lp
        models.master.add(column)


def test_the_loop_gives_the_lp_and_a_verified_plan():
    with rwa_ampl.formulate(rwa_ampl.load("tiny"), problem="an") as models:
        lp = converge(models)
        plan = models.master.plan()
    assert lp.value == pytest.approx(5.5)
    assert (plan.accepted, plan.lp, plan.bound, plan.status) == (5, 5.5, 5, "optimal")
    assert rwa_ampl.verify("tiny", plan) == []


def test_a_loop_that_stops_early_claims_no_lp_value():
    with rwa_ampl.formulate(RING) as models:
        models.master.add(models.pricing.solve(models.master.relax().duals))
        plan = models.master.plan()
    assert (plan.accepted, plan.lp, plan.status) == (2, None, "feasible")
    assert plan.bound >= 4


def test_the_first_step_speaks_in_the_instances_names():
    with rwa_ampl.formulate(LINE) as models:
        lp = models.master.relax()
        column = models.pricing.solve(lp.duals)
        assert (lp.value, lp.duals.u2, lp.duals.u3["A", "C"], lp.duals.u3["C", "A"]) == (0, 0, 1, 0)
        assert (sorted(column.routes), column.reduced_cost) == ([("A", "B"), ("B", "C")], 2)
        models.master.add(column)
        assert models.master.relax().z == {1: 2}
        assert models.master.values("y") == {("A", "B"): 2, ("B", "C"): 2}


def test_pricing_keeps_off_a_closed_connection_and_proves_nothing_then():
    star = build("AH BH CH", {"AB": 1, "BC": 1}, 1, {"H": Switch(5)})
    with rwa_ampl.formulate(star, "oas") as models:
        models.master.fix("x", {"A>H>B": 0})
        assert converge(models).value == pytest.approx(1)
        plan = models.master.plan()
    assert (plan.accepted, plan.bound) == (1, None)
    assert ("AH", "BH") not in plan.switching["H"]


def test_a_variants_own_names_can_be_read_and_its_floor_needs_no_phase_1_by_hand(tmp_path):
    text = "var long >= 1; s.t. Long: y['A','C'] - long >= 0;"
    with rwa_ampl.formulate(LINE, models=write_files(tmp_path, {"master.add.mod": text})) as models:
        assert converge(models).value == pytest.approx(3)
        assert models.master.values("long") == {(): pytest.approx(1)}
        assert models.master.duals("Long") == {(): pytest.approx(-1)}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda master: master.values("why"), "no variable 'why'"),
        (lambda master: master.duals("Suport"), "Did you mean Support"),
        (lambda master: master.fix("y", {("C", "A"): 1}), "no member"),
        (lambda master: (master.fix("y", {("A", "B"): 9}), master.relax()), "no solution"),
    ],
)
def test_a_mistake_is_named(call, words):
    with rwa_ampl.formulate(LINE) as models, pytest.raises(InputError, match=words):
        call(models.master)


def test_relax_prints_the_lp_and_duals(command, tmp_path):
    ring = write_instance(tmp_path, RING)
    status, out, _ = command("solve", ring, "--relax", "--display", "Wavelengths", "-q")
    assert (status, "master LP 4 " in out, out.splitlines()[1]) == (0, True, "Wavelengths = 2")
    status, out, _ = command("solve", "tiny", "--relax", "--json", "-q")
    assert (json.loads(out)["lp"], json.loads(out)["converged"]) == (5.5, True)


def test_display_shows_the_plans_values(command, tmp_path):
    folder = write_files(tmp_path, {"master.add.mod": "s.t. One: load['A>B'] <= 1;"})
    words = ["solve", write_instance(tmp_path, LINE), "--models", folder, "-q"]
    status, out, _ = command(*words, "--display", "y", "--display", "load")
    shown = {"y['A','B'] = 1", "y['B','C'] = 2", "load['A>B'] = 1", "load['B>C'] = 2"}
    assert (status, {line for line in out.splitlines() if " = " in line}) == (0, shown)
    status, out, err = command(*words, "--display", "One")
    assert (status, out, "--relax" in err) == (2, "", True)


def clip_in_place(duals):
    for pair in duals.u3:
        duals.u3[pair] = min(duals.u3[pair], 0.9)
    return duals


def raise_u2_in_place(duals):
    object.__setattr__(duals, "u2", duals.u2 + 1)
    return duals


@pytest.mark.parametrize(
    "change",
    [
        clip_in_place,
        raise_u2_in_place,
        lambda duals: duals.u3.clear() or duals,
        lambda duals: replace(duals, u3={pair: u / 2 for pair, u in duals.u3.items()}),
        lambda duals: replace(duals, closed=frozenset(range(10))),
    ],
)
def test_changed_duals_prove_nothing_false(change):
    with rwa_ampl.formulate(SIX, engine="glpk") as models:
        for _ in range(30):
            column = models.pricing.solve(change(models.master.relax().duals))
            if column.reduced_cost <= 1e-6:
                break
            models.master.add(column)
        plan = models.master.plan()
    assert plan.bound is None or plan.bound >= 13  # by a route x wavelength MIP


def test_smoothed_duals_reach_the_same_lp_and_bound():
    with rwa_ampl.formulate("tiny") as models:
        smoothed = None
        while True:
            lp = models.master.relax()
            smoothed = lp.duals.towards(smoothed or lp.duals, 0.8)
            column = models.pricing.solve(smoothed)
            if models.master.reduced_cost(column) <= 1e-6:
                column = models.pricing.solve(lp.duals)
                if column.reduced_cost <= 1e-6:
                    break
            models.master.add(column)
        plan = models.master.plan()
    assert (plan.lp, plan.bound, plan.accepted) == (5.5, 5, 5)


def test_a_new_parameter_makes_a_new_problem_with_its_own_bound(tmp_path):
    text = "param most default 1; s.t. Most: sum {(s,d) in SD} y[s,d] <= most;"
    with rwa_ampl.formulate(LINE, models=write_files(tmp_path, {"master.add.mod": text})) as models:
        assert converge(models).value == pytest.approx(1)
        models.master.set("most", 3)
        assert models.master.plan().bound is None
        converge(models)
        plan = models.master.plan()
        with pytest.raises(InputError, match="This master has most"):
            models.master.set("W", 9)
    assert (plan.accepted, plan.bound) == (3, 3)


def test_a_weight_that_starts_as_the_stock_one_can_be_changed(tmp_path):
    text = "param w {SD} default 1; maximize V: sum {(s,d) in SD} w[s,d] * y[s,d];"
    with rwa_ampl.formulate(LINE, models=write_files(tmp_path, {"master.add.mod": text})) as models:
        assert converge(models).value == pytest.approx(4)
        models.master.set("w", {("A", "C"): 2.25})
        assert converge(models).value == pytest.approx(4.5)
        plan = models.master.plan()
    assert (plan.accepted, plan.objective, plan.bound) == (2, 4.5, 4.5)


def test_duals_and_reduced_costs_have_the_scale_of_the_users_objective(tmp_path):
    text = "maximize V: 1e6 * sum {(s,d) in SD} y[s,d];"
    with rwa_ampl.formulate(LINE, models=write_files(tmp_path, {"master.add.mod": text})) as models:
        lp = models.master.relax()
        column = models.pricing.solve(lp.duals)
        found = lp.duals.u3["A", "C"], column.reduced_cost, models.master.reduced_cost(column)
        assert found == pytest.approx((1e6, 2e6, 2e6))
        assert converge(models).value == pytest.approx(4e6)
        assert models.master.plan().bound == 4e6


def test_the_whole_method_and_restricted_pricing_can_be_called_on_the_same_objects():
    with rwa_ampl.formulate(LINE) as models:
        duals, net = models.master.relax().duals, models.master.net
        long = net.route_along("A", ["AB", "BC"])
        assert models.pricing.restricted(duals, [long]).routes == (long,)
        assert models.master.last.duals == duals
        models.master.paper.run()
        assert (models.master.plan().accepted, models.master.record.lp) == (4, 4)
