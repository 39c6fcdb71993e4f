"""The bounds that hold for every switching: cuts for single pairs, and the flow model."""

import math
from dataclasses import replace
from itertools import permutations

import pytest
from brute_force import Rules, optimum
from small_instances import build, random_instance
from solver_support import tune, write_files

from rwa_ampl.bounds import flow_mip, pair_cuts
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.engine import Engine
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Switch
from rwa_ampl.problem.network import Network
from rwa_ampl.support.files import shipped
from rwa_ampl.variants.context import RunContext

ALL_PAIRS = dict.fromkeys(map("".join, permutations("ABC", 2)), 1)
HUB = build("AH BH CH", ALL_PAIRS, 10, {"H": Switch(3)})
"""Each request needs a connection of its own, so three fit. Under (13), x = 0.1 serves each."""


def bound_by_cuts(instance, models=None):
    with Engine("glpk") as engine:
        context = RunContext.of(Network(instance, "oas"), Library(models), engine)
        incumbent, routing = Incumbent(integral=True), RoutingLP(context)
        incumbent.prove(routing.proven(routing.bound()))
        before = incumbent.bound
        pair_cuts.prove(context, incumbent, routing.exact_duals.prices)
    return before, incumbent.bound


def test_cuts_on_single_pairs_lower_the_bound():
    assert bound_by_cuts(HUB) == (6, 3)


def test_a_route_around_the_cuts_is_not_overlooked(monkeypatch):
    """The LP starts with the routes through H alone, but A also reaches B the long way."""
    tune(monkeypatch, "PAIR_ROUTES", 1)
    instance = build("AH BH CH AD> DE> EB>", ALL_PAIRS, 10, {"H": Switch(3)})
    assert bound_by_cuts(instance)[1] >= 4


def test_the_cuts_are_not_trusted_where_x_may_be_fractional(tmp_path):
    text = (shipped("models") / "oas.mod").read_text("utf-8")
    folder = write_files(tmp_path, {"oas.mod": text.replace("} binary;  ", "} >= 0, <= 1;  ")})
    assert bound_by_cuts(HUB, folder) == (6, 6)


def flow_lp(instance, models=None):
    with Engine("glpk") as engine:
        context = RunContext.of(Network(instance, "oas"), Library(models), engine)
        with flow_mip._open(context, flow_mip._models(context), integer_y=False) as model:
            return model.solve(relax=True).objective


def bound_by_branching(instance, problem, models=None, switching=None):
    with Engine("glpk") as engine:
        context = RunContext.of(Network(instance, problem), Library(models), engine)
        incumbent = Incumbent(integral=True)
        flow_mip.branch(context, incumbent, 1000, switching)
    return incumbent.bound


def test_the_cuts_for_two_hops_tighten_the_flow_lp():
    assert flow_lp(HUB) == pytest.approx(3)


def test_those_cuts_are_left_out_where_a_pair_may_get_more_than_it_asks(tmp_path):
    """Three connections can then carry ten lightpaths each."""
    text = (shipped("models") / "master.mod").read_text("utf-8")
    folder = write_files(tmp_path, {"master.mod": text.replace("<= T[s,d];", "<= 99 * T[s,d];")})
    assert flow_lp(HUB, folder) == pytest.approx(30)


def test_a_flow_may_return_to_its_source_if_a_load_is_wanted(tmp_path):
    """Only a route that goes round the triangle first can put a lightpath on C>A."""
    instance = build("AB BC CA AD", {"AD": 1}, 1, {"A": Switch(6)})
    folder = write_files(tmp_path, {"master.add.mod": "s.t. Busy: load['C>A'] >= 1;"})
    assert flow_lp(instance, folder) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("switching", [None, frozenset()], ids=["y integer", "y continuous"])
def test_branching_never_cuts_off_the_optimum(seed, switching):
    instance = replace(random_instance(seed), wavelengths=3)
    bound = bound_by_branching(instance, "oas", switching=switching)
    assert optimum(instance, "oas", Rules()) <= bound < math.inf


def test_branching_sees_a_variants_own_integers():
    """Two groups of three requests share a fibre of four wavelengths, so only one group fits."""
    instance = build("AB BC", {"AB": 3, "AC": 3}, 4, {})
    assert bound_by_branching(instance, "an", "all-or-nothing") == 3
