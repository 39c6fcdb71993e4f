"""Generated instances follow the paper's recipe, and a seed always gives the same one."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading_support import HARBOUR, instances, seeded

from rwa_ampl import generator
from rwa_ampl.cli import main
from rwa_ampl.errors import InputError
from rwa_ampl.generator import generate
from rwa_ampl.reading import load, loads, shipped_instances
from rwa_ampl.verifier import verify

NSFNET = load("nsfnet")


@pytest.mark.parametrize(
    ("name", "size"), [("nsfnet", (14, 21, 30, 1172)), ("usanet", (24, 43, 100, 3450))]
)
def test_generate_reproduces_the_shipped_instances(name, size, capsys):
    assert main(["generate", name, "--name", name]) == 0
    assert capsys.readouterr().out == shipped_instances()[name].read_text("utf-8")
    shipped = load(name)
    assert (len(shipped.nodes), len(shipped.links), shipped.wavelengths, shipped.requested) == size


@pytest.mark.parametrize(
    ("traffic", "first", "added"),
    [("tables", {0, 1, 2, 3, 4}, {0, 1, 2, 3, 4}), ("text", {0, 1, 2, 3, 4, 5}, {1, 2, 3, 4, 5})],
)
def test_levels_are_nested_and_share_their_switching(traffic, first, added):
    levels = [generate(NSFNET, level=level, seed=3, traffic=traffic) for level in range(11)]
    pairs = [(s.name, d.name) for s in NSFNET.nodes for d in NSFNET.nodes if s != d]
    assert {Counter(levels[0].demands)[pair] for pair in pairs} == first
    for lower, higher in pairwise(levels):
        assert {higher.demands.get(p, 0) - lower.demands.get(p, 0) for p in pairs} == added
        assert higher.switching == lower.switching


def test_another_seed_gives_another_instance():
    other = generate(NSFNET, seed=1)
    assert other.demands != NSFNET.demands
    assert other.switching != NSFNET.switching


def test_a_node_gets_ports_minus_one_two_way_connections_that_touch_every_port():
    usanet = load("usanet")
    for node in usanet.nodes:
        ports = {link.id for link in usanet.links if node.name in (link.source, link.target)}
        switch = usanet.switching[node.name]
        assert switch.budget == len(switch.connections) == 2 * (len(ports) - 1)
        assert {(b, a) for a, b in switch.connections} == set(switch.connections)
        assert {a for a, _ in switch.connections} == ports


@seeded(100)
@given(instances(names=st.sampled_from("abcdefghijklmnop")), st.integers(0, 99))
def test_the_given_matrices_are_a_valid_oas_choice_on_any_multigraph(topology, seed):
    instance = generate(topology, seed=seed)
    switching = {node: switch.connections for node, switch in instance.switching.items()}
    assert verify(instance, {"problem": "oas", "switching": switching, "lightpaths": []}) == []


def test_switching_can_be_kept_or_dropped_without_changing_the_traffic():
    harbour = loads(HARBOUR)
    kept = generate(harbour, switching="keep")
    assert kept.switching == harbour.switching
    assert generate(harbour, switching="full") == replace(kept, switching={})


def test_traffic_can_go_to_a_sample_of_pairs(monkeypatch):
    assert len(generate(NSFNET, traffic="text", pairs=20).demands) == 20
    assert len(generate(NSFNET, traffic="text", pairs=999).demands) == 14 * 13
    monkeypatch.setattr(generator, "MAX_DEMANDS", 100)
    assert len(generate(NSFNET, traffic="text").demands) == 100


def test_the_default_name_says_the_level():
    assert generate(generate(NSFNET, level=5), level=7).name == "nsfnet-sd7"


@pytest.mark.parametrize(
    "option",
    [{"level": -1}, {"traffic": "heavy"}, {"switching": "x"}, {"wavelengths": 0}, {"pairs": 0}],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        generate(NSFNET, **option)


def test_the_command_writes_a_file(tmp_path, capsys):
    file = tmp_path / "new" / "sd4.yaml"
    options = ["--level", "4", "--seed", "9", "--wavelengths", "40", "--out", str(file)]
    assert main(["generate", "nsfnet", *options]) == 0
    assert load(file) == generate(NSFNET, level=4, seed=9, wavelengths=40)
    out, err = capsys.readouterr()
    assert out == ""
    assert "14 nodes, 21 links, 40 wavelengths" in err
