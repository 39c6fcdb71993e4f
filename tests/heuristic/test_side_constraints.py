"""Rules that stay in pricing get as far as the same rules where the route search knows them."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations

import pytest

from rwa_ampl import solve
from rwa_ampl.engines.engine import Engine
from rwa_ampl.heuristic import bounding
from rwa_ampl.heuristic.learned_limit import learn_limit
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.flows import SMALL_PRICING
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.instance import Instance, Link, Node
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.variants.context import RunContext

LABELS = """
var come {FIBRES} >= 0, <= LIMIT;
s.t. First {l in FIBRES}: come[l] >= SPAN[l] * lit[l];
s.t. Next {k in CONNECTIONS}: come[fibre_out[k]]
    >= come[fibre_in[k]] + SPAN[fibre_out[k]] * lit[k] - LIMIT * (1 - lit[k]);
"""
HOPS = "param one {FIBRES} := 1;" + LABELS.replace("SPAN", "one").replace("LIMIT", "2")
KM = LABELS.replace("SPAN", "km").replace("LIMIT", "1400")
SYMMETRIC = "s.t. Symmetric {(s,d) in SD: (d,s) in SD}: a[s,d] = a[d,s];"


def wheel(wavelengths=4):
    """A ring of eight with three chords, too large for exact pricing to do the work."""
    draw, names = random.Random(1), list("ABCDEFGH")
    ends = [*pairwise([*names, "A"]), "AD", "BF", "CG"]
    links = tuple(Link(s + d, s, d, km=draw.randrange(300, 1200)) for s, d in ends)
    demands = {pair: draw.randint(1, 2) for pair in permutations(names, 2)}
    instance = Instance("wheel", wavelengths, tuple(map(Node, names)), links, demands=demands)
    assert flows.size(Network(instance, "full")) > SMALL_PRICING
    return instance


def variant(folder, **files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / f"{name}.add.mod").write_text(text)
    return folder


@pytest.fixture(autouse=True)
def without_column_generation(monkeypatch):
    monkeypatch.setattr(bounding, "price_and_branch", lambda *_: None)


@pytest.mark.parametrize(
    ("rule", "refuses"),
    [
        (HOPS, lambda net, route: len(route) > 2),
        (KM, lambda net, route: sum(net.fibres[f].km for f in route) > 1400),
        (SYMMETRIC, lambda net, route: False),
        ("s.t. Cap: sum {(s,d) in SD} a[s,d] <= 2;", lambda net, route: False),
    ],
    ids=["hops", "km", "symmetric", "cap"],
)
def test_a_limit_is_learned_only_where_there_is_one(tmp_path, rule, refuses):
    with Engine("glpk") as engine:
        net = Network(wheel(), "full")
        context = RunContext.of(net, Library(variant(tmp_path, pricing=rule)), engine)
        limit = learn_limit(context)
    routes = [route for pair in net.demands for _, route in RouteFinder(net).in_order(pair, 4)]
    net.limits = (limit,) if limit else ()
    assert [bool(broken_rule(net, r)) for r in routes] == [refuses(net, r) for r in routes]


def test_a_limit_in_pricing_loses_nothing(tmp_path):
    on_routes = "s.t. Far: sum {l in FIBRES} km[l] * takes[l] <= 1400;"
    known = solve(wheel(9), "full", models=variant(tmp_path / "route", route=on_routes))
    plan = solve(wheel(9), "full", models=variant(tmp_path / "pricing", pricing=KM))
    assert plan.accepted == known.accepted == known.bound < solve(wheel(9), "full").accepted
    assert plan.bound >= known.bound


def test_a_route_rule_in_pricing_that_is_no_limit_loses_little(tmp_path, monkeypatch):
    monkeypatch.undo()
    in_pricing = (
        "s.t. Off {(s,d) in SD, l in USABLE[s,d] inter FIBRES: T[s,d] = 1 and km[l] > 700}:"
        "alpha[s,d,l] = 0;"
    )
    on_routes = (
        "s.t. Off {l in FIBRES: km[l] > 700}:"
        "takes[l] + sum {(s,d) in SD: T[s,d] = 1} serves[s,d] <= 1;"
    )
    known = solve(wheel(9), "full", models=variant(tmp_path / "route", route=on_routes))
    plan = solve(wheel(9), "full", models=variant(tmp_path / "pricing", pricing=in_pricing))
    assert 0.98 * known.accepted <= plan.accepted <= known.accepted == known.bound <= plan.bound


def test_the_dive_reaches_the_bound_of_a_rule_that_ties_routes_together(tmp_path):
    plan = solve(wheel(), "full", models=variant(tmp_path, pricing=SYMMETRIC))
    carried = Counter((path.wavelength, path.source, path.target) for path in plan.lightpaths)
    assert all(count == carried[w, d, s] for (w, s, d), count in carried.items())
    assert plan.accepted >= plan.bound - 1 > 0  # the count is even


def test_an_entry_that_opens_fibres_gives_what_unavailable_wavelengths_give(tmp_path):
    folder = variant(
        tmp_path,
        master="param on {CONFIGS} default 0; s.t. Band: sum {c in CONFIGS} on[c] * z[c] <= 2;",
        pricing="var on binary; s.t. On {l in FIBRES: km[l] > 800}: on >= lit[l];",
    )
    instance = wheel(6)
    unavailable = frozenset(range(3, 7))
    links = tuple(replace(x, unavailable=unavailable) if x.km > 800 else x for x in instance.links)
    known = solve(replace(instance, links=links), "full")
    assert solve(instance, "full", models=folder).accepted == known.accepted == known.bound
    assert known.bound < solve(instance, "full").accepted
