"""The summary of a plan says what is true about its blocked requests and its regenerators."""

from dataclasses import replace

from small_instances import build
from solver_support import solve

from rwa_ampl.cli.output import figure, summary
from rwa_ampl.problem.instance import Switch
from rwa_ampl.problem.plan import Blocked, Lightpath, Regeneration


def test_the_switching_is_blamed_only_where_it_is_the_cause():
    closed = {"B": Switch(None, ())}
    instance = build("AB BC DC>", {"AC": 1, "CD": 2, "AE": 1}, switching=closed)
    text = summary(solve(instance))
    assert "1, no route under this switching: A > C (1)\n" in text
    assert "3, no route: C > D (2), A > E (1)\n" in text
    assert "switching" not in summary(solve(instance, "full"))
    one_way = replace(build("AB>", {"AB": 1}), duplex=True)
    assert "1, no route: A > B (1)\n" in summary(solve(one_way))


def test_small_and_nearly_whole_values_are_printed_as_they_are():
    assert [figure(v) for v in (5e-6, 11.99966, -0.0, 0.1 + 0.2)] == [
        "5e-06",
        "11.99966",
        "0",
        "0.3",
    ]


def test_regenerators_are_counted():
    instance = build("AB BC", {"AC": 2})
    path = Lightpath("A", "C", 1, ("A", "B", "C"), ("AB", "BC"))
    plan = replace(
        solve(instance),
        network=replace(instance, regenerators={"B": 1, "C": 2}),
        lightpaths=(replace(path, regenerated=(Regeneration("B", 1, 1),)),),
        blocked=(Blocked("A", "C", 1, "no_regenerator"),),
    )
    assert "regenerated 1 of the lightpaths; 1 of 3 regenerators are in use" in summary(plan)
    assert "1, no free regenerator: A > C (1)" in summary(plan)
