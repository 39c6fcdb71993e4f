"""What each release offered keeps working. Never change released/ to make these pass."""

import json
import shutil
import sys

import pytest
from released_surface import RELEASED, RUNS, flags, offer, step_by_step

import rwa_ampl
from rwa_ampl.modelling.library import Library

FIRST = RELEASED / "27a0626"


def stored(commit, name):
    return json.loads((RELEASED / commit / name).read_text(encoding="utf-8"))


SURFACE = {commit: stored(commit, "surface.json") for commit in RUNS}
NAMES = [(commit, key) for commit in SURFACE for key in SURFACE[commit] if ":" in key]
COMMANDS = [(commit, key) for commit in SURFACE for key in SURFACE[commit] if ":" not in key]
PLANS = [(commit, name) for commit in RUNS for name in RUNS[commit]]


@pytest.mark.parametrize(("commit", "name"), NAMES)
def test_every_call_of_a_released_name_still_binds(commit, name):
    was, now = SURFACE[commit][name], offer(*name.split(":"))
    assert set(was["members"]) <= set(now["members"])
    old, new = ({a["name"]: a for a in side["arguments"]} for side in (was, now))
    by_place = [key for key in old if old[key]["kind"].startswith("POSITIONAL")]
    assert list(new)[: len(by_place)] == by_place
    for key, argument in old.items():
        assert new[key]["kind"] in (argument["kind"], "POSITIONAL_OR_KEYWORD")
    for key, argument in new.items():
        if argument["required"] and not argument["kind"].startswith("VAR"):
            assert old[key]["required"]


@pytest.mark.parametrize(("commit", "name"), COMMANDS)
def test_every_released_flag_is_still_taken(commit, name):
    was, now = SURFACE[commit][name], flags(name)
    for spelling, flag in was.items():
        assert now[spelling]["takes a value"] == flag["takes a value"], spelling
        if choices := now[spelling]["choices"]:
            assert flag["choices"] and set(flag["choices"]) <= set(choices), spelling
    for spelling, flag in now.items():
        assert not flag["required"] or was[spelling]["required"], spelling


@pytest.mark.parametrize(("commit", "name"), PLANS)
def test_a_released_plan_opens_whole(commit, name, command, tmp_path):
    folder = RELEASED / commit
    instance, plan = folder / RUNS[commit][name].split()[1], folder / "plans" / f"{name}.json"
    was, now = stored(commit, f"plans/{name}.json"), rwa_ampl.read_plan(plan).to_dict()
    assert {key: now[key] for key in was} == was
    assert command("verify", instance, plan)[0] == 0
    assert command("report", instance, plan, "--out", tmp_path)[0] == 0


@pytest.mark.parametrize(("commit", "name"), PLANS)
def test_a_released_command_does_as_well_as_it_did(commit, name, command, monkeypatch):
    monkeypatch.chdir(RELEASED / commit)
    status, out, err = command(*RUNS[commit][name].split(), "--engine", "glpk", "--json")
    assert status == 0, err
    was, now = stored(commit, f"plans/{name}.json"), json.loads(out)
    assert was.keys() - {"lp"} <= now.keys()  # `lp` is there only if column generation has run
    assert was["lightpaths"][0].keys() <= now["lightpaths"][0].keys()
    same = ("format", "instance", "problem", "method", "wavelengths", "requested", "objective")
    for key in (*same, "edited", "waived"):
        assert now.get(key) == was.get(key), key
    assert now["bound"] <= was["bound"]


@pytest.mark.parametrize(("commit", "count"), [("27a0626", 10), ("24dc3e5", 40)])
def test_copies_of_the_released_models_are_the_stock_ones(commit, count):
    names = [path.stem for path in (RELEASED / commit / "models").glob("*.mod")]
    assert len(names) == count
    assert Library(RELEASED / commit / "models").edited(names) == []


def test_the_objects_of_formulate_keep_their_members():
    with step_by_step() as things:
        missing = {
            name: [member for member in members if not hasattr(things[name], member)]
            for name, members in stored("24dc3e5", "step_by_step.json").items()
        }
    assert not any(missing.values()), missing


def test_a_copy_of_the_released_models_can_be_edited(tmp_path, method):
    """It declares a `load` of its own, as a variant was free to."""
    models = shutil.copytree(FIRST / "models", tmp_path / "mine")
    with (models / "master.mod").open("a", encoding="utf-8") as master:
        master.write("param load := 1;\nsubject to One {(s,d) in SD}: y[s,d] <= load;\n")
    plan = rwa_ampl.solve(FIRST / "tiny.yaml", models=models, method=method, engine="glpk")
    assert (plan.accepted, plan.status) == (4, "optimal")


def test_the_program_in_the_released_docs_runs(tmp_path, capsys):
    from rwa_ampl.generator import generate
    from rwa_ampl.importers.demands_csv import read_demands
    from rwa_ampl.instance_yaml import save_instance
    from rwa_ampl.progress import Progress
    from rwa_ampl.report import network_svg, render_report, write_outputs

    save_instance(generate(rwa_ampl.load("nsfnet"), level=5, seed=1), tmp_path / "sd5.yaml")
    assert len(rwa_ampl.load(tmp_path / "sd5.yaml").nodes) == 14
    (tmp_path / "traffic.csv").write_text("from,to,gbps\nA,C,150\n")
    instance = read_demands(tmp_path / "traffic.csv", rwa_ampl.load("tiny"), rate=100)
    assert instance.demands == {("A", "C"): 2}
    plan = rwa_ampl.solve(instance, problem="full", seed=1, progress=Progress(sys.stderr))
    assert (plan.accepted, plan.bound, plan.status) == (2, 2, "optimal")
    assert "engine" in capsys.readouterr().err
    plan.write(tmp_path / "plan.json")
    assert rwa_ampl.verify(instance, tmp_path / "plan.json", cover_ports=True, strict=True) == []
    written = {path.name for path in write_outputs(instance, plan, tmp_path / "out")}
    assert written >= {"report.html", "lightpaths.csv"}
    assert "<html" in render_report(instance, plan)
    assert "<svg" in network_svg(instance, plan)
