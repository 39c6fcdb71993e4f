"""`compare` with --relax, --compact and several methods, on a ring that is worked out by hand."""

import json
from dataclasses import replace

import pytest
from small_instances import STAR
from solver_support import write_files, write_instance

import rwa_ampl
from rwa_ampl.support.files import shipped


@pytest.fixture
def rows(command):
    def run(*words):
        status, out, err = command("compare", *words, "--engine", "glpk", "--json", "-q")
        assert status == 0, err
        return json.loads(out)

    return run


def test_the_formulations_of_the_ring_have_their_lp_values(rows, tmp_path):
    words = "ring5 --relax --compact --models lp-pricing --models by-source --out"
    found = rows(*words.split(), tmp_path)
    assert [(row["models"], row["lp"], row["status"]) for row in found] == [
        ("stock", 4, "converged"),
        ("lp-pricing", 5, "converged"),
        ("by-source", 4, "converged"),
        ("compact_flow", 5, "converged"),
        ("compact_routes", 5, "converged"),
    ]
    # 5 pairs x 10 arcs of alpha, 5 of a, 10 of lit, and the toll.
    assert found[0]["pricing_columns"] == 66
    # 5 routes and 10 arcs on each of 2 wavelengths, and 5 of y.
    assert found[-1]["master_columns"] == 35
    assert all(row["iterations"] > 1 and row["pricing_seconds"] >= 0 for row in found[:3])
    assert [path.name for path in tmp_path.iterdir()] == ["convergence.html"]
    assert "lp-pricing, an, paper" in (tmp_path / "convergence.html").read_text("utf-8")


def test_each_method_gets_a_row_and_a_folder(rows, tmp_path):
    found = rows("tiny", "--method", "dive", "--method", "paper", "--out", tmp_path)
    assert [(row["method"], row["accepted"]) for row in found] == [("dive", 5), ("paper", 5)]
    assert found[1]["lp"] == 5.5
    plan = rwa_ampl.read_plan(tmp_path / "an" / "paper" / "plan.json")
    assert len(plan.convergence) == found[1]["iterations"]


def test_the_compact_models_choose_a_switching_too(rows, tmp_path):
    instance = write_instance(tmp_path, STAR)
    master, flow, routes = rows(instance, "--problem", "oas", "--relax", "--compact")
    best = rwa_ampl.solve(STAR, "oas").accepted
    assert best <= flow["lp"] == routes["lp"] <= master["lp"]


def test_the_compact_models_refuse_what_they_do_not_know(command, tmp_path):
    instance = write_instance(tmp_path, replace(STAR, duplex=True, demands={("A", "B"): 1}))
    status, _, err = command("compare", instance, "--compact", "-q")
    assert (status, "duplex" in err) == (2, True)


@pytest.mark.parametrize(
    ("model", "stock", "edited", "lp"),
    [
        ("pricing", "lit[l] <= 1", "lit[l] <= 2", 5),
        ("master", "z[c] <= W", "z[c] <= W + 0.25", 4.5),
    ],
)
def test_relax_takes_models_that_no_network_could_carry_out(
    rows, tmp_path, model, stock, edited, lp
):
    text = (shipped("models") / f"{model}.mod").read_text("utf-8").replace(stock, edited)
    folder = write_files(tmp_path, {f"{model}.mod": text})
    (row,) = rows("ring5", "--relax", "--no-stock", "--models", folder)
    assert (row["lp"], row["status"]) == (lp, "converged")
