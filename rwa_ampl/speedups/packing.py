"""Choose fibre-disjoint routes from a list, by packing.mod."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from rwa_ampl.modelling.flows import taken_fibres
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.configuration import Configuration, pack_greedily
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.variants.context import RunContext


def pack(
    context: RunContext,
    worth: Mapping[Route, float],
    most: Mapping[Service, int],
    gap: float,
    nodes: int,
    wavelength_class: int = 0,
) -> Configuration:
    """Return the most valuable configuration of these routes, with at most `most` a service."""
    net = context.net
    busy = taken_fibres(net, net.classes[wavelength_class])
    worth = {route: value for route, value in worth.items() if busy.isdisjoint(route)}
    routes = list(worth)
    on_fibre, of_pair, at_node = defaultdict(list), defaultdict(list), defaultdict(list)
    for number, route in enumerate(routes):
        of_pair[net.service(route)].append(number)
        for fibre in net.edges(route):
            on_fibre[fibre].append(number)
        for node in dict.fromkeys(map(net.node_of, net.chosen([route]))):
            at_node[node].append(number)
    groups = [(members, most[pair]) for pair, members in of_pair.items()]
    # A configuration enters a node at most once by each fibre, so a larger budget cannot bind.
    tight = [node for node in at_node if net.budgets[node] < len(net.entering[node])]
    groups += ((at_node[node], net.budgets[node]) for node in tight)
    groups = [(members, limit) for members, limit in groups if len(members) > limit]
    data = {
        "FIBRES": list(on_fibre),
        "ROUTES": list(range(len(routes))),
        "worth": dict(enumerate(worth.values())),
        "ROUTES_ON": on_fibre,
        "GROUPS": list(range(len(groups))),
        "ROUTES_IN": {g: members for g, (members, _) in enumerate(groups)},
        "most": {g: limit for g, (_, limit) in enumerate(groups)},
    }
    with context.engine.open(Source(context.library, ["packing"]), data) as model:
        if not model.solve(gap=gap, nodes=nodes, purpose="quick").solved:
            return pack_greedily(net, (), most, wavelength_class)
        taken = [routes[number] for number, take in model.values("Take").items() if take > 0.5]
    # An edited packing.mod may overlook a limit.
    return pack_greedily(net, taken, most, wavelength_class)
