"""The study's instances, tables, findings and store. First fit stands in for the solver."""

import csv
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from first_fit import first_fit

from rwa_ampl.cli import main
from rwa_ampl.errors import EngineError, InputError
from rwa_ampl.reading import check_instance, load
from rwa_ampl.study import Scope, published, run_study, runner, store
from rwa_ampl.study.cases import LEVELS, Case
from rwa_ampl.study.experiments import EXPERIMENTS
from rwa_ampl.study.findings import evaluate
from rwa_ampl.study.gaps import summarise
from rwa_ampl.study.outcomes import Outcome
from rwa_ampl.study.tables import TABLES
from rwa_ampl.support.files import shipped

SMALL = {"only": ["table1"], "scope": Scope(["nsfnet"], [0])}


@pytest.fixture
def solved(monkeypatch):
    """Solves in this process, by first fit, and lists the runs that needed it."""
    names = []

    def solve_all(runs, jobs, finished):
        for run in runs:
            names.append(run.name)
            run.save(first_fit(run.instance, run.problem))
            finished(run)

    monkeypatch.setattr(runner, "solve_all", solve_all)
    return names


def results(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_whole_study_has_150_distinct_runs():
    cases = {case for experiment in EXPERIMENTS for case in experiment.cases(Scope())}
    assert len(cases) == len({case.name for case in cases}) == 150
    assert [TABLES[1].case(level, "an").wavelengths for level in (0, 1, 10)] == [30, 87, 600]
    assert [TABLES[3].case(level, "an").wavelengths for level in (0, 1, 10)] == [100, 250, 1600]


def test_the_shipped_instance_is_the_studys_sd2():
    assert replace(Case.of("nsfnet", 2, "an").instance(0), name="nsfnet") == load("nsfnet")


def test_extra_connections_go_to_the_four_nodes_unless_full():
    before, after = (Case.of("nsfnet", 0, "an", extra=x).instance(0) for x in (False, True))
    check_instance(after, "test")
    changed = [node for node in before.switching if before.switching[node] != after.switching[node]]
    assert changed == ["v3", "v4", "v8"]  # v7 has two ports
    for node in changed:
        old, new = before.switching[node], after.switching[node]
        (a, b), back = set(new.connections) - set(old.connections)
        assert (back, new.budget) == ((b, a), old.budget + 2)


def test_the_published_figures_give_the_percentages_that_the_paper_prints():
    assert round(100 * published.gap(1, "an", 2), 1) == 4.8
    assert round(100 * published.gain(3, "oas", 2), 1) == 37.8
    gaps = [published.gap(t.number, p, i) for t in TABLES for p in t.problems for i in LEVELS]
    assert (len(gaps), gaps.count(0), round(100 * sum(gaps) / 110, 1)) == (110, 6, 2.5)


def test_it_writes_every_table_and_figure(solved, tmp_path):
    study = run_study(tmp_path, scope=Scope(["nsfnet"], [0, 2]))
    assert len(solved) == len(set(solved)) == 12
    assert solved[0] == "nsfnet-sd2-w144-oas"
    assert {name for name in results(tmp_path) if not name.endswith(".svg")} == {
        *("index.html", "gaps.csv", "findings.csv", "table1.csv", "table2.csv"),
        *("figure2.csv", "figure3.csv", "figure4.csv"),
    }
    roots = [ElementTree.parse(path).getroot().tag for path in tmp_path.glob("*.svg")]
    assert roots == ["{http://www.w3.org/2000/svg}svg"] * 6
    assert "12 runs, every plan verified" in study.page.read_text(encoding="utf-8")

    row = read_csv(tmp_path / "table1.csv")[1]
    an, full = (first_fit(load("nsfnet"), problem) for problem in ("an", "full"))
    assert (row["level"], row["an_accepted"]) == ("2", str(an.accepted))
    assert float(row["an_gap_pct"]) == pytest.approx(100 * an.gap, abs=1e-4)
    gain = 100 * (full.accepted / an.accepted - 1)
    assert float(row["full_gain_pct"]) == pytest.approx(gain, abs=1e-4)
    assert round(float(row["paper_full_gain_pct"]), 1) == 15.6
    assert "an_lp" not in row
    for shares in read_csv(tmp_path / "figure4.csv"):
        assert sum(map(float, list(shares.values())[3:])) == pytest.approx(100, abs=1e-3)


@pytest.mark.parametrize("damage", ["lost", "cut short", "altered"])
def test_only_a_damaged_run_is_solved_again(solved, tmp_path, damage):
    run_study(tmp_path, **SMALL)
    expected = results(tmp_path)
    (plan,) = tmp_path.glob("runs/*-an-*/plan.json")
    text = plan.read_text()
    plan.unlink()
    if damage != "lost":
        altered = text.replace('"generated": 0', '"generated": 9')
        plan.write_text(text[:500] if damage == "cut short" else altered)
    run_study(tmp_path, **SMALL)
    assert solved[3:] == ["nsfnet-sd0-w30-an"]
    assert results(tmp_path) == expected


@pytest.mark.parametrize("change", [{"seed": 1}, {"method": "paper"}, {"time_limit": 5}])
def test_a_changed_setting_is_recomputed(solved, tmp_path, change):
    for options in ({}, change, {}, change):
        run_study(tmp_path, **SMALL, **options)
    assert len(solved) == 6


def test_a_changed_model_is_recomputed(solved, tmp_path, monkeypatch):
    stock = shutil.copytree(shipped("models"), tmp_path / "stock")
    monkeypatch.setattr(store, "shipped", lambda _: stock)
    variant = tmp_path / "variant"
    variant.mkdir()
    layer = next(stock.glob("layers/*.mod"))
    for edited in (
        variant / "master.add.mod",
        variant / "master.add.mod",
        stock / "master.mod",
        layer,
    ):
        with edited.open("a") as file:
            file.write("# an edit\n")
        run_study(tmp_path / "out", **SMALL, models=variant)
    assert len(solved) == 12


def test_a_run_is_not_kept_under_a_model_that_changed_meanwhile(tmp_path):
    instance = load("nsfnet")
    run = store.Store(tmp_path / "runs", {"models": tmp_path}).run("x", instance, "an")
    (tmp_path / "master.add.mod").write_text("# an edit\n")
    with pytest.raises(InputError, match="changed while the study ran"):
        run.save(first_fit(instance))
    assert run.load() is None


def test_an_invalid_plan_stops_the_study(tmp_path, monkeypatch):
    def solve_all(runs, jobs, finished):
        plan = first_fit(runs[0].instance, runs[0].problem)
        runs[0].save(replace(plan, lightpaths=plan.lightpaths[:1] * plan.accepted))
        finished(runs[0])

    monkeypatch.setattr(runner, "solve_all", solve_all)
    with pytest.raises(EngineError, match="not valid"):
        run_study(tmp_path, **SMALL)
    assert results(tmp_path) == {}


def outcomes_with(**accepted):
    instance = load("nsfnet")
    outcome = Outcome.of(instance, first_fit(instance))
    return {
        Case.of("nsfnet", 2, name.removesuffix("_extra"), extra=name.endswith("_extra")): replace(
            outcome, plan=replace(outcome.plan, accepted=count)
        )
        for name, count in accepted.items()
    }


@pytest.mark.parametrize(
    ("accepted", "verdicts"),
    [
        ({"an": 100}, []),
        ({"an": 100, "oas": 110, "full": 111}, ["holds", "holds"]),
        ({"an": 100, "oas": 102, "full": 111}, ["holds, but smaller", "does not hold"]),
        ({"an": 100, "oas": 100}, ["does not hold"]),
        (
            {"an": 100, "an_extra": 130, "oas": 120, "oas_extra": 121},
            ["holds, but larger", "holds, but larger", "holds", "does not hold"],
        ),
    ],
)
def test_verdicts_follow_our_numbers(accepted, verdicts):
    assert [finding.verdict for finding in evaluate(outcomes_with(**accepted))] == verdicts


@pytest.mark.parametrize(("loaded", "verdict"), [(0.6, "holds"), (0.2, "does not hold")])
def test_routes_must_shorten(loaded, verdict):
    (outcome,) = outcomes_with(an=100).values()
    outcomes = {
        Case.of("nsfnet", level, "an"): replace(outcome, hop_shares=(short, 0, 0, 1 - short))
        for level, short in ((0, 0.3), (5, loaded))
    }
    assert [finding.verdict for finding in evaluate(outcomes)] == [verdict]


def test_a_run_without_a_bound_leaves_the_mean_gap_unknown():
    outcomes = outcomes_with(an=100, an_extra=110)
    case, outcome = outcomes.popitem()
    outcomes[case] = replace(outcome, plan=replace(outcome.plan, bound=None, gap=None))
    (summary,) = summarise(outcomes)
    assert (summary.runs, summary.mean, summary.worst) == (2, None, None)
    assert summary.in_paper == published.gap(1, "an", 2)


def test_the_command_runs_a_subset(solved, tmp_path, capsys):
    assert main(["study", "--out", str(tmp_path), "--only", "Table1", "--levels=0-1", "-v"]) == 0
    out, err = capsys.readouterr()
    assert "[6/6] nsfnet-" in err
    assert err.count("to solve: ") == 6
    assert "oas:  2 runs" in out
    assert [row["level"] for row in read_csv(tmp_path / "table1.csv")] == ["0", "1"]


@pytest.mark.parametrize(
    "option",
    ["--only=table5", "--networks=eon", "--levels=11", "--levels=5-2", "--levels=", "--jobs=0"],
)
def test_the_command_refuses_a_wrong_option(option, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["study", option])
    assert "expected" in capsys.readouterr().err


def test_an_empty_subset_is_an_input_error(tmp_path, capsys):
    assert main(["study", "--out", str(tmp_path), "--only=table3", "--networks=nsfnet"]) == 2
    assert "holds no run" in capsys.readouterr().err
