"""Every valid lightpath of a small network, by enumeration, and networks with random rules."""

import random
from dataclasses import replace
from itertools import combinations, pairwise

from small_instances import random_instance

from rwa_ampl.problem.instance import Instance, Link, Node, Switch
from rwa_ampl.problem.network import Limit, Network


def all_legs(net, pair, limits, closed=()):
    """Walks that stop at the target, never return to the source, and hold no fibre twice."""
    source, target = pair

    def may_turn(into, out):
        steps = [(into, out), *[(net.opposite[out], net.opposite[into])] * net.duplex]
        return all(s in net.connections and net.connections[s] not in closed for s in steps)

    def grow(walk):
        at = net.fibres[walk[-1]].head if walk else source
        if at == target:
            yield walk
            return
        for f in net.leaving[at]:
            if f in walk or net.fibres[f].head == source or (walk and not may_turn(walk[-1], f)):
                continue
            if not net.duplex or (net.opposite[f] >= 0 and net.opposite[f] not in walk):
                yield from grow((*walk, f))

    def within(walk, limit):
        use = sum(limit.fibres.get(f, 0) for f in walk)
        use += sum(limit.connections.get(net.connections[step], 0) for step in pairwise(walk))
        return use <= limit.most_for.get(pair, limit.most)

    return [walk for walk in grow(()) if all(within(walk, limit) for limit in limits)]


def all_lightpaths(net, service, limits=None, closed=()):
    legs = all_legs(net, service[:2], net.limits if limits is None else limits, closed)
    if not service.protected:
        return legs
    legs.sort(key=lambda leg: (sum(net.fibres[f].km for f in leg), len(leg), leg))
    fate = {
        leg: {x for f in leg for x in (net.fibres[f].link, *net.fibres[f].risks)} for leg in legs
    }
    return [a + b for a, b in combinations(legs, 2) if fate[a].isdisjoint(fate[b])]


def meshed_instance(draw):
    """Up to nine links and sparse switching, so that routes must loop and backups are scarce."""
    names = list("ABCDEF"[: draw.randint(4, 6)])
    ends = list(pairwise(names))
    ends += [draw.sample(names, 2) for _ in range(draw.randint(2, 9 - len(ends)))]
    links = tuple(
        Link(f"e{i}", s, d, draw.random() < 0.08, draw.choice([100, 200, 300]))
        for i, (s, d) in enumerate(ends)
    )
    demands = {tuple(draw.sample(names, 2)): draw.randint(1, 3) for _ in range(4)}
    instance = Instance("meshed", 2, tuple(map(Node, names)), links, demands=demands)
    full, switching = Network(instance, "full"), {}
    for name in draw.sample(names, 3):
        turns = [full.links_of(c) for c in range(len(full.ends)) if full.node_of(c) == name]
        kept = {frozenset(turn) for turn in turns if draw.random() < 0.35}
        given = tuple(t for t in turns if frozenset(t) in kept or draw.random() < 0.15)
        switching[name] = Switch(len(turns), given)
    return replace(instance, switching=switching)


def ruled_network(seed, small=False):
    """Any mix of duplex, reach, protection, risks and further limits."""
    draw = random.Random(seed)
    instance = random_instance(seed) if small else meshed_instance(draw)
    links = [
        replace(link, risks=tuple(risk for risk in "xy" if draw.random() < 0.15))
        for link in instance.links
    ]
    wanted = {pair: draw.randint(0, count) for pair, count in instance.demands.items()}
    instance = replace(
        instance,
        links=tuple(links),
        duplex=draw.random() < 0.5,
        reach_km=draw.choice([None, None, 400, 700]),
        protected={pair: n for pair, n in wanted.items() if n} if draw.random() < 0.7 else {},
    )
    net = Network(instance, draw.choice(["an", "an", "oas", "full"]))
    for number in range(draw.choice([0, 0, 1, 2])):
        fibres = {f: draw.choice([0, 1, 1, 2, 6]) for f in range(len(net.fibres))}
        turns = {c: draw.choice([1, 3, 6]) for c in range(len(net.ends)) if draw.random() < 0.3}
        special = {pair: draw.choice([-1, 0, 3, 99]) for pair in net.demands if draw.random() < 0.3}
        net.limits += (Limit(f"Rule{number}", fibres, turns, draw.randint(4, 8), special),)
    return net
