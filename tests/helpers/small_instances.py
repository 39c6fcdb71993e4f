"""Instances small enough for brute force: seeded random ones, and some worked out by hand."""

import random
from dataclasses import replace
from itertools import permutations

from brute_force import possible_turns

from rwa_ampl.problem.instance import Instance, Link, Node, Switch


def build(links, demands, wavelengths=1, switching=None):
    """From text such as "AB BC>" (> marks a one-way link) and {"AC": 2}. Each word is an id."""
    made = tuple(Link(text, text[0], text[1], text.endswith(">")) for text in links.split())
    names = sorted(
        {end for link in made for end in (link.source, link.target)} | {*"".join(demands)}
    )
    return Instance(
        name="small",
        wavelengths=wavelengths,
        nodes=tuple(map(Node, names)),
        links=made,
        switching=switching or {},
        demands={tuple(pair): count for pair, count in demands.items()},
    )


RING = build("AB> BC> CD> DE> EA>", dict.fromkeys(["AC", "BD", "CE", "DA", "EB"], 1), 2)
"""The flow bound is 5, but one wavelength carries two of the requests at most."""

STAR = build(
    "AH BH CH",
    {"AB": 2, "BC": 2, "CA": 1, "AC": 1, "BA": 1},
    2,
    {"H": Switch(3, (("AH", "BH"), ("BH", "AH")))},
)
"""A hub whose switching decides everything."""


def random_instance(seed):
    """A multigraph with parallel and one-way links, random switching and budgets that fit (15)."""
    draw = random.Random(seed)
    names = list("ABCDE"[: draw.randint(3, 5)])
    ends = [(name, draw.choice(names[:i])) for i, name in enumerate(names) if i]
    one_way = 0.25
    if draw.random() < 0.3:  # rings are where wavelength continuity bites
        ends, one_way = list(zip(names, names[1:] + names[:1], strict=True)), 0.85
    ends += [draw.sample(names, 2) for _ in range(draw.randint(0, 6 - len(ends)))]
    links = tuple(
        Link(f"e{i}", s, d, draw.random() < one_way, draw.choice([100, 200, 300]))
        for i, (s, d) in enumerate(ends)
    )
    pairs = draw.sample(list(permutations(names, 2)), draw.randint(3, 6))
    instance = Instance(
        name=f"random-{seed}",
        wavelengths=draw.randint(1, 3),
        nodes=tuple(map(Node, names)),
        links=links,
        demands={pair: draw.randint(1, 3) for pair in pairs},
    )
    few = [name for name in names if len(possible_turns(instance, name)) <= 7]
    few.sort(key=lambda name: -len(possible_turns(instance, name)))
    return replace(instance, switching={n: random_switch(draw, instance, n) for n in few[:2]})


def random_switch(draw, instance, node):
    possible = [(turn.into, turn.out) for turn in possible_turns(instance, node)]
    least = max(len({connection[end] for connection in possible}) for end in (0, 1))
    given = tuple(connection for connection in possible if draw.random() < 0.5)
    budget = least + (draw.random() < 0.3)
    if len(given) >= least and draw.random() < 0.3:
        return Switch(None, given)
    return Switch(budget, None if draw.random() < 0.15 else given)
