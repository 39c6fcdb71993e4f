"""`rwa-ampl models`, `rwa-ampl compare` and `--trace`."""

import json
from collections import Counter
from dataclasses import replace

import pytest
from small_instances import RING, STAR
from solver_support import solve, write_files, write_instance

import rwa_ampl
from rwa_ampl.api import solving
from rwa_ampl.modelling.library import recorded


def test_models_writes_a_copy_that_counts_as_stock(command, tmp_path):
    assert command("models", "--out", tmp_path)[0] == 0
    assert {path.name for path in tmp_path.iterdir()} == {f"{name}.mod" for name in recorded()}
    assert solve(STAR, "oas", models=tmp_path).edited == ()


def test_models_keeps_edits_unless_forced(command, tmp_path):
    write_files(tmp_path, {"pricing.mod": "mine"})
    status, _, err = command("models", "--out", tmp_path)
    assert (status, [path.name for path in tmp_path.iterdir()]) == (2, ["pricing.mod"])
    assert "--force" in err
    assert command("models", "--out", tmp_path, "--force")[0] == 0
    assert "ReducedCost" in (tmp_path / "pricing.mod").read_text()


def test_models_copies_a_worked_variant(command, tmp_path):
    assert command("models", "--out", tmp_path, "--variant", "priority")[0] == 0
    assert solve(RING, models=tmp_path).objective == 6


@pytest.fixture
def compare(command, tmp_path):
    def run(*options):
        return command("compare", write_instance(tmp_path, RING), "--engine", "glpk", *options)

    return run


def test_compare_shows_the_stock_models_and_each_variant(compare, tmp_path):
    cap = write_files(tmp_path / "cap", {"pricing.add.mod": "Cap: sum {(s,d) in SD} a[s,d] <= 1;"})
    status, out, _ = compare("--models", "priority", "--models", cap, "--out", tmp_path / "out")
    rows = [line.split() for line in out.splitlines()[1:5]]
    assert status == 0
    assert rows[0][:8] == "models problem method status objective accepted bound gap".split()  # noqa: SIM905
    assert [(row[0], *row[4:7]) for row in rows[1:]] == [
        ("stock", "4", "4", "4"),
        ("priority", "6", "4", "6"),
        (str(cap), "2", "2", "2"),
    ]
    plans = (tmp_path / "out").glob("*/an/plan.json")
    assert {path.parts[-3] for path in plans} == {"stock", "priority", "cap"}


def test_compare_keeps_the_other_rows_when_a_variant_is_wrong(compare, tmp_path):
    bad = write_files(tmp_path / "bad", {"master.add.mod": "Bad: nothing <= 1;"})
    status, out, err = compare("--models", bad, "--problem", "an", "--problem", "full", "--json")
    assert status == 2
    assert [(row["problem"], row["accepted"]) for row in json.loads(out)] == [
        ("an", 4),
        ("full", 4),
    ]
    assert err.count("master.add.mod:1: ") == 1


def test_compare_keeps_the_finished_rows_on_ctrl_c(compare, monkeypatch):
    def solve_stock_only(instance, models, **options):
        if models:
            raise KeyboardInterrupt
        return real(instance, **options)

    real = solving.solve
    monkeypatch.setattr(solving, "solve", solve_stock_only)
    status, out, _ = compare("--models", "priority", "--json")
    assert (status, [row["models"] for row in json.loads(out)]) == (130, ["stock"])


def traced(command, folder, instance, *options):
    words = ["solve", write_instance(folder, instance), "--engine", "glpk", "--out", folder]
    status, _, err = command(*words, "--trace", *options)
    assert status == 0
    lines = (folder / "trace.jsonl").read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines], err


def test_the_trace_has_reduced_costs_that_follow_from_its_duals(command, tmp_path):
    events, shown = traced(command, tmp_path, RING, "--method", "paper")
    iterations = [event for event in events if event["event"] == "iteration"]
    assert len(iterations) > 1
    for event in iterations:
        u3 = {(u["from"], u["to"]): u["value"] for u in event["duals"]["u3"]}
        for new in event["configurations"]:
            worth = sum(u3.get((route[0], route[-1]), 0) for route in new["routes"])
            assert new["reduced_cost"] == pytest.approx(worth - event["duals"]["u2"])
    assert (iterations[-1]["master"], iterations[-1]["bound"], events[-1]["value"]) == (4, 4, 4)
    assert "u2 = " in shown
    assert "reduced cost" in shown


def test_the_trace_has_each_rounding_step_of_algorithm_1(command, tmp_path):
    roomy = replace(STAR, wavelengths=3)
    events, shown = traced(command, tmp_path, roomy, "--method", "paper", "--problem", "oas")
    steps = [event for event in events if event["event"] == "rounding"]
    assert steps
    assert all(0 < step["value"] < 1 and step["to"] in (0, 1) for step in steps)
    assert shown.count("round x[") == len(steps)


def test_the_dive_is_traced_too(command, tmp_path):
    events, _ = traced(command, tmp_path, RING)
    assert (events[0]["event"], events[0]["value"]) == ("routing", 5)
    assert (events[-1]["event"], events[-1]["value"]) == ("integer", 4)


def test_the_trace_numbers_a_configuration_that_was_never_generated(command, tmp_path, method):
    text = (
        "s.t. A: sum {c in CONFIGS} z[c] = W;\n"
        "s.t. B: sum {c in CONFIGS, (s,d) in SD} a[c,s,d] * z[c] <= 9;"
    )
    models = write_files(tmp_path / "mine", {"master.add.mod": text})
    options = "--wavelengths", 20, "--models", models, "--method", method
    events, _ = traced(command, tmp_path, rwa_ampl.load("tiny"), *options)
    used = events[-1]["configurations"]
    assert (events[-1]["value"], sum(c["z"] for c in used)) == (7, 20)
    assert len({c["number"] for c in used}) == len(used)


def test_kept_wavelengths_that_break_a_rule_are_named_when_nothing_is_left(
    command, tmp_path, method
):
    kept = rwa_ampl.solve("norway")
    assert kept.accepted == kept.requested
    assert min(Counter(path.wavelength for path in kept.lightpaths).values()) < 3
    kept.write(tmp_path / "plan.json")
    words = "solve", "norway", "--keep", tmp_path / "plan.json", "--method", method, "-q"
    status, _, err = command(*words, "--models", "worth-lighting")
    assert (status, "wavelength" in err, "pricing.add.mod" in err) == (2, True, True)
    status, out, _ = command(*words, "--models", "priority", "--json")
    assert (status, json.loads(out)["accepted"]) == (0, kept.accepted)
