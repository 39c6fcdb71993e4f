"""Edits that prices alone serve badly: small networks still get the optimum."""

from dataclasses import replace

import pytest
from brute_force import Rules
from small_instances import RING, STAR, build
from solver_support import checked, solve, tune, write_files

from rwa_ampl import ModelError
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.instance import Switch
from rwa_ampl.problem.network import Network
from rwa_ampl.speedups import integer_master
from rwa_ampl.support.files import shipped
from rwa_ampl.variants import enumeration
from rwa_ampl.variants.edits import Edits

SUM_Y = "sum {(s,d) in SD} y[s,d]"
SUM_Z = "sum {c in CONFIGS} z[c]"
WHOLE = "var g {SD} binary;\ns.t. Whole {(s,d) in SD}: y[s,d] = T[s,d] * g[s,d];\n"
THIN = "s.t. Thin {c in CONFIGS: sum {(s,d) in SD} a[c,s,d] > 2}: z[c] = 0;\n"

MESH = build("AB BC CD DE EA AC", {"AC": 4, "BD": 3, "EB": 3, "DA": 4, "CE": 2, "AB": 3}, 2)
LINE = build("AB BC CD", {"AB": 2, "BC": 2, "CD": 2, "BA": 2}, 2)


def whole(instance):
    return lambda y, *_: all(y[pair] in (0, n) for pair, n in instance.demands.items())


def two_at_most(counts):
    return sum(counts.values()) <= 2


def variant(folder, master, pricing=""):
    return write_files(folder, {"master.add.mod": master, "pricing.add.mod": pricing})


def test_all_or_nothing_is_proven_optimal(tmp_path):
    plan, best = checked(MESH, "an", Rules(plan=whole(MESH)), models=variant(tmp_path, WHOLE))
    assert (plan.objective, plan.status) == (best, "optimal")


def test_all_or_nothing_under_an_edited_pricing_model(tmp_path):
    folder = variant(tmp_path, WHOLE, "s.t. Cap: sum {(s,d) in SD} a[s,d] <= 2;")
    plan, best = checked(MESH, "an", Rules(plan=whole(MESH), wavelength=two_at_most), models=folder)
    assert plan.objective == best == 4


@pytest.mark.parametrize("more", ["", f"s.t. Three: {SUM_Y} >= 3;"], ids=["alone", "with a floor"])
def test_a_rule_on_each_configuration(more, method, tmp_path):
    folder = variant(tmp_path, THIN + more)
    plan, best = checked(LINE, "an", Rules(wavelength=two_at_most), method=method, models=folder)
    assert plan.objective == best == 4


@pytest.mark.parametrize("listed", [True, False])
def test_each_configuration_once(listed, tmp_path, monkeypatch):
    if not listed:
        tune(monkeypatch, "LISTED_WALKS", 0)
    folder = variant(tmp_path, "s.t. Once {c in CONFIGS}: z[c] <= 1;")
    square = build("AB BC CD DA", {"AC": 4, "CA": 4, "BD": 1}, 2)
    assert solve(square, method="paper", models=folder).accepted == 7  # one configuration has four


def test_column_generation_ends_when_the_master_refuses_every_column(tmp_path, monkeypatch):
    tune(monkeypatch, "LISTED_WALKS", 0)
    tune(monkeypatch, "STALLED_ITERATIONS", 1)
    folder = variant(tmp_path, "s.t. None {c in CONFIGS}: z[c] = 0;")
    assert solve(MESH, method="paper", models=folder).generated <= 12


@pytest.mark.parametrize("problem", ["an", "oas"])
@pytest.mark.parametrize(
    "rule",
    [f"{SUM_Z} = W", "sum {c in CONFIGS} a[c,'A','B'] * z[c] >= 1"],
    ids=["all wavelengths", "a route"],
)
def test_a_rule_that_needs_configurations_is_not_called_infeasible(rule, problem, tmp_path):
    plan = solve(STAR, problem, method="paper", models=variant(tmp_path, f"s.t. Busy: {rule};"))
    assert plan.accepted > 0


@pytest.mark.parametrize(
    ("method", "rule"),
    [("dive", f"{SUM_Z} >= W + 1"), ("paper", f"{SUM_Z} >= W + 1"), ("dive", f"2 * {SUM_Y} = 3")],
)
def test_the_infeasible_rule_is_named(method, rule, tmp_path):
    folder = variant(tmp_path, f"s.t. Bad: {rule};\ns.t. Fine: {SUM_Y} <= 9;")
    with pytest.raises(ModelError, match=r"master\.add\.mod:1: the model is infeasible: Bad"):
        solve(RING, method=method, models=folder)


def test_too_many_columns_in_oas_leave_those_of_one_switching(tmp_path, monkeypatch):
    tune(monkeypatch, "LISTED_COLUMNS", 32)
    star = build("AH BH CH", dict.fromkeys(["AB", "BC", "CA", "BA", "AH", "HB", "HC"], 2), 2)
    star = replace(star, switching={"H": Switch(3)})
    listed = []

    def spy(*arguments):
        listed.append(enumeration.list_configurations(*arguments))
        return listed[-1]

    monkeypatch.setattr(integer_master, "list_configurations", spy)
    plan, best = checked(star, "oas", Rules(wavelength=two_at_most), models=variant(tmp_path, THIN))
    assert [bool(found.configurations) for found in listed] == [False, True]
    assert (plan.objective, listed[-1].complete) == (best, False)


def test_an_enumeration_that_is_cut_short_proves_nothing(tmp_path, monkeypatch):
    tune(monkeypatch, "LISTED_COLUMNS", 3)
    checked(MESH, "an", Rules(plan=whole(MESH)), models=variant(tmp_path, WHOLE))


@pytest.mark.parametrize(
    ("term", "kept"),
    [("a[c,s,d] * z[c]", True), ("z[c]", False), ("a[c,d,s] * z[c]", False)],
)
def test_a_sum_over_serving_keeps_the_pricing_bound_where_the_rest_add_nothing(
    term, kept, tmp_path
):
    text = (shipped("models") / "master.mod").read_text()
    write_files(tmp_path, {"master.mod": text.replace("a[c,s,d] * z[c] <= 0", f"{term} = 0")})
    assert Edits(Library(tmp_path), Network(RING, "an")).has_lagrangian_bound == kept


def test_the_papers_method_finds_a_plan_that_its_own_configurations_rule_out(tmp_path):
    folder = variant(tmp_path, "s.t. Least: y['B','A'] >= 1;")
    plan = solve(STAR, "oas", method="paper", models=folder)
    assert any((path.source, path.target) == ("B", "A") for path in plan.lightpaths)
