"""An ordinary instance file gives the right instance, and a wrong one says where and why."""

import random
import subprocess
import sys
from dataclasses import replace

import pytest
import yaml
from reading_support import HARBOUR, mutated

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.reading import check_instance, limits, load, loads, yaml_tree

LINE = "wavelengths: 1\nlinks: [[A, B], [B, C]]\n"


def errors(text):
    with pytest.raises(InputError) as caught:
        loads(text, "net.yaml")
    return str(caught.value).splitlines()


def test_every_shorthand_is_resolved():
    assert loads(HARBOUR) == Instance(
        name="harbour",
        wavelengths=2,
        nodes=(Node("Quay"), Node("Hub", 4.5, 51.9), Node("Tårn"), Node("Isle")),
        links=(
            Link("Quay-Hub", "Quay", "Hub"),
            Link("north", "Hub", "Tårn", km=12.5),
            Link("south", "Hub", "Tårn", directed=True),
        ),
        switching={"Hub": Switch(3, (("Quay-Hub", "north"),))},
        demands={("Quay", "Tårn"): 3, ("Tårn", "Quay"): 1, ("Hub", "Tårn"): 1},
    )


def test_the_pure_python_parser_reads_the_same(monkeypatch):
    expected = loads(HARBOUR)
    monkeypatch.setattr(yaml_tree, "_LOADER", yaml.BaseLoader)
    assert loads(HARBOUR) == expected
    assert "tab" in errors("links:\n\t- [A, B]")[0]


def test_names_are_text_as_typed():
    instance = loads('wavelengths: 010\nlinks: [[1.10, 12:30], [null, ~], [1.1, "a\\u030a"]]')
    assert [node.name for node in instance.nodes] == ["1.10", "12:30", "null", "~", "1.1", "å"]
    assert instance.wavelengths == 10


def test_pasted_invisible_spaces_do_not_make_new_nodes():
    assert loads("wavelengths: 1\nlinks: [[A,\xa0B], [B\u200b, C\xa0]]") == loads(LINE)


def test_repeated_demands_add_up_and_zeros_are_dropped():
    instance = loads(LINE + "demands: [[A, C, 2], [C, A, 0], [A, C, 3.0]]")
    assert instance.demands == {("A", "C"): 5}


def test_blank_sections_count_as_absent():
    assert loads(f"---\n{LINE}nodes:\nswitching:\ndemands:\n---\n") == loads(LINE)


def test_default_link_ids_avoid_each_other_explicit_ids_and_nodes():
    instance = loads(
        "wavelengths: 1\n"
        "links: [[A, B], [A, B], [B, C], {id: B-C, from: A, to: C}, [C, A], [A, C-A]]"
    )
    assert [x.id for x in instance.links] == ["A-B", "A-B.2", "B-C.2", "B-C", "C-A.2", "A-C-A"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("[]", ""),
        ("[[A, C]]", "ap aq pa"),
        ("[[A, C], [C, A], [a, p]]", "ap aq pa"),
        ("[[C, C]]", "pq"),
        ("[{from: C, to: A, directed: yes}]", "pa"),
    ],
)
def test_a_neighbour_stands_for_every_link_to_it(written, meant):
    """Link q is one way, so no connection starts from it."""
    instance = loads(
        "wavelengths: 1\nlinks: [{id: a, from: A, to: B}, {id: p, from: B, to: C},"
        f" {{id: q, from: B, to: C, directed: true}}]\nswitching: {{B: {{connections: {written}}}}}"
    )
    assert instance.switching["B"].connections == tuple(map(tuple, meant.split()))


def test_anchors_and_merges_work():
    instance = loads(LINE + "switching: {A: &small {budget: 2}, B: {<<: *small}, C: *small}")
    assert instance.switching == dict.fromkeys("ABC", Switch(budget=2))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("wavelengths: 2", "wavelenghts: 2", 2, "Did you mean 'wavelengths'?"),
        ("wavelengths: 2", "wavelengths: 2\nwavelengths: 3", 3, "repeated; it is first on line 2"),
        ("wavelengths: 2", "", 1, "'wavelengths' is missing"),
        ("wavelengths: 2", "wavelengths: 0", 2, "at least 1"),
        ("wavelengths: 2", "wavelengths: true", 2, "whole number"),
        ("wavelengths: 2", "wavelengths: 1e999", 2, "limit"),
        ("wavelengths: 2", "wavelengths: !!python/name:os.getcwd 2", 2, "tag"),
        ("name: harbour", "format: 2\ncolour: red", 1, "format 2 is newer"),
        ("  - Isle", "  - Quay", 7, "'Quay' is repeated"),
        ("  - Isle", "\t- Isle", 7, "tab"),
        ("  - Isle", '  - "Is\\nle"', 7, "control character U+000A"),
        ("  - Isle", "  - Is\x07le", 7, "control character U+0007"),
        ("  - Isle", "\xa0\xa0- Isle", 7, "no-break"),
        ("name: harbour", "name:\xa0harbour", 1, "no-break"),
        ("wavelengths: 2", "wavelengths:\xa02", 2, "no-break"),
        ("name: harbour", "```yaml", 1, "code fence"),
        ("  - Isle", "  - ''", 7, "empty"),
        ("  - Isle", "  - " + "x" * 201, 7, "limit is 200"),
        ("  - Isle", "  - *isle", 7, "alias"),
        (", lat: 51.9", "", 5, "only one of lon and lat"),
        ("[Quay, Hub]", "[Quai, Hub]", 9, "Did you mean 'Quay'?"),
        ("[Quay, Hub]", "[Hub, Hub]", 9, "'Hub' to itself"),
        ("[Quay, Hub]", "[Quay, Hub, 80]", 9, "found a list of 3"),
        ("[Quay, Hub]", "[Quay, Hub", 10, "starts on line 9"),
        ("id: south", "id: north", 11, "'north' is repeated"),
        ("id: south", "id: Quay", 16, "ambiguous"),
        ("km: 12.5", "km: 12,5", 10, "decimal point"),
        ("km: 12.5", "km: .nan", 10, "must be a number"),
        ("km: 12.5", "km: -1", 10, "negative"),
        ("Tårn, directed: true", "Tårn, directed: maybe", 11, "true or false"),
        ("  Hub:", "  hub:", 13, "Did you mean 'Hub'?"),
        ("budget: 3", "budget: -3", 14, "negative"),
        ("      - {from: Quay, to: north, directed: true}", "", 15, "connections: []"),
        ("to: north", "to: Isle", 16, "'Isle' is not a neighbour of 'Hub'"),
        ("to: north", "to: nroth", 16, "Did you mean 'north'?"),
        ("to: north", "to: Quay", 16, "port to itself"),
        ("from: Quay, to: north", "from: south, to: Quay", 16, "against a one-way link"),
        ("[Quay, Tårn, 3]", "[Quay, Quay, 3]", 18, "'Quay' to itself"),
        ("[Quay, Tårn, 3]", "[Quay, Tårn, -3]", 18, "negative"),
        ("[Quay, Tårn, 3]", "[Quay, Tårn, 2.5]", 18, "fractional"),
        ("[Quay, Tårn, 3]", "[Quay, Tårn, 1.000]", 18, "units or thousands"),
        ("[Quay, Tårn, 3]", "[Quay, Tarn, 3]", 18, "Did you mean 'Tårn'?"),
        ("count: 1", "count:1", 19, "space after the colon"),
        ("demands:", "---\ndemands:", 18, "second YAML document"),
    ],
)
def test_one_mistake_gives_one_located_error(old, new, line, words):
    [error] = errors(HARBOUR.replace(old, new))
    assert error.startswith(f"net.yaml:{line}: ")
    assert words in error


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("# only a comment\n", "empty"),
        ("A,B,3\n", "not an instance"),
        ('{"lightpaths": []}', "a plan"),
        ("wavelengths: 1\nlinks: []", "network is empty"),
        (LINE + "demands: [[A, D, 1]]", "'D': it is on no link"),
    ],
)
def test_files_that_hold_no_usable_network(text, words):
    assert words in errors(text)[0]


def test_mistakes_are_reported_together_in_the_order_of_the_file():
    text = HARBOUR.replace("3]", "-3]").replace("name: harbour", "nmae: x").replace("km", "kms")
    assert [error.split(":")[1] for error in errors(text)] == ["1", "10", "18"]


def test_a_flood_of_mistakes_is_cut_short():
    reported = errors(LINE + "demands:\n" + "- [A, A, 1]\n" * 500)
    assert len(reported) == 51
    assert "there are more" in reported[-1]


def _star(hubs, leaves):
    links = (f"- [h{hub}, n{leaf}]\n" for hub in range(hubs) for leaf in range(leaves))
    return "wavelengths: 1\nlinks:\n" + "".join(links)


PAST_A_LIMIT = {
    "nesting": lambda: "links: " + "[" * 100_000,
    "aliases": lambda: (
        "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
    ),
    "too many nodes": lambda: f"{LINE}nodes: {list(range(limits.MAX_NODES + 1))}",
    "too many links;": lambda: f"wavelengths: 1\nlinks: [&l [A, B]{', *l' * limits.MAX_LINKS}]",
    "too many links at 'h0'": lambda: _star(1, limits.MAX_DEGREE + 1),
    "pairs of ports": lambda: _star(3, 900),
    "requests for this pair": lambda: LINE + "demands: [[A, B, 1000000], [A, B, 1]]",
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused(limit):
    [error] = errors(PAST_A_LIMIT[limit]())
    assert limit in error
    assert "limit" in error


def test_a_mutated_file_is_a_valid_instance_or_an_input_error():
    rng = random.Random(0)
    outcomes = set()
    for _ in range(1500):
        try:
            instance = loads(mutated(HARBOUR, rng), "net.yaml")
        except InputError as error:
            assert str(error).startswith("net.yaml:")
            outcomes.add("refused")
        else:
            check_instance(instance)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_a_file_hides_a_shipped_instance_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nsfnet").mkdir()
    (tmp_path / "usanet").write_text(LINE)
    assert len(load("nsfnet").nodes) == 14
    assert (load("usanet").name, len(load("usanet").nodes)) == ("usanet", 3)
    with pytest.raises(InputError, match="Did you mean 'nsfnet'"):
        load("nfsnet")


def test_reading_and_verifying_import_nothing_heavy():
    code = "import sys, rwa_ampl.cli.verify_command; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"numpy", "networkx", "highspy", "swiglpk", "pyomo", "amplpy", "jsonschema"}
    assert not heavy.intersection(run.stdout.split())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"wavelengths": 0}, "at least 1"),
        ({"wavelengths": True}, "whole number"),
        ({"wavelengths": 10**9}, "limit"),
        ({"name": "a\tb"}, "control character"),
        ({"nodes": (Node(1),)}, "not text"),
        ({"nodes": (Node("A"), Node("A"))}, "repeated"),
        ({"nodes": (Node("A", 1.0, float("nan")),)}, "both lon and lat"),
        ({"links": (Link("x", "A", "Z"),)}, "unknown node 'Z'"),
        ({"links": (Link("x", "A", "B", km=-1),)}, "km long"),
        ({"switching": {"Z": Switch(1)}}, "unknown node 'Z'"),
        ({"switching": {"B": Switch(None, (("A-B", "A-B"),))}}, "impossible"),
        ({"switching": {"B": Switch(None, (("A-B", "B-C"),) * 2)}}, "repeated"),
        ({"demands": {("A", "A"): 1}}, "itself"),
        ({"demands": {("A", "B"): 1.5}}, "whole number"),
    ],
)
def test_instances_built_in_python_are_held_to_the_same_rules(change, words):
    with pytest.raises(InputError, match=words):
        check_instance(replace(loads(LINE), **change))


def test_tabs_on_blank_lines_and_before_comments_are_harmless():
    assert loads("wavelengths: 1\n\t\nlinks:\n\t# west\n- [A, B]\n- [B, C]\n \t") == loads(LINE)


@pytest.mark.parametrize(
    "text", ["?SNDlib native format; type: network; version: 1.0", "<a>\n<b>note: x</b>\n</a>"]
)
def test_another_tools_file_that_is_no_yaml_points_to_import(text):
    assert "rwa-ampl import" in errors(text)[0]
