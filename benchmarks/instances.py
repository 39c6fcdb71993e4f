"""The generated instances. The same seed gives the same instances."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import topohub

from benchmarks.congestion import least_load
from rwa_ampl import Instance, generate
from rwa_ampl.problem.instance import Link, Node

TOPOLOGIES = (  # SNDlib's, from 12 nodes to 50
    "polska",
    "nobel-germany",
    "geant",
    "janos-us",
    "nobel-eu",
    "india35",
    "cost266",
    "germany50",
)
LOADS = {"light": 1.25, "tight": 1.0, "heavy": 0.5}
"""W, as a multiple of the least load that carries all routable traffic."""

_SWEEP_PAIRS = 700  # larger networks have traffic between this many random pairs


@dataclass(frozen=True)
class Case:
    instance: Instance
    problem: str
    load: str


def sweep_cases(seed: int = 0, topologies: Iterable[str] = TOPOLOGIES) -> Iterator[Case]:
    """Each topology as `an` and `full` at each load, each time with new traffic and switching."""
    for name, problem, load in itertools.product(topologies, ("an", "full"), LOADS):
        own_seed = int(random.Random(f"{seed} {name} {problem} {load}").random() * 1e9)
        instance = generate(sndlib(name), level=1, seed=own_seed, pairs=_SWEEP_PAIRS, name=name)
        wavelengths = math.ceil(LOADS[load] * least_load(instance, problem) - 1e-6)
        yield Case(replace(instance, wavelengths=wavelengths), problem, load)


def multiplied(instance: Instance, factor: int) -> Instance:
    """The same network with so many times the wavelengths and the traffic.

    Each wavelength becomes a block of them, unavailable or lit wherever it was.
    """

    def block(wavelength: int) -> range:
        return range(factor * (wavelength - 1) + 1, factor * wavelength + 1)

    return replace(
        instance,
        name=f"{instance.name}-x{factor}",
        wavelengths=factor * instance.wavelengths,
        demands={pair: factor * count for pair, count in instance.demands.items()},
        protected={pair: factor * count for pair, count in instance.protected.items()},
        links=tuple(
            replace(link, unavailable=frozenset().union(*map(block, link.unavailable)))
            for link in instance.links
        ),
        lit=tuple(replace(x, wavelength=n) for x in instance.lit for n in block(x.wavelength)),
    )


def germany50(seed: int = 0) -> Instance:
    """SNDlib's 50 nodes and 88 links, with about 2,700 requests, of which two thirds fit."""
    topology = sndlib("germany50")
    return generate(
        topology, level=1, seed=seed, wavelengths=40, pairs=_SWEEP_PAIRS, name=topology.name
    )


def hundred_nodes(seed: int = 0) -> Instance:
    """A 10 x 10 grid with 20 random diagonals: 400 fibres, about 10,000 requests, and W = 80."""
    across = [(node, node + 1) for node in range(100) if node % 10 < 9]
    down = [(node, node + 10) for node in range(90)]
    draw = random.Random(seed).random
    diagonals = sorted(((a, b + 10) for a, b in across if a < 90), key=lambda _: draw())
    topology = _topology("grid100", across + down + diagonals[:20])
    return generate(topology, level=0, seed=seed, wavelengths=80, pairs=5000, name=topology.name)


def five_hundred_nodes(seed: int = 0) -> Instance:
    """A Gabriel graph from topohub, with about 2,000 fibres and 3,000 requests, and W = 96."""
    edges = topohub.get("gabriel/500/0")["edges"]
    topology = _topology("gabriel500", ((edge["source"], edge["target"]) for edge in edges))
    drawn = generate(topology, level=0, seed=seed, wavelengths=96, pairs=3700, name=topology.name)
    return replace(drawn, demands=dict.fromkeys(drawn.demands, 1))


def sndlib(name: str, lengths: bool = False) -> Instance:
    return from_topohub(f"sndlib/{name}", lengths)


def from_topohub(key: str, lengths: bool = False) -> Instance:
    """A topology such as "topozoo/TataNld", with no traffic yet."""
    edges = topohub.get(key)["edges"]
    km = {(edge["source"], edge["target"]): max(round(edge["dist"]), 1) for edge in edges}
    topology = _topology(key.partition("/")[2], km)
    if not lengths:
        return topology
    links = zip(topology.links, sorted(km), strict=True)
    return replace(topology, links=tuple(replace(link, km=km[ends]) for link, ends in links))


def _topology(name: str, edges: Iterable[tuple[int, int]]) -> Instance:
    ends = sorted(edges)
    nodes = tuple(Node(f"n{number}") for number in sorted(set(itertools.chain(*ends))))
    links = tuple(Link(f"n{a}-n{b}", f"n{a}", f"n{b}") for a, b in ends)
    return Instance(name, 1, nodes, links)
