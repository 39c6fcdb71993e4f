"""Regenerators are read, written, generated and kept, and each mistake in them is located."""

import json
from dataclasses import replace
from importlib.resources import files

import jsonschema
import pytest
import yaml
from chain_oracle import random_chain_case

from rwa_ampl import generate
from rwa_ampl.errors import InputError
from rwa_ampl.instance_yaml import dump_instance
from rwa_ampl.problem.instance import Regeneration, Switch
from rwa_ampl.problem.plan import Convergence, joined
from rwa_ampl.reading import check_instance, check_problem, kept_lightpaths, loads, plan_from_dict

TEXT = """\
wavelengths: 4
duplex: true
reach_km: 250
regenerators: {B: 2, C: 0}
links: [{from: A, to: B, km: 200}, {from: B, to: C, km: 100}, {from: C, to: D, km: 100}]
lit:
  - {from: A, to: C, wavelength: 1, links: [A-B, B-C],
     regenerated: [{at: B, hop: 1, wavelength: 2}]}
demands: [[A, D, 2]]
"""
INSTANCE = loads(TEXT)
BACKWARDS = {"from": "D", "to": "A", "wavelength": 3, "nodes": ["D", "C", "B", "A"]}
BACKWARDS["regenerated"] = [{"at": "B", "hop": 2, "wavelength": 4}]


def test_a_number_is_for_every_node_and_zeros_are_dropped():
    assert INSTANCE.regenerators == {"B": 2}
    everywhere = loads(TEXT.replace("{B: 2, C: 0}", "3"))
    assert everywhere.regenerators == dict.fromkeys("ABCD", 3)
    assert "\nregenerators: 3\n" in dump_instance(everywhere)
    for nothing in ("0", "{}", ""):
        assert loads(f"wavelengths: 1\nlinks: [[A, B]]\nregenerators: {nothing}").regenerators == {}


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("{B: 2, C: 0}", "-1", 4, "'regenerators' cannot be negative"),
        ("C: 0", "C: -2", 4, "'regenerators' cannot be negative"),
        ("C: 0", "C: 1.5", 4, "cannot be fractional"),
        ("C: 0", "C: ", 4, "must be a whole number"),
        ("C: 0", "c: 1", 4, "unknown node 'c': it is on no link. Did you mean 'C'?"),
        ("{B: 2, C: 0}", "[B, C]", 4, "Write 6, or {A: 12, B: 8}"),
        ("B: 2, C", "A: 2, C", 7, "in use at 'B' to 1, and the node has 0"),
        ("hop: 1", "hop: 2", 7, "before its end at hop 2"),
        ("at: B", "at: C", 7, "its route is then at 'B'"),
        ("at: B", "at: Z", 8, "unknown node 'Z'"),
        ("wavelength: 2", "wavelength: 5", 7, "is on wavelength 5, outside 1..4"),
        (", wavelength: 2", "", 8, "the key 'wavelength' is missing"),
    ],
)
def test_one_mistake_gives_one_located_error(old, new, line, words):
    with pytest.raises(InputError) as error:
        loads(TEXT.replace(old, new), "line.yaml")
    [message] = str(error.value).splitlines()
    assert message.startswith(f"line.yaml:{line}: ")
    assert words in message


@pytest.mark.parametrize(
    ("counts", "words"), [({"Z": 1}, "unknown node 'Z'"), ({"B": -1}, "must be at least 0")]
)
def test_an_instance_built_in_python_is_held_to_the_same_rules(counts, words):
    with pytest.raises(InputError, match=words):
        check_instance(replace(INSTANCE, regenerators=counts))


def test_a_removed_link_is_not_taken_for_a_misspelling_of_another():
    switched = TEXT + "switching: {B: {connections: [[A-B, B-D]]}}"
    for text in (TEXT.replace("[A-B, B-C]", "[A-B, B-D]"), switched):
        with pytest.raises(InputError, match="'A-B', 'B-C'") as error:
            loads(text)
        assert "Did you mean" not in str(error.value)


def test_a_joint_needs_no_connection():
    closed = replace(INSTANCE, switching={"B": Switch(0, ())})
    for problem in ("an", "oas"):
        check_problem(closed, problem, cover_ports=False)
        plan = plan_from_dict({"lightpaths": [BACKWARDS]})
        assert len(kept_lightpaths(closed, plan, problem, 4, cover_ports=False)) == 1


def test_a_kept_chain_is_turned_to_its_request_and_counts_against_the_node():
    plan = plan_from_dict({"lightpaths": [BACKWARDS]})
    [path] = kept_lightpaths(INSTANCE, plan, "an", 4)
    assert (path.nodes, path.wavelength, path.km) == (tuple("ABCD"), 4, 400)
    assert path.regenerated == (Regeneration("B", 1, 3),)
    assert joined(path.segments) == replace(path, km=None)
    with pytest.raises(InputError, match="in use at 'B' to 2, and the node has 1"):
        kept_lightpaths(replace(INSTANCE, regenerators={"B": 1}), plan, "an", 4)
    with pytest.raises(InputError, match="is 200 km long from 'D' to 'B', past the reach"):
        kept_lightpaths(replace(INSTANCE, reach_km=150), plan, "an", 4)


def test_generate_keeps_regenerators_and_lit_chains():
    drawn = generate(INSTANCE)
    assert (drawn.regenerators, drawn.lit) == (INSTANCE.regenerators, INSTANCE.lit)


def test_random_instances_and_plans_survive_writing():
    schema = json.loads(files("rwa_ampl.reading").joinpath("instance.schema.json").read_text())
    for instance, problem, plan in map(random_chain_case, range(20)):
        text = dump_instance(instance)
        assert replace(loads(text), switching={}) == replace(instance, switching={})
        jsonschema.Draft7Validator(schema).validate(yaml.safe_load(text))
        if plan:
            plan = replace(plan, convergence=(Convergence(1.5, None), Convergence(2.0, 2.5)))
            assert plan_from_dict(json.loads(plan.to_json())) == plan
            assert len(kept_lightpaths(instance, plan, problem, None)) == len(plan.lightpaths)
