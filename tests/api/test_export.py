"""`rwa-ampl export`: other tools read its files, and reach the driver's values."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import optimum
from compact_model import compact_optimum
from small_instances import RING, STAR, random_instance
from solver_support import write_files, write_instance

from rwa_ampl import load


@pytest.fixture
def export(command, tmp_path):
    def run(instance, *options):
        path, out = write_instance(tmp_path, instance), tmp_path / "out"
        status, _, err = command("export", path, "--out", out, "--engine", "glpk", *options)
        assert status == 0, err
        return out

    return run


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def glpsol_value(folder, name, *options):
    words = ["glpsol", "-m", f"{name}.mod", "-d", f"{name}.dat", "-o", "result.txt", *options]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    report = (folder / "result.txt").read_text(encoding="utf-8", errors="replace")
    assert re.search(r"Status: +(INTEGER )?OPTIMAL", report)
    return float(re.search(r"Objective: +\w+ = (\S+)", report)[1])


def assert_glpsol_agrees(out):
    values = read_json(out / "values.json")
    assert values == pytest.approx(
        {
            "master": glpsol_value(out, "master"),
            "master_lp": glpsol_value(out, "master", "--nomip"),
            "pricing": glpsol_value(out, "pricing"),
        },
        abs=1e-5,
    )
    assert values["master"] == read_json(out / "plan.json")["objective"]


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (RING, []),
        (STAR, ["--problem", "oas"]),
        (RING, ["--models", "priority"]),
        (RING, ["--models", "hop-limit"]),
        (replace(STAR, demands={}), []),
    ],
    ids=["an", "oas", "priority", "hop-limit", "no demands"],
)
def test_glpsol_reaches_the_values_of_the_driver(glpsol, export, method, instance, options):
    assert_glpsol_agrees(export(instance, "--method", method, *options))


@pytest.mark.parametrize("head", ["maximize Mine: 1e8 *", "minimize Mine: -1 *"])
def test_a_multiple_of_the_stock_objective_is_exported_as_written(glpsol, export, tmp_path, head):
    files = {"master.add.mod": f"{head} sum {{(s,d) in SD}} y[s,d];"}
    out = export(RING, "--models", write_files(tmp_path / "mine", files))
    assert_glpsol_agrees(out)
    assert "objective Mine;" in (out / "master.run").read_text()
    assert not (out / "column_generation.py").exists()


def test_a_minimum_with_its_own_data_is_exported_whole(glpsol, export, tmp_path):
    model = (
        "param fee; minimize Cost: 7 + fee * sum {c in CONFIGS} z[c] - sum {(s,d) in SD} y[s,d];"
    )
    files = {"master.add.mod": model, "master.dat": "param fee := 0.5;"}
    assert_glpsol_agrees(export(RING, "--models", write_files(tmp_path / "mine", files)))


@pytest.mark.parametrize("problem", ["an", "oas", "full"])
def test_a_compact_model_on_the_exported_data_agrees(cbc, export, problem):
    for instance in (RING, *map(random_instance, range(4))):
        out = export(instance, "--problem", problem)
        plan, best = read_json(out / "plan.json"), optimum(instance, problem)
        assert compact_optimum(out / "pricing.dat", oas=problem == "oas") == best
        assert plan["objective"] <= best <= plan["bound"]


def run_script(out):
    """The master's LP and the integer master, as the exported script finds them on the double."""
    path = os.pathsep.join([str(Path(__file__).parents[1] / "ampl_double"), *sys.path])
    words = [sys.executable, out / "column_generation.py"]
    text = subprocess.check_output(words, env=os.environ | {"PYTHONPATH": path}, text=True)
    found = re.findall(r"^(?:master LP|integer master) (\S+)", text, re.MULTILINE)
    return *map(float, found), text


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (load("tiny"), []),
        (RING, ["--models", "priority"]),
        (replace(load("tiny"), reach_km=200), []),
    ],
    ids=["tiny", "edited objective", "reach"],
)
def test_the_script_reaches_the_values_of_the_driver(export, instance, options):
    out = export(instance, "--method", "paper", *options)
    plan = read_json(out / "plan.json")
    assert run_script(out)[:2] == pytest.approx((plan["lp"], plan["objective"]))
    assert not re.search(
        "^(from|import) rwa_ampl", (out / "column_generation.py").read_text(), re.M
    )


def test_the_script_rounds_the_switching(export):
    lp, value, text = run_script(export(STAR, "--problem", "oas"))
    assert " is rounded to " in text
    best = optimum(STAR, "oas")
    assert best - 1 <= value <= best <= lp + 1e-6


def test_no_script_is_left_beside_models_that_it_cannot_run(export, tmp_path):
    files = {"master.add.mod": "One: sum {c in CONFIGS} z[c] <= 1;"}
    assert (export(RING) / "column_generation.py").exists()
    names = {
        path.name
        for path in export(RING, "--models", write_files(tmp_path / "mine", files)).iterdir()
    }
    assert not names & {"column_generation.py", "master_start.dat", "pricing_start.dat"}


def test_the_objective_is_picked_by_name_and_reserved_names_are_pointed_out(command, tmp_path):
    text = "param option := 2;\nmaximize Mine: sum {(s,all) in SD} option * y[s,all];"
    models, out = write_files(tmp_path / "mine", {"master.add.mod": text}), tmp_path / "out"
    status, _, err = command("export", "tiny", "--models", models, "--out", out)
    assert status == 0
    assert re.findall(r"mod:(\d): AMPL reserves the name (\w+)", err) == [
        ("1", "option"),
        ("2", "all"),
    ]
    assert "objective Mine;\nsolve;" in (out / "master.run").read_text()
    assert "= 'Mine', 'ReducedCost', False" in (out / "column_generation.py").read_text()


def test_export_never_overwrites_the_models_of_the_user(command, tmp_path):
    write_files(tmp_path, {"master.mod": "mine"})
    status, _, err = command("export", write_instance(tmp_path, RING), "--out", tmp_path)
    assert (status, (tmp_path / "master.mod").read_text()) == (2, "mine")
    assert "overwritten" in err


def test_a_rule_that_cannot_hold_for_all_configurations_together(glpsol, export, tmp_path):
    files = {"master.add.mod": "s.t. Each {c in CONFIGS}: z[c] >= 1;"}
    assert_glpsol_agrees(export(RING, "--models", write_files(tmp_path / "mine", files)))
