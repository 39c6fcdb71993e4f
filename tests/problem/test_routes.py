"""The route searches agree with networkx on the expanded graph, and with enumeration."""

import os
import random
from dataclasses import replace
from itertools import pairwise, permutations
from math import inf

import networkx as nx
import pytest
from lightpath_oracle import all_lightpaths, ruled_network
from small_instances import build, random_instance
from solver_support import tune

from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.problem.routes import RouteFinder, reasons
from rwa_ampl.problem.routes.graph import Work
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.problem.routes.walks import LABELS_PER_FIBRE

SEEDS = range(int(os.environ.get("RWA_AMPL_SEEDS", "300")))


@pytest.fixture(autouse=True)
def plain(monkeypatch):
    tune(monkeypatch, "PLAIN_WORK", inf)


def least_cost(net, pair, weights):
    graph = net.expanded_graph()
    for *_, arc in graph.edges(data=True):
        arc["weight"] = weights[arc["label"]]
    starts = [port for port in graph if (port[0], port[2]) == (pair[0], "out")]
    reach = nx.multi_source_dijkstra_path_length(graph, starts) if starts else {}
    ends = [cost for port, cost in reach.items() if (port[0], port[2]) == (pair[1], "in")]
    return min(ends, default=float("inf"))


@pytest.mark.parametrize("problem", ["an", "oas", "full"])
def test_cheapest_routes_and_their_order(problem):
    for seed in range(25):
        net, draw = Network(random_instance(seed), problem), random.Random(seed)
        costs = [draw.uniform(0.1, 1) for _ in net.fibres]
        tolls = {connection: draw.random() for connection in range(len(net.ends))}
        labels = [*net.fibre_labels, *net.connection_labels]
        weights = dict(zip(labels, [*costs, *tolls.values()], strict=True))
        finder = RouteFinder(net, costs, tolls)
        for pair in permutations(net.nodes, 2):
            assert finder.cheapest(pair)[0] == pytest.approx(least_cost(net, pair, weights))
            found = list(finder.in_order(pair, 4))
            assert all(first[0] <= second[0] + 1e-9 for first, second in pairwise(found))
            for cost, route in found:
                assert net.pair(route) == pair
                assert len(set(route)) == len(route)
                paid = [costs[f] for f in route] + [tolls[c] for c in net.crossings(route)]
                assert cost == pytest.approx(sum(paid))


def test_a_closed_connection_forces_the_long_way_round():
    net = Network(build("AB BC AD DE EC", {"AC": 1}, switching={"B": Switch(2)}), "oas")
    assert net.path(RouteFinder(net).cheapest(("A", "C"))[1]) == list("ABC")
    assert net.path(RouteFinder(net, closed=net.choices).cheapest(("A", "C"))[1]) == list("ADEC")


def priced_cases():
    """A finder under awkward prices, a service, and the cost of each of its valid lightpaths."""
    for seed in SEEDS:
        net, draw = ruled_network(seed), random.Random(seed)
        prices = draw.choice([[1], [0, 0, 1], [1e-10, 1e-10, 0.3, 0.7], [0.1, 0.2, 0.3, 1, 5]])
        costs = [inf if draw.random() < 0.04 else draw.choice(prices) for _ in net.fibres]
        costs = [costs[edge] for edge in net.edge]
        tolls = {c: draw.choice(prices) for c in range(len(net.ends)) if draw.random() < 0.2}
        closed = {c for c in range(len(net.ends)) if draw.random() < 0.1}
        for service in net.services:
            paid = {
                route: sum(costs[f] for f in route)
                + sum(tolls.get(c, 0) for c in net.crossings(route))
                for route in all_lightpaths(net, service, closed=closed)
            }
            valid = {route: cost for route, cost in paid.items() if cost < inf}
            yield net, RouteFinder(net, costs, tolls, closed), service, valid


def test_the_cheapest_lightpath_is_the_cheapest_of_all_valid_ones():
    for _, finder, service, valid in priced_cases():
        best = min(valid.values(), default=inf)
        for below in (best / 2, best + 0.01, inf):
            cost, route = finder.cheapest(service, below)
            assert min(best, below) - 1e-12 <= finder.least(service, below) <= best + 1e-12
            if route or best < below:
                assert cost == pytest.approx(best, abs=1e-12) == valid[route]


@pytest.mark.parametrize(
    ("name", "value"), [("CONFLICTS", 1), ("LABELS_PER_LIGHTPATH", 8), ("LABELS_PER_FIBRE", 1)]
)
def test_a_search_that_runs_out_of_work_still_gives_a_bound(monkeypatch, name, value):
    tune(monkeypatch, name, value)
    gaps = 0
    for _, finder, service, valid in priced_cases():
        cost, route = finder.cheapest(service)
        assert finder.least(service) <= min(valid.values(), default=inf) + 1e-12
        assert cost == pytest.approx(valid[route] if route else inf)
        gaps += finder.least(service) < cost
    assert gaps


def diamonds(count):
    """A chain in which each stage is either dear or long, by a power of 2: no label dominates."""
    links, costs = [], []
    for n in range(count):
        for way, km, cost in (("dear", 0, 2**n), ("long", 2**n, 0)):
            links.append(Link(f"{way}{n}", f"n{n}", f"n{n + 1}", directed=True, km=km))
            costs.append(cost)
    nodes, pair = tuple(Node(f"n{n}") for n in range(count + 1)), ("n0", f"n{count}")
    reach = 2**count // 3
    instance = Instance("diamonds", 1, nodes, tuple(links), demands={pair: 1}, reach_km=reach)
    return Network(instance, "full"), costs, pair, 2**count - 1 - reach


def test_label_setting_is_bounded_where_the_exact_search_is_exponential():
    net, costs, pair, optimum = diamonds(40)
    finder, before = RouteFinder(net, costs), Work.done
    cost, route = finder.cheapest(pair)
    assert finder.least(pair) <= optimum <= cost < inf
    assert broken_rule(net, route) is None
    assert Work.done - before < 5 * LABELS_PER_FIBRE * len(net.fibres)


def test_a_reason_is_given_only_with_proof(monkeypatch):
    nets = [ruled_network(seed) for seed in SEEDS]
    true = [reasons(net, net.services) for net in nets]
    tune(monkeypatch, "LABELS_PER_LIGHTPATH", 3)
    hasty = [reasons(net, net.services, undecided=lambda _: "?") for net in nets]
    assert all(
        why[s] in (right[s], "?") for why, right in zip(hasty, true, strict=True) for s in why
    )
    assert hasty != true


@pytest.mark.parametrize("protected", [False, True])
@pytest.mark.parametrize(
    ("method", "arguments"),
    [("cheapest", ()), ("least", ()), ("exists", ()), ("in_order", (3,)), ("every", (50,))],
)
def test_every_search_heeds_the_time_limit(method, arguments, protected):
    def time_is_up():
        raise TimeoutError

    net = Network(build("AB BC CA", {"AB": 1}), "full")
    finder, net.check_time = RouteFinder(net), time_is_up
    with pytest.raises(TimeoutError):
        getattr(finder, method)(Service("A", "B", protected), *arguments)


def test_a_full_listing_misses_only_lightpaths_that_a_listed_one_beats():
    for net, finder, service, valid in priced_cases():
        limit = min(valid.values(), default=0) + 2.05
        listed = list(finder.in_order(service, 10_000, limit))
        assert not finder.cut_short
        assert len({route for _, route in listed}) == len(listed)
        assert all(cost == pytest.approx(valid[route]) and cost <= limit for cost, route in listed)
        assert all(first[0] <= second[0] + 1e-8 for first, second in pairwise(listed))
        for route, cost in valid.items():
            edges, chosen = set(net.edges(route)), set(net.chosen([route]))
            assert cost > limit or any(
                less <= cost + 1e-8
                and edges.issuperset(net.edges(other))
                and chosen.issuperset(net.chosen([other]))
                for less, other in listed
            )
        few = [cost for cost, _ in finder.in_order(service, 2, limit)]
        assert len(few) <= 2
        assert few[:1] == pytest.approx([cost for cost, _ in listed[:1]], abs=1e-8)


def test_every_lightpath_is_listed_or_none():
    for _, finder, service, valid in priced_cases():
        assert sorted(finder.every(service, 10_000)) == sorted(valid)
        assert not valid or finder.every(service, 0) is None


def test_the_searches_give_the_same_results_compiled(monkeypatch):
    def results():
        return [
            (
                finder.least(service, 1.5),
                finder.cheapest(service),
                list(finder.in_order(service, 30, 3)),
                finder.cut_short,
                list(finder.in_order(service, 2)),
                finder.cut_short,
            )
            for _, finder, service, _ in priced_cases()
        ]

    tune(monkeypatch, "STEPS_PER_ROUTE", 4)
    expected = results()
    tune(monkeypatch, "PLAIN_WORK", 0)
    assert results() == expected


def test_reasons_agree_with_enumeration():
    seen = set()
    for seed in SEEDS:
        net = ruled_network(seed)
        closed = {c for c in net.choices if c % 3 == 0}
        reach = [net.reach] if net.reach else []
        for service in net.services:
            steps = {
                "no_route": (Service(*service.pair), []),
                "out_of_reach": (Service(*service.pair), reach),
                "no_backup": (service, reach),
                "rule": (service, net.limits),
            }
            failed = (why for why, step in steps.items() if not all_lightpaths(net, *step, closed))
            seen.add(expected := next(failed, None))
            assert reasons(net, [service], closed) == {service: expected}
    assert len(seen) == 5


def test_a_backup_is_found_where_the_shortest_route_leaves_none():
    trap = build("AB BC CD AE EF FC BG GH HD", {"AD": 1})
    net = Network(replace(trap, protected=trap.demands), "full")
    cost, route = RouteFinder(net).cheapest(Service("A", "D", True))
    assert (cost, ["".join(net.path(leg)) for leg in net.legs(route)]) == (8, ["ABGHD", "AEFCD"])


def test_a_circuit_cannot_turn_round_in_a_loop():
    turns = (("AB", "BC"), ("BC", "AB"), ("BC", "BZ"), ("BZ", "BC"))
    loop = build("AB BC CD DE EC BZ", {"AZ": 1}, switching={"B": Switch(None, turns)})
    assert RouteFinder(Network(loop, "an")).cheapest(("A", "Z"))[0] == 7
    duplex = Network(replace(loop, duplex=True), "an")
    assert reasons(duplex, duplex.services) == {Service("A", "Z"): "no_route"}
