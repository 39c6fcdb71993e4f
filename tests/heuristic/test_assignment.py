"""First fit, ejection chains, the Lagrangian bound and shortening, each without a model."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest
from real_cases import random_case
from real_oracle import Oracle
from small_instances import RING, build

import rwa_ampl
from rwa_ampl.bounds.lagrangian import LagrangianRelaxation
from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.ejection_chains import EjectionChains
from rwa_ampl.heuristic.shortening import shorten
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.reading import kept_lightpaths
from rwa_ampl.support.compiling import compiled

FIXED_SWITCHING = [seed for seed in range(90) if seed % 3 != 1]


def network(seed):
    instance, problem, keep = random_case(seed)
    return Network(
        instance, problem, kept=kept_lightpaths(instance, keep, problem, None) if keep else ()
    )


def all_routes(net):
    finder = RouteFinder(net)
    return lambda service: {r: min(cost / 9, 1) for cost, r in finder.in_order(service, 8)}


def assigned(net, patience, seed=0):
    assignment = Assignment(net, net.wavelengths, {})
    wanted = Counter(net.services) - assignment.carried()
    chains(assignment, seed).run(list(filter(all_routes(net), wanted.elements())), patience)
    return assignment


def chains(assignment, seed=0):
    net, draws = assignment.net, random.Random(seed)
    return EjectionChains(assignment, net.service, all_routes(net), draws, lambda placed: None)


def assert_no_clash(net, placed):
    held = Counter((fibre, w) for route, w in placed for fibre in net.held(route))
    assert all(n == 1 and w < net.wavelengths for (_, w), n in held.items())
    assert not any(net.taken[fibre] >> w & 1 for fibre, w in held)


@pytest.fixture(params=["plain", "compiled"])
def either_loop(request, monkeypatch):
    monkeypatch.setattr(
        EjectionChains, "plain_moves", -math.inf if request.param == "plain" else math.inf
    )


def test_an_ejection_chain_moves_a_lightpath_that_is_in_the_way(either_loop):
    net = Network(build("AB BC", {"AB": 1, "BC": 1, "AC": 1}, 2), "full")
    ab, bc, ac = RouteFinder(net).cheapest_routes(net.services)
    assignment = Assignment(net, 2, {Configuration((ab,)): 1, Configuration((bc,)): 1})
    assert assignment.first_fit(ac, 1) == 0
    chains(assignment).run([Service("A", "C")], 1)
    assert assignment.configurations() == {Configuration((ac,)): 1, Configuration.of([ab, bc]): 1}


def test_an_ejection_chain_keeps_off_what_is_unavailable_lit_or_kept(either_loop):
    for net in map(network, FIXED_SWITCHING[:30]):
        assignment = assigned(net, patience=0.3)
        assert_no_clash(net, assignment.placed)
        assert assignment.carried() <= Counter(net.services)
        again = Assignment(net, net.wavelengths, assignment.configurations())
        assert_no_clash(net, again.placed)
        assert again.configurations() == assignment.configurations()


def test_compiled_or_not_the_plan_is_the_same(monkeypatch):
    net, plans = Network(replace(rwa_ampl.load("nsfnet"), wavelengths=12), "an"), []
    for plain_moves in (-math.inf, math.inf):
        monkeypatch.setattr(EjectionChains, "plain_moves", plain_moves)
        plans.append(assigned(net, patience=2).placed)
    assert plans[0] == plans[1]
    assert len(plans[0]) > 100


def test_a_kernel_compiles_where_no_cache_can_be_kept():
    double = eval("lambda number: 2 * number")  # it has no file, so numba finds no folder for it
    assert compiled(double)(21) == 42


def test_weights_that_grow_without_end_do_no_harm():
    """One of the ring's five requests never fits, so each weight is halved many times."""
    net = Network(RING, "an")
    placed = assigned(net, patience=5000).placed
    assert len(placed) == 4
    assert_no_clash(net, placed)


def test_two_short_requests_from_the_reserve_replace_a_long_one(either_loop):
    net = Network(build("AB BC", {"AC": 1, "AB": 1, "BC": 1}), "full")
    (ac, ab, bc), services = RouteFinder(net).cheapest_routes(net.services), list(net.services)
    assignment = Assignment(net, 1, {Configuration((ac,)): 1})
    reserve = dict(zip(services, (0, 0, 1), strict=True))
    chains(assignment).run([services[1]], 1, reserve=reserve)
    assert sorted(assignment.placed) == sorted([(ab, 0), (bc, 0)])


def test_the_lagrangian_bound_holds_after_every_round():
    tight = 0
    for seed in FIXED_SWITCHING:
        instance, problem, keep = random_case(seed)
        optimum = Oracle(instance, problem, keep.lightpaths if keep else ()).optimum()
        relaxation = LagrangianRelaxation(network(seed))
        relaxation.converge(lambda: None)
        assert relaxation.bound >= optimum - 1e-9, seed  # it is the least of all rounds
        tight += relaxation.bound < optimum + 1
    assert tight >= 0.85 * len(FIXED_SWITCHING)


@pytest.mark.parametrize(("problem", "lp"), [("an", 2182), ("full", 2683)])
def test_the_lagrangian_bound_is_as_tight_as_the_routing_lp(problem, lp):
    relaxation = LagrangianRelaxation(Network(rwa_ampl.load("usanet"), problem))
    relaxation.converge(lambda: None)
    assert int(relaxation.bound) == lp


def triangle(km, wavelengths=1, **more):
    instance = build("AB BC CA", {"AB": 2}, wavelengths)
    links = tuple(replace(link, km=k) for link, k in zip(instance.links, km, strict=True))
    net = Network(replace(instance, links=links, **more), "full")
    return net, net.route_along("A", ["AB"]), net.route_along("A", ["CA", "BC"])


def test_short_means_km_where_all_links_have_them_and_else_hops():
    for km, by_hops in (((500, 100, 100), False), ((500, 100, None), True)):
        net, direct, around = triangle(km, wavelengths=2)
        both = {Configuration.of([direct, around]): 1}
        best = Configuration((direct if by_hops else around,))
        assert shorten(net, both, net.services) == {best: 2}


def test_shortening_needs_room_and_drops_the_longest_surplus():
    net, direct, around = triangle((100, 100, 100))
    both = {Configuration.of([direct, around]): 1}
    assert shorten(net, both, net.services) == both
    assert shorten(net, both, {Service("A", "B"): 1}) == {Configuration((direct,)): 1}


def test_shortening_carries_the_same_and_never_lengthens():
    for net in map(network, FIXED_SWITCHING):
        before = assigned(net, patience=0.3)
        shortened = shorten(net, before.configurations(), before.carried())
        after = Assignment(net, net.wavelengths, shortened)
        assert_no_clash(net, after.placed)
        assert after.carried() == before.carried()
        in_km = all(fibre.km is not None for fibre in net.fibres)
        old, new = (
            sum(net.fibres[f].km if in_km else 1 for route, _ in a.placed for f in route)
            for a in (before, after)
        )
        assert new <= old + 1e-6
