"""The verifier holds plans to the rules of a real network, and knows why requests are blocked."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest
from brute_force import Turn
from real_cases import random_case
from real_oracle import Oracle
from real_support import FJORDS, fjords_plan

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.reading import loads, plan_from_dict
from rwa_ampl.verifier import complete, route_search, verify

INSTANCE = loads(FJORDS)


def broken(plan, instance=INSTANCE):
    return sorted({violation.rule for violation in verify(instance, plan)})


def with_lightpath(index, **fields):
    plan = fjords_plan()
    plan["lightpaths"][index] |= fields
    return plan


def blocked(instance, problem="an", **plan):
    empty = plan_from_dict({"lightpaths": [], "problem": problem, **plan})
    return complete(instance, empty).blocked


def test_a_plan_that_keeps_every_rule_is_valid():
    assert verify(INSTANCE, fjords_plan()) == []


@pytest.mark.parametrize(
    ("index", "fields", "rules"),
    [
        (1, {"wavelength": 1}, ["clash"]),  # on the way back of the first, and of its backup
        (1, {"wavelength": 2}, ["lit"]),
        (1, {"wavelength": 4}, ["unavailable"]),
        (0, {"thz": 193.15}, ["thz"]),
        (0, {"km": 101}, ["km"]),
        (0, {"backup": {"nodes": ["A", "C", "B"], "km": 199}}, ["km"]),
        (0, {"backup": {"nodes": ["A", "B"]}}, ["backup", "risk"]),
        (0, {"backup": {"nodes": ["A", "D", "B"]}}, ["risk"]),
        (0, {"backup": {"nodes": ["A", "C"]}}, ["route"]),
        (0, {"backup": None}, ["blocked", "demand"]),
        (0, {"wavelength": 4, "thz": None}, ["unavailable"]),  # on the backup alone
        (1, {"nodes": ["C", "B", "D", "A"], "links": None}, ["duplex", "reach"]),
        (1, {"nodes": ["C", "F", "A"], "links": None}, ["duplex"]),
        (1, {"backup": {"nodes": ["C", "B", "A"]}}, ["blocked", "demand", "switching"]),
    ],
)
def test_a_broken_lightpath_fails_by_its_rule(index, fields, rules):
    assert broken(with_lightpath(index, **fields)) == rules


def test_a_backup_keeps_within_reach_and_may_just_reach_it():
    plan = {"lightpaths": fjords_plan()["lightpaths"]}
    assert broken(plan, replace(INSTANCE, reach_km=200)) == []
    assert broken(plan, replace(INSTANCE, reach_km=199.9)) == ["reach"]


def test_rounding_in_a_sum_does_not_decide_the_reach():
    links = "[{from: A, to: B, km: 0.1}, {from: B, to: C, km: 0.2}]"
    line = loads(f"{{wavelengths: 1, reach_km: 0.3, links: {links}, demands: [[A, C, 2]]}}")
    plan = {"lightpaths": [{"from": "A", "to": "C", "wavelength": 1, "nodes": ["A", "B", "C"]}]}
    assert verify(line, plan) == []
    assert blocked(line)[0].reason == "no_capacity"


@pytest.mark.parametrize("index", range(3))
def test_every_other_reason_is_untrue(index):
    for reason in ("no_route", "out_of_reach", "no_backup", "no_capacity", "rule"):
        plan = fjords_plan()
        true, plan["blocked"][index]["reason"] = plan["blocked"][index]["reason"], reason
        assert broken(plan) == ([] if reason == true else ["reason"])


def test_an_edited_model_may_rule_a_request_out():
    plan = fjords_plan() | {"edited": ["route.add.mod"]}
    plan["blocked"][0]["reason"] = "rule"
    assert broken(plan) == []


def test_blocked_requests_are_told_apart_by_protection():
    plan = fjords_plan()
    plan["blocked"][0]["protected"] = False
    assert broken(plan) == ["blocked"]


def test_oas_leaves_lit_lightpaths_their_connections():
    plan = {"lightpaths": [], "problem": "oas", "waived": ["cover_ports"]}
    both_ways = [["B-C", "B-D"], ["B-D", "B-C"]]
    lit = replace(INSTANCE.lit[0], source="C", target="D", links=("B-C", "B-D"))
    instance = replace(INSTANCE, lit=(lit,))
    assert broken(plan | {"switching": {"B": both_ways}}, instance) == []
    assert broken(plan | {"switching": {"B": both_ways[:1]}}, instance) == ["lit"]


def test_dimension_does_not_go_below_what_is_lit():
    plan = {"lightpaths": [], "wavelengths": 1}
    assert broken(plan) == []
    assert broken(plan | {"wavelengths_bound": 1}) == ["lit"]


def test_wavelengths_past_the_instances_are_free():
    plan = with_lightpath(1, wavelength=5) | {"wavelengths": 5, "waived": ["wavelengths"]}
    assert broken(plan) == []


def test_a_duplex_circuit_cannot_come_back_along_its_link():
    """The only walk from S to T goes out along X-P, round the triangle and back."""
    text = """
    wavelengths: 1
    links: [[S, X], [X, P], [P, Q], [Q, R], [R, P], [X, T]]
    switching: {X: {connections: [[S, P], [P, T]]}}
    demands: [[S, T, 1]]
    """
    plan = {"lightpaths": [{"from": "S", "to": "T", "wavelength": 1, "nodes": list("SXPQRPXT")}]}
    one_way, duplex = loads(text), replace(loads(text), duplex=True)
    assert (broken(plan, one_way), blocked(one_way)[0].reason) == ([], "no_capacity")
    assert (broken(plan, duplex), blocked(duplex)[0].reason) == (["clash"], "no_route")


def test_the_shortest_route_may_be_in_no_disjoint_pair():
    links = "[[S, A], [A, B], [B, T], [S, C], [C, D], [D, B], [A, E], [E, F], [F, T]]"
    demands = "[{from: S, to: T, count: 1, protected: true}]"
    trap = loads(f"{{wavelengths: 1, links: {links}, demands: {demands}}}")
    assert blocked(trap)[0].reason == "no_capacity"


def grid(side, **rules):
    """A square grid, whose last node's two links lie in one duct."""
    names = [[f"{x} {y}" for x in range(side)] for y in range(side)]
    lines = (*names, *zip(*names, strict=True))
    ends = [pair for line in lines for pair in zip(line, line[1:], strict=False)]
    last = names[-1][-1]
    links = tuple(Link(f"{a}-{b}", a, b, km=1, risks=("duct",) * (b == last)) for a, b in ends)
    demands = {(names[0][0], last): 1, (names[0][0], names[-1][-2]): 1}
    nodes = tuple(Node(name) for row in names for name in row)
    return Instance("grid", 1, nodes, links, demands=demands, protected=demands, **rules)


def test_a_hopeless_pair_is_seen_without_trying_its_countless_routes(monkeypatch):
    monkeypatch.setattr(route_search, "MOST_STEPS", 50_000)
    assert [entry.reason for entry in blocked(grid(22, reach_km=42))] == [
        "no_backup",
        "no_capacity",
    ]


def test_a_reason_that_the_search_cannot_settle_is_let_pass(monkeypatch):
    monkeypatch.setattr(route_search, "MOST_STEPS", 5)
    instance = grid(6)
    for reason, rules in (("no_backup", []), ("no_capacity", []), ("no_route", ["reason"])):
        entries = [
            {"from": source, "to": target, "count": 1, "reason": reason, "protected": True}
            for source, target in instance.demands
        ]
        assert broken({"lightpaths": [], "blocked": entries}, instance) == rules


def test_reasons_agree_with_brute_force():
    seen = Counter()
    for seed in range(400):
        instance, problem, _ = random_case(seed)
        oracle = Oracle(instance, problem)
        limited, x = switching = random.Random(seed).choice(list(oracle.switchings()))
        chosen = {n: [[t.into, t.out] for t in x if t.node == n] for n in limited}
        for entry in blocked(instance, problem, switching=chosen):
            request = oracle.request((entry.source, entry.target), entry.protected)
            assert entry.reason == oracle.reason(request, switching), seed
            seen[entry.reason] += 1
    assert min(seen[reason] for reason in ("no_route", "out_of_reach", "no_backup")) > 20


def test_reasons_agree_with_brute_force_where_every_node_is_restricted():
    """Larger networks, in which routes must loop and the search must branch."""
    for seed in range(60):
        draw = random.Random(seed)
        names = "ABCDEFG"
        ends = [*zip(names, names[1:] + "A", strict=True), *(draw.sample(names, 2) for _ in "123")]
        links = tuple(
            Link(f"e{i}", a, b, km=draw.randint(1, 4), risks=tuple(draw.sample("rstuvwxyz", i % 2)))
            for i, (a, b) in enumerate(ends)
        )
        switching = {}
        for node in names:
            ports = [link.id for link in links if node in (link.source, link.target)]
            on = [(a, b) for a in ports for b in ports if a < b and draw.random() < 0.75]
            switching[node] = Switch(None, (*on, *(pair[::-1] for pair in on)))
        demands = {("A", target): 2 for target in "CDE"}
        instance = Instance(
            *("mesh", 1, tuple(map(Node, names)), links, switching, demands),
            protected=dict.fromkeys(demands, 1),
            duplex=seed % 2 == 0,
            reach_km=draw.choice([None, 8, 11]),
        )
        oracle = Oracle(instance, "an")
        given = switching, {Turn(n, *c) for n, on in switching.items() for c in on.connections}
        for entry in blocked(instance):
            request = oracle.request((entry.source, entry.target), entry.protected)
            assert entry.reason == oracle.reason(request, given), seed


def test_nodes_alone_give_the_route_unless_links_run_in_parallel(tmp_path):
    path = {"from": "A", "to": "C", "wavelength": 1, "nodes": ["A", "B", "C"]}
    line = "wavelengths: 1\ndemands: [[A, C, 1]]\nlinks: [[A, B], [C, B]"
    filled = complete(loads(line + "]"), plan_from_dict({"lightpaths": [path]}))
    assert filled.lightpaths[0].links == ("A-B", "C-B")
    assert broken({"lightpaths": [path | {"nodes": ["A", "C"]}]}, loads(line + "]")) == ["route"]
    (tmp_path / "plan.json").write_text(json.dumps({"lightpaths": [path]}))
    with pytest.raises(InputError, match=r"plan.json: lightpaths\[0\].*'C-B', 'B-C'. List the"):
        verify(loads(line + ", [B, C]]"), tmp_path / "plan.json")


def test_what_only_describes_the_run_cannot_spoil_a_plan():
    odd = {"solver": {"name": "first fit"}, "seconds": "0.4 s", "seed": "x", "configurations": 3}
    assert broken(fjords_plan() | odd) == []
