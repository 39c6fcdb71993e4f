"""Choosing the switching: the cuts' bound, the way of large networks, and stopped runs."""

from dataclasses import replace
from itertools import permutations

import pytest
from small_instances import STAR, build, random_instance
from solver_support import checked, solve, write_files

from rwa_ampl import tuning
from rwa_ampl.dive.routing import Routing
from rwa_ampl.engines.engine import Engine, OutOfTimeError
from rwa_ampl.files import shipped
from rwa_ampl.instance import Switch
from rwa_ampl.modelling.library import Library
from rwa_ampl.network import Network
from rwa_ampl.record import Record
from rwa_ampl.switching import pair_bound
from rwa_ampl.switching import search as switching
from rwa_ampl.variants.setting import Setting

ALL_PAIRS = dict.fromkeys(map("".join, permutations("ABC", 2)), 1)
HUB = build("AH BH CH", ALL_PAIRS, 10, {"H": Switch(3)})
"""Each request needs a connection of its own, so three fit. Under (13), x = 0.1 serves each."""


def bound_by_cuts(instance, models=None):
    with Engine("glpk") as engine:
        setting = Setting.of(Network(instance, "oas"), Library(models), engine)
        record, routing = Record(integral=True), Routing(setting)
        record.prove(routing.proven(routing.bound()))
        before = record.bound
        pair_bound.prove(setting, record, routing)
    return before, record.bound


def test_cuts_on_single_pairs_lower_the_bound():
    assert bound_by_cuts(HUB) == (6, 3)


def test_a_route_around_the_cuts_is_not_overlooked(monkeypatch):
    """The LP starts with the routes through H alone, but A also reaches B the long way."""
    monkeypatch.setattr(tuning, "PROMISING_ROUTES", 1)
    instance = build("AH BH CH AD> DE> EB>", ALL_PAIRS, 10, {"H": Switch(3)})
    assert bound_by_cuts(instance)[1] >= 4


def test_the_cuts_are_not_trusted_where_x_may_be_fractional(tmp_path):
    text = (shipped("models") / "oas.mod").read_text("utf-8")
    folder = write_files(tmp_path, {"oas.mod": text.replace("} binary;  ", "} >= 0, <= 1;  ")})
    assert bound_by_cuts(HUB, folder) == (6, 6)


@pytest.mark.parametrize("seed", range(12))
def test_the_way_of_large_networks_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(switching, "_FLOW_VARIABLES", 0)
    monkeypatch.setattr(tuning, "MANY_PAIRS", 0)
    plan, best = checked(replace(random_instance(seed), wavelengths=3), "oas")
    assert plan.accepted == best


def test_a_run_stopped_while_rounding_has_what_the_given_switching_achieves(monkeypatch):
    def stop(setting, record, *_):
        seen.append(record.value)
        raise OutOfTimeError

    seen, poor = [], (("AH", "CH"), ("CH", "BH"), ("BH", "AH"))
    given = replace(STAR, switching={"H": Switch(3, poor)})
    monkeypatch.setattr(switching, "round_sequentially", stop)
    plan = solve(given, "oas")
    assert (plan.status, [plan.accepted]) == ("stopped", seen)
    assert plan.accepted == solve(given, "an").accepted == 2


def test_a_given_switching_that_meets_the_bound_is_left_alone():
    for ring in ("ABC", "ACB"):
        given = tuple((f"{a}H", f"{b}H") for a, b in zip(ring, ring[1:] + ring[0], strict=True))
        instance = replace(HUB, wavelengths=1, switching={"H": Switch(3, given)})
        assert set(solve(instance, "oas").switching["H"]) == set(given)
