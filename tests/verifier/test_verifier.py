"""The verifier accepts valid plans, and names the rule that each invalid one breaks."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading_support import HARBOUR, crossings, harbour_plan, instances, seeded

from rwa_ampl.cli import main
from rwa_ampl.problem.instance import Switch
from rwa_ampl.reading import loads, plan_from_dict
from rwa_ampl.verifier import complete, verify

INSTANCE = loads(HARBOUR)
COVERING = [["Quay-Hub", "north"], ["Quay-Hub", "south"], ["north", "Quay-Hub"]]
LOLLIPOP = """\
wavelengths: 1
links: [[S, X], [X, P], [P, Q], [Q, X], [X, T]]
switching: {X: {connections: [[S, P], [Q, T], [Q, P]]}}
demands: [[S, T, 1], [S, X, 1], [X, S, 1]]
"""


def broken(plan, instance=INSTANCE, **options):
    return {violation.rule for violation in verify(instance, plan, **options)}


def oas(switching, **fields):
    return {"problem": "oas", "switching": switching, "lightpaths": [], **fields}


def routes(*walks, problem="an"):
    """A plan on wavelength 1 of LOLLIPOP, from strings of nodes."""
    ids = {frozenset((link.source, link.target)): link.id for link in loads(LOLLIPOP).links}
    lightpaths = [
        {
            "from": walk[0],
            "to": walk[-1],
            "wavelength": 1,
            "nodes": list(walk),
            "links": [ids[frozenset(hop)] for hop in zip(walk, walk[1:], strict=False)],
        }
        for walk in walks
    ]
    return {"problem": problem, "lightpaths": lightpaths}


def test_a_valid_plan_passes_as_data_object_and_file(tmp_path):
    plan = plan_from_dict(harbour_plan())
    plan.write(tmp_path / "plan.json")
    for form in (harbour_plan(), plan, tmp_path / "plan.json", str(tmp_path / "plan.json")):
        assert verify(INSTANCE, form) == []


@pytest.mark.parametrize(
    ("change", "rule", "words"),
    [
        ({"wavelength": 2}, "clash", "both use wavelength 2 on the fibre of"),
        ({"wavelength": 0}, "wavelength", "outside 1..2"),
        ({"wavelength": 3}, "wavelength", "outside 1..2"),
        ({"links": ["Quay-Hub", "east"]}, "route", "unknown link 'east'"),
        ({"links": ["north", "north"]}, "route", "which joins 'Hub' and 'Tårn'"),
        ({"links": ["Quay-Hub"]}, "route", "3 nodes and 1 links"),
        ({"links": [], "nodes": []}, "route", "no route"),
        ({"links": ["Quay-Hub"], "nodes": ["Quay", "Hub"]}, "route", "from 'Quay' to 'Hub'"),
        ({"links": ["south"], "nodes": ["Tårn", "Hub"]}, "route", "against the one-way link"),
    ],
)
def test_a_wrong_lightpath(change, rule, words):
    plan = harbour_plan()
    plan["lightpaths"][0].update(change)
    assert broken(plan) == {rule}
    assert words in str(verify(INSTANCE, plan)[0])


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"wavelengths": 3}, "wavelength"),
        ({"wavelengths": 1}, "wavelength"),
        ({"requested": 4}, "count"),
        ({"accepted": 4, "objective": 4, "bound": 4}, "count"),
        ({"blocked": []}, "blocked"),
        ({"problem": "full"}, "reason"),
        ({"switching": {"Nowhere": []}}, "switching"),
        ({"switching": {"Tårn": [["north", "south"]]}}, "switching"),
        ({"objective": 4, "bound": 4}, "objective"),
        ({"sense": "minimize"}, "objective"),
        ({"bound": 2.5}, "bound"),
        ({"wavelengths_bound": 2}, ""),
        ({"bound": 2.9999999}, ""),
        ({"bound": 3.9}, ""),
        ({"bound": 3.9999999}, "gap status"),
        ({"bound": 4, "gap": 0.25}, "status"),
        ({"bound": 4.5, "gap": 0.25, "status": "feasible"}, ""),
        ({"bound": 4.5, "gap": 1 / 3, "status": "feasible"}, "gap"),
        ({"bound": 7, "gap": 0.5714, "status": "stopped"}, ""),
        ({"bound": None}, "gap status"),
        ({"bound": None, "gap": None, "status": "stopped"}, ""),
    ],
)
def test_claims_about_the_whole_plan(change, rules):
    assert broken(harbour_plan() | change) == set(rules.split())


@pytest.mark.parametrize(
    ("sense", "objective", "bound", "gap", "rules"),
    [
        ("maximize", 7.5, 10, 0.25, ""),
        ("maximize", 6, 7.5, 0.2, ""),
        ("maximize", 6, 7.5, 1 / 7, ""),
        ("maximize", -5, -4, 0.25, ""),
        ("maximize", 7.5, 7.9, 0, "gap"),
        ("maximize", 3e-8, 4e-8, 0.25, ""),
        ("minimize", 10, 8, 0.25, ""),
        ("minimize", 10, 0, None, ""),
        ("minimize", 10, 12, 1 / 6, "bound"),
    ],
)
def test_an_edited_model_has_its_own_objective(sense, objective, bound, gap, rules):
    claims = {"sense": sense, "objective": objective, "bound": bound, "gap": gap}
    plan = harbour_plan() | claims | {"edited": ["master.mod"], "status": "feasible"}
    assert broken(plan) == set(rules.split())


def test_a_plan_built_in_python_with_nan_is_invalid():
    assert broken(replace(plan_from_dict(harbour_plan()), bound=float("nan"))) == {"bound"}


def test_demands_may_not_be_exceeded():
    instance = replace(INSTANCE, demands={("Quay", "Tårn"): 1})
    violations = verify(instance, {"lightpaths": harbour_plan()["lightpaths"]})
    assert [str(violation) for violation in violations] == [
        "demand: 'Quay' to 'Tårn': 2 carried, but 1 requested",
        "demand: 'Hub' to 'Tårn': 1 carried, but 0 requested",
    ]


def test_blocked_entries_must_be_true():
    plan = harbour_plan()
    plan["blocked"][0]["reason"] = "no_route"
    assert broken(plan) == {"reason"}
    plan = harbour_plan()
    plan["blocked"] += [plan["blocked"][0] | {"count": count} for count in (1, -1)]
    assert broken(plan) == {"blocked"}


@pytest.mark.parametrize(
    ("plan", "rules"),
    [
        (routes("SXPQXT"), ""),
        (routes("SX", "XS"), ""),
        (routes("SXT", problem="full"), ""),
        (routes("SXT"), "switching"),
        (routes("SXT") | {"switching": {"X": [["S-X", "X-T"]]}}, "switching"),
        (routes("SXPXT", problem="full"), "switching"),
        (routes("SXPQXPQXT"), "clash"),
    ],
    ids=["node twice", "both ways", "full", "no turn", "plan's word", "U-turn", "fibre twice"],
)
def test_routes_through_a_restricted_node(plan, rules):
    assert broken(plan, loads(LOLLIPOP)) == set(rules.split())


@pytest.mark.parametrize(
    ("plan", "options", "rules"),
    [
        (oas({"Hub": COVERING}), {}, ""),
        (oas({"Hub": [*COVERING, ["north", "south"]]}), {}, "budget"),
        (oas({}), {}, "budget"),
        (oas({}, waived=["budgets"]), {}, ""),
        (oas({}, waived=["budgets"]), {"strict": True}, "budget"),
        (oas({"Hub": COVERING[:2]}), {}, "cover_ports"),
        (oas({"Hub": COVERING[::2]}), {}, "cover_ports"),
        (oas({"Hub": []}), {"cover_ports": False}, ""),
        (oas({"Hub": [], "Tårn": []}, waived=["budgets", "cover_ports"]), {}, ""),
        (oas({"Hub": []}, waived=["cover_ports"]), {"strict": True}, "cover_ports"),
    ],
)
def test_oas_budgets_and_rule_15(plan, options, rules):
    assert broken(plan, **options) == set(rules.split())


def test_oas_counts_connections_where_no_budget_is_given():
    instance = replace(INSTANCE, switching={"Hub": Switch(None, (("north", "south"),))})
    assert broken(oas({"Hub": COVERING[:1]}), instance, cover_ports=False) == set()
    assert broken(oas({"Hub": COVERING[:2]}), instance, cover_ports=False) == {"budget"}


def test_rule_15_spares_ports_that_nothing_could_serve():
    """Quay has one port. At Tårn, only south can feed north."""
    instance = replace(INSTANCE, switching={"Quay": Switch(0), "Tårn": Switch(1)})
    assert broken(oas({"Quay": [], "Tårn": [["south", "north"]]}), instance) == set()
    assert broken(oas({"Tårn": []}), instance) == {"cover_ports"}


def test_oas_is_judged_under_the_plans_switching():
    plan = harbour_plan() | {"problem": "oas"}
    assert broken(plan, cover_ports=False) == set()
    assert broken(plan | {"switching": {"Hub": COVERING}}) == {"reason"}
    assert "switching" in broken(plan | {"switching": {"Hub": COVERING[1:]}})


def test_oas_cannot_blame_a_node_that_stays_fully_connected():
    plan = harbour_plan() | {"problem": "oas"}
    assert broken(plan, replace(INSTANCE, switching={})) == {"reason"}


@pytest.mark.parametrize("waiver", [{"waived": ["wavelengths"]}, {"wavelengths_bound": 3}])
def test_more_wavelengths_need_a_waiver_or_the_option(waiver):
    plan = harbour_plan() | {"wavelengths": 4}
    plan["lightpaths"][0]["wavelength"] = 4
    assert broken(plan) == {"wavelength"}
    assert broken(plan, wavelengths=4) == set()
    assert broken(plan | waiver) == set()
    assert broken(plan | waiver, strict=True) == {"wavelength"}
    assert broken(plan | waiver, wavelengths=3) == {"wavelength"}


def _routable_pairs(instance):
    """The plain fixed point over (source, link, node reached)."""
    fibres = [(link.id, link.source, link.target) for link in instance.links]
    fibres += [(link.id, link.target, link.source) for link in instance.links if not link.directed]
    turns = {}
    for node in instance.nodes:
        listed = instance.switching.get(node.name, Switch()).connections
        turns[node.name] = crossings(node.name, instance.links) if listed is None else listed
    walks = {(tail, link, head) for link, tail, head in fibres}
    for _ in fibres:
        walks |= {
            (source, link, head)
            for source, last, end in walks
            for link, tail, head in fibres
            if tail == end and (last, link) in turns[end]
        }
    return {(source, end) for source, _, end in walks if source != end}


@seeded(100)
@given(instances(names=st.sampled_from("abcdefghijklmnop")))
def test_no_route_agrees_with_exhaustive_search(instance):
    names = [node.name for node in instance.nodes]
    instance = replace(instance, demands={(s, d): 1 for s in names for d in names if s != d})
    blocked = complete(instance, plan_from_dict({"lightpaths": []})).blocked
    routable = {(b.source, b.target) for b in blocked if b.reason == "no_capacity"}
    assert routable == _routable_pairs(instance)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run `verify` on HARBOUR and a plan: (exit status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)
    Path("harbour.yaml").write_text(HARBOUR, "utf-8")

    def run(plan, *options):
        Path("plan.json").write_text(json.dumps(plan))
        return main(["verify", "harbour.yaml", "plan.json", *options]), *capsys.readouterr()

    return run


def test_the_command_passes_a_valid_plan(command):
    verdict = "plan.json: valid. It accepts 3 of 5 requests on harbour, problem an.\n"
    assert command(harbour_plan()) == (0, verdict, "")
    assert command(harbour_plan(), "-q") == (0, "", "")


def test_the_command_shows_a_few_violations_of_each_rule_and_all_as_json(command):
    plan = {"lightpaths": harbour_plan()["lightpaths"][2:] * 13}
    status, out, _ = command(plan)
    assert (status, out.splitlines()[0]) == (1, "plan.json: 13 violations.")
    assert "demand: 'Hub' to 'Tårn'" in out
    assert "clash: 2 more" in out
    status, out, _ = command(plan, "--json")
    assert (status, json.loads(out)["valid"], len(json.loads(out)["violations"])) == (1, False, 13)


def test_the_command_says_what_it_did_not_check(command):
    plan = oas({"Hub": []}, waived=["cover_ports"])
    status, out, _ = command(plan)
    assert status == 0
    assert "Note: The plan was made with --no-cover-ports" in out
    assert command(plan, "--strict")[0] == 1
    assert command(plan, "--strict", "--no-cover-ports")[0] == 0


def test_the_command_takes_demands_from_a_spreadsheet(command):
    Path("traffic.csv").write_text("from,to,gbps\nQuay,Tårn,150\nHub,Tårn,40\n", "utf-8")
    plan = {"lightpaths": harbour_plan()["lightpaths"], "requested": 3}
    assert command(plan, "--demands", "traffic.csv", "--rate", "100")[0] == 0
    assert command(plan)[0] == 1


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_does_not_make_a_plan_valid(command, options):
    assert command({"lightpaths": [], "accepted": 1})[0] == 1
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-m", "rwa_ampl", "verify", "harbour.yaml", "plan.json", *options]
    with os.fdopen(writing, "wb") as pipe:
        done = subprocess.run(words, stdout=pipe, stderr=subprocess.PIPE, check=False)
    assert (done.returncode, done.stderr) == (1, b"")


def test_bad_input_is_not_a_violation(command):
    assert command({"format": 2})[:2] == (2, "")
    status, _, err = command(harbour_plan(), "--rate", "100")
    assert (status, "--demands" in err) == (2, True)


def test_the_manuals_example_plan_is_valid_for_its_example_instance():
    def example(page, language):
        text = (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")
        return text.split(f"```{language}\n")[1].split("```")[0]

    instance = loads(example("instances.md", "yaml"))
    assert verify(instance, json.loads(example("plans.md", "json"))) == []
