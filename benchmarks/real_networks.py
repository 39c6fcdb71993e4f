"""Generated instances with the rules of a real network, on SNDlib's topologies and lengths."""

from __future__ import annotations

import random
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

import networkx as nx

from benchmarks.instances import sndlib
from benchmarks.peers.assignment import as_plan
from benchmarks.peers.first_fit import first_fit
from benchmarks.peers.routes import shortest_routes
from rwa_ampl import Instance, generate
from rwa_ampl.problem.instance import Lit
from rwa_ampl.problem.network import Network

Rule = Callable[[Instance, random.Random], Instance]


def real_networks(seed: int = 0) -> Iterator[Instance]:
    """One for each rule, and one with them all. Each has more traffic than it can carry."""
    kinds: dict[str, tuple[str, int, int, tuple[Rule, ...]]] = {
        # The topology, W, the pairs with traffic, and the rules.
        "reach": ("germany50", 32, 600, (with_reach,)),
        "duplex": ("germany50", 48, 600, (_duplex,)),
        "lit": ("nobel-eu", 16, 200, (_unavailable, _lit)),
        "protected": ("cost266", 24, 200, (with_protection,)),
        "all": ("cost266", 48, 200, (_duplex, with_reach, _unavailable, _lit, with_protection)),
    }
    for kind, (topology, wavelengths, pairs, rules) in kinds.items():
        draw = random.Random(f"{seed} {kind}")
        instance = generate(
            replace(sndlib(topology, lengths=True), duplex=_duplex in rules),
            level=0,
            seed=int(draw.random() * 1e9),
            wavelengths=wavelengths,
            pairs=pairs,
            name=f"{topology}-{kind}",
        )
        for rule in rules:
            instance = rule(instance, draw)
        yield instance


def _duplex(instance: Instance, draw: random.Random) -> Instance:
    return replace(instance, duplex=True)


def with_reach(instance: Instance, draw: random.Random) -> Instance:
    """Nine pairs in ten have a route within it, where the switching is full."""
    graph: nx.Graph[str] = nx.Graph()
    graph.add_weighted_edges_from((x.source, x.target, x.km or 0.0) for x in instance.links)
    shortest = [nx.dijkstra_path_length(graph, *pair) for pair in instance.demands]
    return replace(instance, reach_km=round(statistics.quantiles(shortest, n=10)[-1]))


def _unavailable(instance: Instance, draw: random.Random) -> Instance:
    """One link in five lacks the lowest sixth of the band."""
    band = frozenset(range(1, instance.wavelengths // 6 + 1))
    links = (replace(x, unavailable=band) if draw.random() < 0.2 else x for x in instance.links)
    return replace(instance, links=tuple(links))


def _lit(instance: Instance, draw: random.Random) -> Instance:
    """What is left of other traffic that first fit placed: a third of it, scattered."""
    earlier = generate(
        instance, level=0, seed=int(draw.random() * 1e9), switching="keep", pairs=150
    )
    net = Network(earlier, "an")
    paths = as_plan(net, "first-fit", first_fit(net, shortest_routes(net))).lightpaths
    lit = (Lit(p.source, p.target, p.wavelength, p.links) for p in paths if draw.random() < 1 / 3)
    return replace(instance, lit=tuple(lit))


def with_protection(instance: Instance, draw: random.Random) -> Instance:
    """A third of the pairs are protected, and at one node in six two links share a duct."""
    ducts: dict[str, tuple[str, ...]] = {link.id: () for link in instance.links}
    for node in instance.nodes:
        ports = [link.id for link in instance.links if node.name in (link.source, link.target)]
        if len(ports) > 2 and draw.random() < 1 / 6:
            for link in sorted(ports, key=lambda _: draw.random())[:2]:
                ducts[link] += (f"duct-{node.name}",)
    return replace(
        instance,
        links=tuple(replace(link, risks=ducts[link.id]) for link in instance.links),
        protected={pair: n for pair, n in instance.demands.items() if draw.random() < 1 / 3},
    )
