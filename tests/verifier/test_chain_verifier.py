"""The verifier checks regenerated lightpaths, and the reasons that allow for regenerators."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from chain_oracle import ChainOracle, final_reason, random_chain_case, random_lightpaths

from rwa_ampl.problem.instance import Instance, Link, Lit, Node, Switch
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading import loads, plan_from_dict
from rwa_ampl.verifier import complete, route_search, verify

SPUR = loads("""\
wavelengths: 3
reach_km: 250
duplex: true
regenerators: {R: 1}
links:
  - {from: A, to: X, km: 200, unavailable: 3}
  - {from: X, to: B, km: 200}
  - {from: X, to: R, km: 10}
switching: {R: {connections: []}}
demands: [[A, B, 2]]
""")


def chain(wavelength=1, nodes="AXRXB", joints=(("R", 2, 2),), **fields):
    regenerated = [dict(zip(("at", "hop", "wavelength"), j, strict=True)) for j in joints]
    ends = {"from": nodes[0], "to": nodes[-1], "nodes": list(nodes)}
    return {**ends, "wavelength": wavelength, "regenerated": regenerated, **fields}


def broken(*lightpaths, instance=SPUR, **fields):
    return sorted({v.rule for v in verify(instance, {"lightpaths": list(lightpaths), **fields})})


@pytest.mark.parametrize(
    ("path", "rules"),
    [
        (chain(km=420), []),
        (chain(nodes="BXRXA"), []),
        (chain(joints=[("R", 2, 3)]), []),
        (chain(3, "BXRXA"), []),
        (chain(3), ["unavailable"]),
        (chain(nodes="BXRXA", joints=[("R", 2, 3)]), ["unavailable"]),
        (chain(joints=[("R", 2, 1)]), ["clash"]),
        (chain(joints=[("R", 2, 4)]), ["wavelength"]),
        (chain(joints=[("R", 2, 0)]), ["wavelength"]),
        (chain(km=210), ["km"]),
        (chain(joints=[]), ["clash", "reach", "switching"]),
        (chain(joints=[("R", 1, 2)]), ["regenerator"]),
        (chain(joints=[("R", -3, 2)]), ["regenerator"]),
        (chain(joints=[("A", 0, 2)]), ["regenerator"]),
        (chain(joints=[("R", 2, 2), ("B", 4, 1)]), ["regenerator"]),
        (chain(joints=[("R", 2, 2), ("R", 2, 3)]), ["regenerator"]),
        (chain(joints=[("R", 99, 2)]), ["regenerator"]),
        (chain(nodes="AXB", joints=[("X", 1, 1)]), ["regenerator"]),
    ],
)
def test_a_chain_is_checked_segment_by_segment(path, rules):
    assert broken(path) == rules


def test_the_two_fibres_of_a_link_are_apart_without_duplex():
    assert broken(chain(joints=[("R", 2, 1)]), instance=replace(SPUR, duplex=False)) == []


def test_each_segment_keeps_within_reach():
    assert broken(chain(), instance=replace(SPUR, reach_km=209)) == ["reach"]


def test_regenerators_are_counted_with_those_of_lit_lightpaths():
    second, wide = chain(4, joints=[("R", 2, 5)]), replace(SPUR, wavelengths=5)
    assert broken(chain(), second, instance=wide) == ["regenerator"]
    assert broken(chain(), second, instance=replace(wide, regenerators={"R": 2})) == []
    [path] = complete(SPUR, plan_from_dict({"lightpaths": [chain()]})).lightpaths
    lit = Lit("A", "B", 1, path.links, regenerated=path.regenerated)
    assert broken(second, instance=replace(wide, lit=(lit,))) == ["regenerator"]
    on_its_second = replace(wide, lit=(lit,), demands={("X", "B"): 1})
    assert broken(chain(2, "XB", []), instance=on_its_second) == ["lit"]
    assert broken(chain(1, "XB", []), instance=on_its_second) == []


def test_a_protected_lightpath_is_not_regenerated():
    instance = replace(SPUR, protected={("A", "B"): 1})
    assert "regenerator" in broken(chain(backup={"nodes": ["A", "X", "B"]}), instance=instance)


def test_a_joint_takes_nothing_from_a_budget():
    instance = replace(SPUR, regenerators={"X": 1}, switching={"X": Switch(0)})
    plan = {"problem": "oas", "switching": {"X": []}, "waived": ["cover_ports"]}
    assert broken(chain(1, "AXB", [("X", 1, 1)]), instance=instance, **plan) == []


@pytest.mark.parametrize(
    ("changes", "true"),
    [
        ({}, {"no_capacity"}),  # only wavelength 3 is free to R, and the link from A lacks it
        ({"wavelengths": 5}, {"no_regenerator", "no_capacity"}),
        ({"wavelengths": 5, "regenerators": {"R": 2}}, {"no_capacity"}),
        ({"wavelengths": 5, "regenerators": {"R": 1, "X": 1}}, {"no_capacity"}),
    ],
)
def test_no_regenerator_needs_spectrum_and_no_spare_regenerator(changes, true):
    for reason in ("no_route", "out_of_reach", "no_regenerator", "no_capacity"):
        blocked = [{"from": "B", "to": "A", "count": 1, "reason": reason}]
        rules = broken(chain(), instance=replace(SPUR, **changes), blocked=blocked)
        assert rules == ([] if reason in true else ["reason"])


def test_random_plans_are_valid_and_their_reasons_agree_with_brute_force():
    seen = Counter()
    for seed in range(100):
        instance, problem, _ = random_chain_case(seed)
        draw = random.Random(seed)
        limited, turns = switching = draw.choice(list(ChainOracle(instance, problem).switchings()))
        paths = random_lightpaths(draw, instance, problem, switching, 4)
        listed = {node: [[t.into, t.out] for t in turns if t.node == node] for node in limited}
        data = Plan("", problem, 1, 0, 0, 0, tuple(paths)).to_dict()
        data = {"problem": problem, "switching": listed, "lightpaths": data["lightpaths"]}
        plan = complete(instance, plan_from_dict(data))
        assert verify(instance, plan) == []
        oracle = ChainOracle(instance, problem, paths)
        seen["joints"] += sum(len(path.regenerated) for path in paths)
        for entry in plan.blocked:
            request = oracle.request((entry.source, entry.target), entry.protected)
            seen[entry.reason] += 1
            if entry.reason != final_reason(oracle, request, switching, instance.wavelengths):
                # The verifier lets pass a chain with spare regenerators that is in its own way.
                assert entry.reason == "no_regenerator"
                assert not oracle.carries_one_more(request, switching, instance.wavelengths)
    assert min(seen[key] for key in ("joints", "no_route", "out_of_reach", "no_regenerator")) >= 3


def test_all_pairs_of_200_nodes_take_one_search_from_each_node(monkeypatch):
    names = {(x, y): f"n{x}.{y}" for x in range(20) for y in range(10)}
    ends = [(a, b) for a in names for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in names]
    links = tuple(Link(f"e{i}", names[a], names[b], km=100) for i, (a, b) in enumerate(ends))
    demands = {(a, b): 1 for a in names.values() for b in names.values() if a < b}
    sites = {name: 1 for (x, _), name in names.items() if x < 10}
    nodes = tuple(map(Node, names.values()))
    instance = Instance("grid", 96, nodes, links, {}, demands, reach_km=300, regenerators=sites)
    searches, search = [], route_search.RouteSearch.walks_from
    monkeypatch.setattr(route_search, "MOST_STEPS", 0)
    monkeypatch.setattr(
        route_search.RouteSearch,
        "walks_from",
        lambda *args, **options: searches.append(1) or search(*args, **options),
    )
    plan = complete(replace(instance, duplex=True), plan_from_dict({"lightpaths": []}))
    reasons = {(entry.source, entry.target): entry.reason for entry in plan.blocked}
    assert (reasons["n0.0", "n12.9"], reasons["n0.0", "n13.0"]) == ("no_capacity", "out_of_reach")
    assert len(searches) <= 2 * len(names)  # with the reach, and without
