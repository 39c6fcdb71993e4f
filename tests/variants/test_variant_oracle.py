"""The oracle agrees with values worked out by hand, and the trials notice each kind of untruth."""

from dataclasses import replace

import brute_force
import pytest
import variant_rules
from small_instances import RING, build
from solver_support import solve
from variant_oracle import Oracle, Rule, TooLargeError
from variant_trials import Trial, draw_trial

from rwa_ampl.problem.plan import Blocked

LINE = build("AB BC", {"AC": 2, "CA": 1, "AB": 2}, 2)


def test_without_rules_it_agrees_with_the_other_brute_force():
    compared = 0
    for trial in map(draw_trial, range(40)):
        try:
            ours = replace(trial, rules={}).optimum
        except TooLargeError:
            continue
        stock = brute_force.Rules(cover_ports=trial.cover_ports)
        assert ours == brute_force.optimum(trial.instance, trial.problem, stock)
        compared += 1
    assert compared > 30


@pytest.mark.parametrize(
    ("rule", "best"),
    [
        (Rule({}), 3),  # fibre A>B carries two lightpaths, and C>A is the third
        (Rule({}, route=lambda route: len(route) == 1), 2),
        (Rule({}, wavelength=lambda routes: len(routes) == 2), 2),  # C>A goes once, the rest unlit
        (Rule({}, wavelength=lambda routes: len(routes) == 1, distinct=True), 2),
        (Rule({}, route=lambda route: len(route) == 1, distinct=True), 1),
        (Rule({}, value=lambda f: f.y.total() - 1.5 * f.lit), 0.5),
        (Rule({}, totals={"n": variant_rules.fibres}, plan=lambda f: f.total["n"] <= 3), 2),
        (Rule({}, plan=lambda f: f.y.total() > 3), None),
    ],
)
def test_values_worked_out_by_hand(rule, best):
    assert Oracle(LINE, "an", [rule]).optimum() == best


def test_each_kind_of_untruth_is_noticed():
    plan = solve(RING)
    fewer = replace(plan, lightpaths=plan.lightpaths[:3], objective=3, blocked=())
    [blocked] = plan.blocked

    def faults(plan, **rules):
        return [f.partition(":")[0] for f in Trial(RING, "an", True, rules).judge(plan).faults]

    def because(reason):
        return replace(plan, blocked=(Blocked(blocked.source, blocked.target, 1, reason),))

    assert faults(plan) == []
    assert faults(plan, cap=Rule({}, wavelength=lambda routes: len(routes) < 2)) == ["broken rule"]
    assert faults(replace(plan, objective=5)) == ["false objective"]
    assert faults(replace(fewer, status="feasible", bound=3)) == ["false bound"]
    assert faults(fewer) == ["false optimal"]
    assert faults(because("no_route")) == faults(because("rule")) == ["false reason"]
