"""The route searches agree with networkx on the expanded graph."""

import random
from itertools import pairwise, permutations

import networkx as nx
import pytest
from small_instances import build, random_instance

from rwa_ampl.instance import Switch
from rwa_ampl.network import Network
from rwa_ampl.routes import RouteFinder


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
