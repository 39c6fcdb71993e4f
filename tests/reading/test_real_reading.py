"""A real network's keys are read, written and generated, and each mistake in them is located."""

import json
from dataclasses import replace
from importlib.resources import files

import jsonschema
import pytest
import yaml
from real_cases import random_case
from real_support import FJORDS, fjords_plan

from rwa_ampl import generate, load
from rwa_ampl.errors import InputError
from rwa_ampl.instance_yaml import dump_instance
from rwa_ampl.problem.instance import Grid, Lit, Switch
from rwa_ampl.reading import (
    check_instance,
    check_problem,
    instance_notes,
    kept_lightpaths,
    loads,
    plan_from_dict,
)

INSTANCE = loads(FJORDS)
LIT = "  - {from: E, to: A, wavelength: 2, links: [C-E, A-C]}\n"


def line_of(text):
    return FJORDS[: FJORDS.index(text)].count("\n") + 1


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    [message] = str(caught.value).splitlines()
    return message


def test_every_key_is_read():
    assert (INSTANCE.duplex, INSTANCE.reach_km, INSTANCE.grid) == (True, 250, Grid(193.1, -50))
    assert INSTANCE.grid.thz(3) == 193.0
    assert (INSTANCE.links[0].risks, INSTANCE.links[2].unavailable) == (("bridge",), {4})
    assert INSTANCE.lit == (Lit("E", "A", 2, ("C-E", "A-C")),)
    assert (INSTANCE.requested, INSTANCE.protected) == (5, {("A", "B"): 2, ("C", "E"): 1})


@pytest.mark.parametrize("text", ["[1, 2, 3]", "1-3", "['1 - 2', 3, 3]", "[1\u20133]"])
def test_ranges_are_spelled_out(text):
    assert loads(FJORDS.replace(LIT, "").replace("[4]", text)).links[2].unavailable == {1, 2, 3}


def test_instances_survive_writing_and_meet_the_schema():
    schema = json.loads(files("rwa_ampl.reading").joinpath("instance.schema.json").read_text())
    validator = jsonschema.Draft7Validator(schema)
    for instance in (INSTANCE, *(random_case(seed).instance for seed in range(40))):
        check_instance(instance)
        text = dump_instance(instance)
        assert replace(loads(text), switching={}) == replace(instance, switching={})
        validator.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("duplex: true", "duplex: both", "'duplex' must be true or false"),
        ("reach_km: 250", "reach_km: 0", "leave it out for no limit"),
        ("reach_km: 250", "reach_km: 250 km", "without a unit"),
        ("reach_km: 250", "reach: 250", "Did you mean 'reach_km'?"),
        ("193.1,", "1550.12,", "Give it in THz"),
        ("-50", "0", "Give it in GHz"),
        (", spacing_ghz: -50", "", "'spacing_ghz' is missing"),
        ("to: E, km: 200", "to: E", "the link 'C-E' has no km, which reach_km needs"),
        ("[4]", "[3-5]", "outside 1..4; found '3-5'"),
        ("[4]", "[0]", "Count from 1"),
        ("[4]", "[4-3]", "Write 3-4"),
        ("[4]", "[193.1]", "Write [1, 2, 41-48]"),
        ("[4]", "[[3, 4]]", "Write [1, 2, 41-48]"),
        ("wavelength: 2", "wavelength: 5", "is on wavelength 5, outside 1..4"),
        ("wavelength: 2", "wavelength: 4", "on the link 'A-C', where it is unavailable"),
        ("[C-E, A-C]", "[C-E, C-A]", "unknown link 'C-A'"),
        ("[C-E, A-C]", "[A-C, C-E]", "cannot leave 'E' by the link 'A-C'"),
        ("[C-E, A-C]", "[C-E]", "has a route from 'E' to 'C'"),
        ("[C-E, A-C]", "[]", "has no links"),
        ("[C-E, A-C]", "[C-E, C-F, F-A]", "uses the one-way link 'C-F'"),
        ("[C-E, A-C]", "[C-E, A-C, A-B, B-C, A-C]", "uses the link 'A-C' twice"),
        ("from: E, to: A", "from: G, to: A", "unknown node 'G'"),
        ("demands:", "  - {from: A, to: C, wavelength: 2, links: A-C}\ndemands:", "on line 18"),
        ("2, protected: true", "2, protected: 1+1", "'protected' must be true or false"),
    ],
)
def test_one_mistake_gives_one_located_error(old, new, words):
    message = refusal(loads, FJORDS.replace(old, new), "fjords.yaml")
    assert message.startswith(f"fjords.yaml:{line_of(old)}: ")
    assert words in message


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"protected": {("A", "C"): 2}}, "is 2, of 1 in all"),
        ({"protected": {("C", "A"): 1}}, "is 1, of 0 in all"),
        ({"reach_km": float("nan")}, "reach_km is nan"),
        ({"duplex": "no"}, "duplex must be True or False"),
        ({"grid": Grid(193.1, 0)}, "spacing_ghz is 0"),
        ({"wavelengths": 3}, "Instance.with_wavelengths"),
        ({"lit": (Lit("A", "B", 1.5, ("A-B",)),)}, "must be a whole number"),
        ({"lit": (Lit("X", "B", 1, ("A-B",)),)}, "cannot leave 'X'"),
        ({"lit": (Lit("A", "B", 1, ("A-B",)), Lit("B", "A", 1, ("A-B",)))}, "lit[1]: "),
    ],
)
def test_an_instance_built_in_python_is_held_to_the_same_rules(fields, words):
    assert words in refusal(check_instance, replace(INSTANCE, **fields))


def test_fewer_wavelengths_drop_unavailable_ones_but_not_lit_ones():
    check_instance(INSTANCE.with_wavelengths(2))
    message = refusal(check_instance, INSTANCE.with_wavelengths(1))
    assert message.startswith(f"fjords:{line_of(LIT)}: ")
    assert "plan with at least 2 wavelengths" in message


def test_lit_lightpaths_need_their_connections():
    instance = loads(
        FJORDS.replace(LIT, "  - {from: C, to: D, wavelength: 1, links: [B-C, B-D]}\n")
    )
    message = refusal(check_problem, instance, "an")
    assert f":{line_of(LIT)}: " in message
    assert "needs a connection at 'B' from 'B-D' to 'B-C'" in message
    check_problem(replace(instance, duplex=False), "an")
    check_problem(instance, "full")
    check_problem(instance, "oas")
    three, one = (replace(instance, switching={"B": Switch(budget)}) for budget in (3, 1))
    assert "at least 4, or drop the rule" in refusal(check_problem, three, "oas")
    check_problem(three, "oas", cover_ports=False)
    assert "to 2, over its budget of 1" in refusal(check_problem, one, "oas", cover_ports=False)
    check_problem(one, "oas", budgets=False)


def test_a_duplex_pair_listed_from_both_ends_gets_a_note():
    twice = loads(FJORDS + "  - [C, A, 2]\n")
    [note] = instance_notes(twice)
    assert "'A' and 'C' are listed from both ends" in note
    assert "1 and 2 make 3 circuits" in note
    assert instance_notes(INSTANCE) == instance_notes(replace(twice, duplex=False)) == ()


def test_kept_lightpaths_are_marked_measured_and_turned_to_their_requests():
    first, second = kept_lightpaths(INSTANCE, plan_from_dict(fjords_plan()), "an", 4)
    assert (first.kept, first.backup.km) == (True, 200)
    assert (second.kept, second.nodes, second.km, second.thz) == (True, ("A", "C"), 100, 193.0)


@pytest.mark.parametrize(
    ("old", "new", "index", "words"),
    [
        ("[A, C, 1]", "[A, D, 1]", 1, "no longer requested: the pair has 0 unprotected requests"),
        ("2, protected: true", "2", 0, "the pair has 0 protected requests"),
        ("duplex: true", "duplex: false", 1, "no longer requested"),
        ("reach_km: 250", "reach_km: 150", 0, "has a backup that is 200 km long"),
        ("[4]", "[3]", 1, "where it is unavailable"),
        ("wavelength: 2", "wavelength: 3", 1, "clashes with the lit lightpath on line 18"),
        ("{from: A, to: B, km", "{id: new, from: A, to: B, km", 0, "unknown link 'A-B'"),
        ("to: C, km: 100}", "to: C, km: 100, risks: bridge}", 0, "shares the risk 'bridge'"),
        ("switching:", "switching:\n  C: {connections: [[A, E]]}", 0, "needs a connection at 'C'"),
    ],
)
def test_a_kept_lightpath_that_no_longer_fits_is_named(tmp_path, old, new, index, words):
    path = tmp_path / "plan.json"
    plan_from_dict(fjords_plan()).write(path)
    first = path.read_text().splitlines().index(' "lightpaths": [') + 2
    message = refusal(kept_lightpaths, loads(FJORDS.replace(old, new)), path, "an", 4)
    assert message.startswith(f"{path}:{first + index}: lightpaths[{index}]: the kept lightpath")
    assert words in message


def test_kept_lightpaths_keep_to_the_wavelengths_and_the_budgets():
    plan = plan_from_dict(fjords_plan())
    assert "plan with at least 3" in refusal(kept_lightpaths, INSTANCE, plan, "an", 2)
    assert len(kept_lightpaths(INSTANCE, plan, "an", None)) == 2
    tight = replace(INSTANCE, switching={"C": Switch(3)})
    message = refusal(kept_lightpaths, tight, plan, "oas", 4, cover_ports=False)
    assert "in use at 'C' to 4, over its budget of 3" in message


def test_whatever_brute_force_can_keep_is_kept():
    cases = [case for case in map(random_case, range(200)) if case.keep]
    assert len(cases) > 30
    for instance, problem, plan in cases:
        kept = kept_lightpaths(instance, plan, problem, instance.wavelengths)
        assert len(kept) == len(plan.lightpaths)


def test_generate_keeps_the_rules_and_what_is_lit():
    for seed in range(10):
        made = generate(INSTANCE, seed=seed)
        same = {
            key: getattr(INSTANCE, key) for key in ("name", "demands", "protected", "switching")
        }
        assert replace(made, **same) == INSTANCE
        assert made.protected.get(("A", "B")) == made.demands.get(("A", "B"))
        assert ("A", "C") not in made.protected
        check_problem(made, "an")
        check_problem(made, "oas")


def test_duplex_traffic_is_drawn_once_for_each_two_nodes():
    topology = replace(load("nsfnet"), duplex=True)
    pairs = generate(topology, level=10).demands
    assert len(pairs) == len(set(map(frozenset, pairs))) == 14 * 13 // 2
    assert len(generate(topology, level=10, pairs=20).demands) == 20


def test_a_higher_level_adds_to_both_kinds_of_request():
    topology = loads(FJORDS + "  - [B, A, 3]\n")
    low, high = (generate(topology, level=level) for level in (1, 2))
    assert 0 < high.protected["A", "B"] < high.demands["A", "B"]
    for pair in low.demands:
        assert all(low.requests(pair, kind) <= high.requests(pair, kind) for kind in (False, True))
