"""An edit counts by what it does: the same rows in other words are the stock model."""

import random
from dataclasses import replace

import pytest
from brute_force import Rules
from small_instances import RING, STAR, random_instance
from solver_support import checked, solve, tune, write_files

import rwa_ampl
from benchmarks.rewriting import rewritten_models
from rwa_ampl import ModelError, ModelWarning
from rwa_ampl.api.solving import Options, prepare, started
from rwa_ampl.modelling import library
from rwa_ampl.support.files import shipped

SUM_Y = "sum {(s,d) in SD} y[s,d]"
SUPPORT = "y[s,d] - sum {c in SERVING[s,d]} a[c,s,d] * z[c] <= 0"
BY_SOURCE = shipped("models").parent / "tests" / "fixtures" / "formulations" / "by-source"


def changed(name, *pieces):
    """A stock file with some pieces of text replaced."""
    text = (shipped("models") / name).read_text()
    for old, new in zip(pieces[::2], pieces[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return {name: text}


def edits_of(folder, instance=RING, problem="an"):
    options = Options(problem=problem, models=folder, engine="glpk")
    with started(options) as engine:
        return prepare(instance, options, engine).edits


def left_over(edits):
    """The names of the statements that still count as edits."""
    models = [*edits.master, *edits.pricing]
    return {s.name for s in edits.library.added(models)} | edits.library.lost(models)


@pytest.mark.parametrize("seed", range(15))
def test_random_rewrites_get_the_stock_plan_and_bound(seed, tmp_path):
    draws = random.Random(seed)
    instance, problem = random_instance(seed), ("an", "full", "oas")[seed % 3]
    files = rewritten_models(draws, problem, draws.choice([1, 2, 4, 99]))
    assert left_over(edits_of(write_files(tmp_path, files), instance, problem)) == set()
    method = "paper" if seed % 4 == 0 else "dive"
    stock, plan = (solve(instance, problem, method=method, models=m) for m in (None, tmp_path))
    assert replace(plan, edited=(), seconds=0) == replace(stock, seconds=0)


SAME = {
    "sum over all configurations": changed("master.mod", "c in SERVING[s,d]", "c in CONFIGS"),
    "sum over those with a route": changed(
        "master.mod", "c in SERVING[s,d]}", "c in CONFIGS: a[c,s,d] > 0}"
    ),
    "SERVING removed": changed(
        "master.mod",
        *("c in SERVING[s,d]", "c in CONFIGS"),
        *("set SERVING {SD} within CONFIGS default {};", ""),
    ),
    "implied bound": changed(
        "master.mod", "z {CONFIGS} integer >= 0", "z {CONFIGS} integer >= 0, <= W"
    ),
    "half of an equality": changed("pricing.mod", "alpha[s,d,l] = 0;", "alpha[s,d,l] <= 0;"),
    "a set in another order": changed(
        "pricing.mod", "FIBRES union CONNECTIONS", "CONNECTIONS union FIBRES"
    ),
    "a stock row again": {"pricing.add.mod": "Again {l in ARCS}: 3 * lit[l] <= 4;"},
    "a row in another file": changed("master.mod", "subject to Demand", "# ")
    | {"master.add.mod": "Demand {(i,j) in SD}: T[i,j] >= y[i,j];"},
    "pricing as a minimum": {
        "pricing.add.mod": "minimize M: toll - sum {(s,d) in SD} u3[s,d] * a[s,d];"
    },
    "a multiple of the objective": {"master.add.mod": f"minimize Less: -3 * {SUM_Y};"},
}


@pytest.mark.parametrize("name", SAME)
def test_an_edit_that_changes_nothing_is_stock_but_is_listed(name, tmp_path):
    assert left_over(edits_of(write_files(tmp_path, SAME[name]))) == set()
    plan = solve(RING, models=tmp_path)
    assert (plan.accepted, plan.status) == (solve(RING).accepted, "optimal")
    assert set(plan.edited) == set(SAME[name])


DIFFERENT = {
    "equal for this W alone": ("master.mod", "z[c] <= W", f"z[c] <= {STAR.wavelengths}"),
    "a capped W": ("master.mod", "z[c] <= W", "z[c] <= max(W, 5)"),
    "one odd column": ("master.mod", "SERVING[s,d]}", "SERVING[s,d]: a[c,s,d] <> 2}"),
    "a square": ("master.mod", "a[c,s,d] * z[c]", "a[c,s,d] * a[c,s,d] * z[c]"),
    "another pair's columns": ("master.mod", "c in SERVING[s,d]", "c in SERVING['A','C']"),
    "a tiny term": ("master.mod", "z[c] <= W", "z[c] + 1e-9 * y['A','C'] <= W"),
    "continuous": ("master.mod", "y {SD} integer", "y {SD}"),
    "binary": ("master.mod", "z {CONFIGS} integer >= 0", "z {CONFIGS} binary"),
    "one row missing": ("pricing.mod", "Disjoint {l in ARCS}", "Disjoint {l in ARCS: l <> 'A>H'}"),
    "other traffic": ("pricing.mod", "param T {SD} integer >= 0", "param T {SD} := 1"),
    "fewer usable arcs": ("pricing.mod", "default ARCS", "default ARCS diff {'A>H'}"),
}


@pytest.mark.parametrize("name", DIFFERENT)
def test_an_edit_that_differs_for_some_data_of_the_run_stays(name, tmp_path):
    assert left_over(edits_of(write_files(tmp_path, changed(*DIFFERENT[name])), STAR))


@pytest.mark.parametrize(
    "files",
    [
        {"master.add.mod": "param top default 99; Top {(s,d) in SD}: y[s,d] <= top;"},
        {"master.add.mod": "Top: sum {c in CONFIGS} z[c] <= 2 * W - 3;"},
        {"master.add.mod": "Top: sum {c in SERVING['A','C']} (2 - a[c,'A','C']) * z[c] <= 0;"},
        {"pricing.add.mod": "Top: sum {(s,d) in SD} a[s,d] <= W - 1;"},
    ],
)
def test_a_rule_that_is_idle_only_for_some_values_of_changing_data_stays(files, tmp_path):
    assert "Top" in left_over(edits_of(write_files(tmp_path, files)))


def test_a_rewrite_beside_a_rule_leaves_just_the_rule(tmp_path):
    files = changed("master.mod", SUPPORT, "sum {k in CONFIGS} 2 * z[k] * a[k,s,d] >= 2 * y[s,d]")
    files["master.add.mod"] = "One {(s,d) in SD}: y[s,d] <= 1;"
    assert left_over(edits_of(write_files(tmp_path, files), STAR)) == {"One"}
    at_most_one = Rules(plan=lambda y, *_: max(y.values(), default=0) <= 1)
    plan, best = checked(STAR, "an", at_most_one, method="paper", models=tmp_path)
    assert plan.objective == best


def test_a_rewrite_made_under_models_is_recognised(tmp_path, command, monkeypatch):
    assert command("models", "--out", tmp_path)[0] == 0
    write_files(tmp_path, changed("pricing.mod", "lit[l] <= 1", "1 - lit[l] >= 0"))
    monkeypatch.setattr(library, "shipped", lambda _: tmp_path)
    assert left_over(edits_of(None)) == set()


def test_a_tighter_budget_is_not_waived(tmp_path):
    write_files(tmp_path, changed("oas.mod", "x[l] <= S[v]", "x[l] <= S[v] - 0.5"))
    edits = edits_of(tmp_path, STAR, "oas")
    assert (left_over(edits), edits.master_keeps("Budget")) == ({"Budget"}, True)


@pytest.mark.parametrize("problem", ["an", "full", "oas"])
def test_another_formulation_of_pricing_gets_the_optimum(problem, method):
    for instance in (STAR, random_instance(3)):
        plan, best = checked(instance, problem, method=method, models=BY_SOURCE)
        assert plan.bound is not None
        assert plan.objective == best or method == "paper"


def test_a_rule_inside_another_formulation_is_obeyed(tmp_path, method):
    text = (BY_SOURCE / "pricing.mod").read_text()
    text += "Never {s in SOURCES, l in FIBRES: link[l] = 'AB>'}: carries[s,l] = 0;"
    rules = Rules(route=lambda route: all(hop.link != "AB>" for hop in route))
    folder = write_files(tmp_path, {"pricing.mod": text})
    plan, best = checked(RING, "an", rules, method=method, models=folder)
    assert plan.objective == best < solve(RING).accepted


def test_rewrites_beside_another_formulation_keep_the_lagrangian_bound(tmp_path):
    text = (BY_SOURCE / "pricing.mod").read_text().replace("u3 {SD}", "u3 {(i,j) in SD}")
    files = changed("oas_pricing.mod", "Tolls: toll =", "Tolls: toll - 0 =") | {"pricing.mod": text}
    assert edits_of(write_files(tmp_path, files), STAR, "oas").lost_bounds == {}


def test_a_wrong_reduced_cost_is_named(tmp_path, monkeypatch):
    tune(monkeypatch, "LISTED_COLUMNS", 0)  # or else enumeration would prove a bound
    master = "param n {CONFIGS} default 0; Few: sum {c in CONFIGS} n[c] * z[c] <= 3;"
    pricing = "var n; maximize Most: n; N: n = sum {(s,d) in SD} a[s,d];"
    write_files(tmp_path, {"master.add.mod": master, "pricing.add.mod": pricing})
    with pytest.warns(ModelWarning, match=r"pricing\.add\.mod:1: Most .* no Lagrangian bound"):
        solve(STAR, "full", method="paper", models=tmp_path)


def test_a_layer_that_needs_the_flows_says_so():
    with pytest.raises(ModelError, match=r"(?s)pricing\.mod:\d+: .*outward\.mod"):
        solve(replace(STAR, demands={("A", "B"): 1}, duplex=True), models=BY_SOURCE)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("pricing.mod", "lit[l] <= 1", "lit[l] <= (if l in FIBRES then 2 else 9)"),
        ("master.mod", "z[c] <= W", "z[c] <= W + 1"),
        ("master.mod", "a[c,s,d] * z[c]", "2 * a[c,s,d] * z[c]"),
    ],
)
def test_a_looser_physical_rule_is_still_an_error_on_nsfnet(name, old, new, tmp_path):
    with pytest.raises(ModelError, match=rf"{name}:\d+: .*physically impossible"):
        solve(rwa_ampl.load("nsfnet"), models=write_files(tmp_path, changed(name, old, new)))


def test_a_lost_bound_names_its_statement(tmp_path):
    write_files(tmp_path, {"master.add.mod": "# Why.\nOnce {c in CONFIGS}: z[c] <= 1;"})
    with pytest.warns(ModelWarning, match=r"master\.add\.mod:2: Once .* no Lagrangian bound"):
        solve(RING, method="paper", models=tmp_path)


@pytest.mark.parametrize("data", ["set AFTER['A>H'] := ;", "param u3 := A C 1;", "param W := 1;"])
def test_data_that_the_driver_gives_is_refused_even_if_no_step_reads_it(data, tmp_path):
    with pytest.raises(ModelError, match=r"pricing\.dat:1: the driver gives"):
        solve(RING, models=write_files(tmp_path, {"pricing.dat": data}))


@pytest.mark.parametrize("name", ["km", "head", "FIBRES", "Few"])
def test_a_rule_counts_when_a_layer_has_its_name(tmp_path, name):
    """A rule on load brings in fibres.mod, which declares the first three of these names."""
    files = {
        "master.add.mod": "s.t. Light: load['A>B'] <= 9;",
        "oas.add.mod": f"s.t. {name}: sum {{l in CANDIDATES}} x[l] <= 0;",
    }
    models = write_files(tmp_path, files)
    plan = rwa_ampl.solve("tiny", "oas", models=models, cover_ports=False)
    assert not any(plan.switching.values())
    with pytest.raises(ModelError, match="infeasible"):
        rwa_ampl.solve("tiny", "oas", models=models)


@pytest.mark.parametrize("name", ["master_value", "pricing_value"])
def test_a_route_rule_may_have_the_name_of_an_objectives_value(tmp_path, name):
    rule = f"{name}: sum {{l in FIBRES}} takes[l] <= 1;"
    plan = rwa_ampl.solve("tiny", models=write_files(tmp_path, {"route.add.mod": rule}))
    assert {len(path.links) for path in plan.lightpaths} <= {1}
    assert plan.accepted < rwa_ampl.solve("tiny").accepted
