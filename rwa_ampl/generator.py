"""Draws seeded traffic and switching on any topology, as in the paper's experiments."""

from __future__ import annotations

import math
import random
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance, Pair, Switch
from rwa_ampl.problem.plan import lit_lightpaths
from rwa_ampl.reading import check_instance
from rwa_ampl.reading.in_service import connections_used
from rwa_ampl.reading.limits import MAX_DEMANDS, MAX_NAME_LENGTH
from rwa_ampl.reading.ports import Ports, ports_by_node

MAX_LEVEL = 100
SWITCHING = ("random", "keep", "full")
TRAFFIC = {
    # Requests per pair: at level 0, and added by each further level.
    "tables": (range(5), range(5)),  # what the totals in the paper's tables show
    "text": (range(6), range(1, 6)),  # what its text says
}


def generate(
    topology: Instance,
    *,
    level: int = 2,
    seed: int = 0,
    wavelengths: int | None = None,
    traffic: str = "tables",
    switching: str = "random",
    pairs: int | None = None,
    name: str | None = None,
) -> Instance:
    """Return an instance with the topology's nodes and links, and the paper's traffic SD_level.

    For one seed, each level adds to the traffic of the level below and has the same switching.
    Traffic goes between all ordered pairs of nodes, or a random choice of `pairs` of them.
    Under duplex it is drawn once for each two nodes. The topology's other rules are kept.
    """
    _check_options(level, traffic, switching, pairs)
    nodes = [node.name for node in topology.nodes]
    busy_pairs = _pairs(nodes, pairs or MAX_DEMANDS, topology.duplex, _Random(seed, "pairs"))
    demands = _demands(busy_pairs, level, traffic, _Random(seed, "traffic"))
    instance = replace(
        topology if wavelengths is None else topology.with_wavelengths(wavelengths),
        name=_default_name(topology.name, level) if name is None else name,
        switching=_switching(topology, switching, _Random(seed, "switching")),
        demands=demands,
        protected=_protected(topology, busy_pairs, demands, _Random(seed, "protection")),
        lit=tuple(replace(lit, line=None) for lit in topology.lit),
        path=None,
    )
    check_instance(instance, "generate")
    return instance


class _Random:
    """A random stream that uses only `random()`, whose sequence no Python version changes."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._random = random.Random(f"{seed} {purpose}").random

    def below(self, count: int) -> int:
        return int(self._random() * count)

    def shuffled(self, items: Sequence[str]) -> list[str]:
        return sorted(items, key=lambda _: self._random())


def _check_options(level: int, traffic: str, switching: str, pairs: int | None) -> None:
    if not 0 <= level <= MAX_LEVEL:
        raise InputError(f"--level must be from 0 to {MAX_LEVEL}; found {level}.")
    if pairs is not None and not 1 <= pairs <= MAX_DEMANDS:
        raise InputError(f"--pairs must be from 1 to {MAX_DEMANDS:,}; found {pairs}.")
    for option, word, choices in (
        ("traffic", traffic, TRAFFIC),
        ("switching", switching, SWITCHING),
    ):
        if word not in choices:
            raise InputError(f"--{option} must be one of {', '.join(choices)}; found {word!r}.")


def _default_name(topology: str, level: int) -> str:
    suffix = f"-sd{level}"
    return re.sub(r"-sd\d+$", "", topology)[: MAX_NAME_LENGTH - len(suffix)] + suffix


def _pairs(nodes: Sequence[str], most: int, duplex: bool, draw: _Random) -> list[Pair]:
    """Return all pairs of nodes, or a sample of `most` of them by Floyd's algorithm.

    The pairs are ordered ones, except under duplex.
    """
    total = len(nodes) * (len(nodes) - 1) // (1 + duplex)
    chosen: set[int] = set()
    for last in range(max(total - most, 0), total):
        number = draw.below(last + 1)
        chosen.add(last if number in chosen else number)
    if duplex:  # the pairs are numbered (0, 1), (0, 2), (1, 2), (0, 3) and so on
        seconds = {number: (1 + math.isqrt(1 + 8 * number)) // 2 for number in chosen}
        ends = sorted((number - math.comb(second, 2), second) for number, second in seconds.items())
        return [(nodes[first], nodes[second]) for first, second in ends]
    places = (divmod(number, len(nodes) - 1) for number in sorted(chosen))
    return [(nodes[row], nodes[column + (column >= row)]) for row, column in places]


def _demands(pairs: Sequence[Pair], level: int, traffic: str, draw: _Random) -> dict[Pair, int]:
    first, further = TRAFFIC[traffic]
    counts = [0] * len(pairs)
    for choices in (first, *[further] * level):
        counts = [count + choices[draw.below(len(choices))] for count in counts]
    return {pair: count for pair, count in zip(pairs, counts, strict=True) if count}


def _protected(
    topology: Instance, pairs: Sequence[Pair], demands: Mapping[Pair, int], draw: _Random
) -> dict[Pair, int]:
    """Return how many of each pair's new requests are protected.

    A pair that has traffic in the topology keeps its protected share, rounded. Any other pair is
    protected entirely or not at all, with the protected share of all traffic as the probability.
    """
    overall = sum(topology.protected.values())
    protected = {}
    for pair in pairs if overall else ():
        listings = (pair, pair[::-1])[: 1 + topology.duplex]
        part = sum(topology.protected.get(listed, 0) for listed in listings)
        whole = sum(topology.demands.get(listed, 0) for listed in listings)
        if not whole:
            part, whole = draw.below(topology.requested) < overall, 1
        if count := (2 * demands.get(pair, 0) * part + whole) // (2 * whole):
            protected[pair] = count
    return protected


def _switching(topology: Instance, kind: str, draw: _Random) -> Mapping[str, Switch]:
    """Return the switching. A random one joins a node's k ports by k - 1 two-way connections."""
    if kind != "random":
        return topology.switching if kind == "keep" else {}
    nodes = ports_by_node((node.name for node in topology.nodes), topology.links)
    in_use, switching = defaultdict(set), {}
    for path in lit_lightpaths(topology):
        for node, connection in connections_used(path, topology.duplex):
            in_use[node].add(connection)
    for node, ports in nodes.items():
        if len(ports) > 1 and ports.entering and ports.leaving:  # else nothing can cross it
            tree = _random_tree(ports, draw)
            drawn = {pair for edge in tree for pair in (edge, edge[::-1]) if ports.allows(*pair)}
            more = in_use[node].difference(drawn)
            budget = 2 * (len(ports) - 1) + len(more)
            switching[node] = Switch(budget, tuple(sorted((*drawn, *more))))
    return switching


def _random_tree(ports: Ports, draw: _Random) -> list[tuple[str, str]]:
    """Return a tree on the ports that gives each one a usable connection, as rule (15) asks."""
    order = draw.shuffled(list(ports.neighbour))
    inward = [port for port in order if port not in ports.leaving]
    outward = [port for port in order if port not in ports.entering]
    two_way = [port for port in order if port in ports.entering and port in ports.leaving]

    def join(port: str, partners: Sequence[str]) -> tuple[str, str]:
        return port, partners[draw.below(len(partners))]

    if two_way:
        trunk = [join(two_way[index], two_way[:index]) for index in range(1, len(two_way))]
        return trunk + [join(port, two_way) for port in inward + outward]
    trunk = [(inward[0], port) for port in outward]
    return trunk + [join(port, outward) for port in inward[1:]]
