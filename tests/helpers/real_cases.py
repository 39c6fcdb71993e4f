"""Seeded small instances with random mixes of a real network's rules, and plans to keep."""

import random
from collections import Counter, namedtuple
from dataclasses import replace
from itertools import permutations

from brute_force import possible_turns
from real_oracle import Oracle
from small_instances import random_switch

from rwa_ampl.problem.instance import Grid, Instance, Link, Lit, Node
from rwa_ampl.problem.plan import Backup, Lightpath, Plan

Case = namedtuple("Case", "instance problem keep")
"""`keep` is a Plan, or None."""


def random_case(seed):
    draw = random.Random(f"real {seed}")
    problem = ("an", "oas", "full")[seed % 3]
    instance = random_instance(draw, seed)
    switching = draw.choice(list(Oracle(instance, problem).switchings()))
    if draw.random() < 0.4:
        for _ in range(draw.randint(1, 3)):
            instance = _with_one_more_lit(draw, Oracle(instance, problem), switching)
    kept = []
    if draw.random() < 0.35:
        for _ in range(draw.randint(1, 4)):
            kept += _one_more_kept(draw, Oracle(instance, problem, kept), switching)
    return Case(instance, problem, plan_of(instance, problem, kept) if kept else None)


def plan_of(instance, problem, lightpaths):
    """Enough of a plan to keep."""
    count = len(lightpaths)
    return Plan(instance.name, problem, instance.wavelengths, *[count] * 3, tuple(lightpaths))


def random_instance(draw, seed):
    names = list("ABCDE"[: draw.randint(3, 5)])
    duplex, wavelengths = draw.random() < 0.45, draw.randint(1, 3)
    links = _links(draw, names, wavelengths, duplex)
    pairs = draw.sample(list(permutations(names, 2)), draw.randint(2, 5))
    demands = {pair: draw.randint(1, 3) for pair in pairs}
    share = draw.choice([0, 0.4, 0.8])
    instance = Instance(
        name=f"real-{seed}",
        wavelengths=wavelengths,
        nodes=tuple(map(Node, names)),
        links=links,
        demands=demands,
        protected={p: draw.randint(1, n) for p, n in demands.items() if draw.random() < share},
        duplex=duplex,
        grid=Grid(193.1, draw.choice([50, -100])) if draw.random() < 0.3 else None,
    )
    if all(link.km is not None for link in links) and draw.random() < 0.5:
        instance = replace(instance, reach_km=draw.choice([200, 300, 400, 500, 700]))
    few = [name for name in names if len(possible_turns(instance, name)) <= 7]
    few.sort(key=lambda name: -len(possible_turns(instance, name)))
    switching = {}
    for node in few[:2]:
        switch = random_switch(draw, instance, node)
        if duplex and switch.connections and draw.random() < 0.7:  # or little could cross
            possible = {(turn.into, turn.out) for turn in possible_turns(instance, node)}
            mirrored = possible & {*switch.connections, *(c[::-1] for c in switch.connections)}
            budget = switch.budget and switch.budget + draw.randint(0, 2)
            switch = replace(switch, budget=budget, connections=tuple(sorted(mirrored)))
        switching[node] = switch
    return replace(instance, switching=switching)


def _links(draw, names, wavelengths, duplex):
    ends = list(zip(names, names[1:] + names[:1], strict=True))
    if draw.random() < 0.3:
        ends = [(name, draw.choice(names[:i])) for i, name in enumerate(names) if i]
    ends += [draw.sample(names, 2) for _ in range(draw.randint(0, min(3, 7 - len(ends))))]
    one_way = draw.choice([0, 0.15] if duplex else [0, 0.2, 0.8])
    unavailable, risky = draw.choice([0, 0, 0.2, 0.4]), draw.choice([0, 0.3])
    lengths = [0, 100, 100, 200, 200, 300] + [None] * (draw.random() < 0.15)
    return tuple(
        Link(
            f"e{number}",
            source,
            target,
            directed=draw.random() < one_way,
            km=draw.choice(lengths),
            risks=tuple(risk for risk in ("duct", "e0") if draw.random() < risky),
            unavailable=frozenset(n + 1 for n in range(wavelengths) if draw.random() < unavailable),
        )
        for number, (source, target) in enumerate(ends)
    )


def _free(draw, oracle, services, switching):
    """A wavelength, and those of the services that fit on it."""
    wavelength = draw.randint(1, oracle.instance.wavelengths)
    taken = oracle.taken(wavelength)
    fit = (s for s in services if taken.isdisjoint(oracle.holds(s)))
    return wavelength, [service for service in fit if oracle.is_open(service, switching)]


def _with_one_more_lit(draw, oracle, switching):
    instance = oracle.instance
    pair = draw.sample([node.name for node in instance.nodes], 2)
    wavelength, services = _free(draw, oracle, [(r,) for r in oracle.routes(pair)], switching)
    if not services:
        return instance
    lit = Lit(*pair, wavelength, tuple(hop.link for hop in draw.choice(services)[0]))
    return replace(instance, lit=(*instance.lit, lit))


def _one_more_kept(draw, oracle, switching):
    left = list(Counter(oracle.wanted) - oracle.kept)
    if not left:
        return []
    request = draw.choice(left)
    if oracle.instance.duplex and draw.random() < 0.5:
        request = request._replace(pair=request.pair[::-1])
    wavelength, services = _free(draw, oracle, oracle.services(request), switching)
    if not services:
        return []
    first, *second = (
        ((route[0].tail, *(hop.head for hop in route)), tuple(hop.link for hop in route))
        for route in draw.choice(services)
    )
    return [Lightpath(*request.pair, wavelength, *first, Backup(*second[0]) if second else None)]
