"""Searches for routes, so that the verifier can test why a request is blocked."""

from __future__ import annotations

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from rwa_ampl.problem.instance import Pair
from rwa_ampl.reading.occupancy import Occupancy

MOST_STEPS = 2_000_000
"""The most fibres that one test may follow. Finding risk-disjoint routes is NP-hard."""

Step = tuple[str, str]
"""A fibre, as (link, the node that it leads to)."""

Spectrum = Mapping[str, Mapping[Step, int]]
"""For each node, the fibres that leave it, each with its free wavelengths as the bits of an int."""


class Walk(NamedTuple):
    """A sequence of fibres, stored as the last fibre and the walk before it.

    It keeps to the switching. Under duplex it may still come back along one of its links, and is
    then not a route.
    """

    length: float
    last: Step
    before: Walk | None
    wavelengths: int = 1
    """The bits of wavelengths that are free all along it."""

    def steps(self) -> list[Step]:
        """Return its steps, from the last to the first."""
        walk, steps = self, [self.last]
        while walk.before is not None:
            walk = walk.before
            steps.append(walk.last)
        return steps


class _Candidate(NamedTuple):
    """The shortest walk that avoids the banned fibres."""

    length: float
    steps: tuple[Step, ...]
    banned: frozenset[Step]


class UndecidedError(Exception):
    """The search has used up its steps."""


class RouteSearch:
    """Searches the fibres and connections that a request can use: under duplex, two-way ones."""

    def __init__(self, occupancy: Occupancy) -> None:
        instance = occupancy.instance
        self._occupancy, self._duplex = occupancy, instance.duplex
        self.empty_network: dict[str, dict[Step, int]] = {node: {} for node in occupancy.ports}
        """The spectrum of the fibres that a request can use, with one wavelength free on each."""
        for link in instance.links:
            if not (link.directed and self._duplex):
                self.empty_network[link.source][link.id, link.target] = 1
            if not link.directed:
                self.empty_network[link.target][link.id, link.source] = 1
        self.steps_taken = 0
        by_km = instance.reach_km is not None
        self._length = {link.id: link.km or 0.0 if by_km else 1.0 for link in instance.links}
        self._failures: dict[str, list[tuple[str, str]]] = {}
        """What takes each link down: its own failure, and each of its risks."""
        self._taken_down: defaultdict[tuple[str, str], set[Step]] = defaultdict(set)
        for link in instance.links:
            self._failures[link.id] = [("link", link.id), *(("risk", r) for r in link.risks)]
            for failure in self._failures[link.id]:
                self._taken_down[failure] |= {(link.id, link.source), (link.id, link.target)}
        self._onward, self._distances_to = cache(self._find_onward), cache(self._find_distances)

    def walks_from(self, source: str, reach: float, free: Spectrum) -> dict[str, Walk]:
        """Return the shortest walk to each node within reach that has a wavelength free all along.

        This is Dijkstra's algorithm on all wavelengths at once. Each wavelength of each fibre is
        followed once, by the first walk that can take it, which is the shortest.
        """
        found: dict[str, Walk] = {}
        untried: dict[str, dict[Step, int]] = {source: {}}
        order = itertools.count()
        heap: list[tuple[float, int, Step, int, Walk | None]] = [
            (self._length[step[0]], next(order), step, wavelengths, None)
            for step, wavelengths in free.get(source, {}).items()
            if wavelengths
        ]
        heapq.heapify(heap)
        while heap and heap[0][0] <= reach:
            length, _, last, wavelengths, before = heapq.heappop(heap)
            walk, (link, node) = Walk(length, last, before, wavelengths), last
            if node not in untried:
                found[node], untried[node] = walk, dict(free[node])
            for step, left in list(untried[node].items()):
                if (taken := left & wavelengths) and self._can_cross(node, link, step[0]):
                    longer = length + self._length[step[0]]
                    heapq.heappush(heap, (longer, next(order), step, taken, walk))
                    untried[node][step] ^= taken
                    if taken == left:
                        del untried[node][step]
        return found

    def routes_exist(self, pair: Pair, count: int, reach: float) -> bool:
        """Tell whether `count` routes (1 or 2) within the reach exist that share no link or risk.

        This is conflict-based search, a kind of branch and bound. Each route starts as the shortest
        walk. A conflict is a link or risk that both walks use, or under duplex a link that one walk
        uses twice. Each branch bans the fibres in conflict for one side. Branching on the conflict
        with the fewest feasible branches ends a hopeless search early.
        """
        first = self._shortest(pair, frozenset(), reach)
        stack: list[tuple[_Candidate, ...]] = [(first,) * count] if first else []
        while stack:
            walks = stack.pop()
            if count == 2 and any(self._has_partner(pair, w, reach) for w in dict.fromkeys(walks)):
                return True
            hardest: list[tuple[_Candidate, ...]] | None = None
            for branches in self._conflicts(walks):
                cases = []
                for index, fibres in branches:
                    if walk := self._shortest(pair, walks[index].banned | fibres, reach):
                        cases.append((*walks[:index], walk, *walks[index + 1 :]))
                if any(not any(self._conflicts(case)) for case in cases):  # one has no conflict
                    return True
                cases.sort(key=_total, reverse=True)
                if hardest is None or _difficulty(cases) > _difficulty(hardest):
                    hardest = cases
                if not cases:
                    break
            if hardest is None:
                return True
            stack += hardest
        return False

    def _has_partner(self, pair: Pair, walk: _Candidate, reach: float) -> bool:
        """Tell whether this walk and the shortest one disjoint from it are a valid pair."""
        cuts = (self._taken_down[f] for link, _ in walk.steps for f in self._failures[link])
        partner = self._shortest(pair, frozenset().union(*cuts), reach)
        return partner is not None and not any(self._conflicts((walk, partner)))

    def _conflicts(self, walks: tuple[_Candidate, ...]) -> Iterator[list[tuple[int, set[Step]]]]:
        """Yield each conflict as its branches: (index of a walk, fibres to ban for that walk)."""
        for index, walk in enumerate(walks if self._duplex else ()):
            seen: dict[str, Step] = {}
            for step in walk.steps:  # a circuit that goes back along a link meets itself
                if (other := seen.setdefault(step[0], step)) != step:
                    yield [(index, {step}), (index, {other})]
        if len(walks) == 2:
            ours, theirs = (
                dict.fromkeys(f for link, _ in walk.steps for f in self._failures[link])
                for walk in walks
            )
            # Walks with the same bans are interchangeable, so one branch stands for both.
            sides = (0,) if walks[0].banned == walks[1].banned else (0, 1)
            for failure in ours:
                if failure in theirs:
                    yield [(side, self._taken_down[failure]) for side in sides]

    def _shortest(self, pair: Pair, banned: frozenset[Step], reach: float) -> _Candidate | None:
        """Run A* over the fibres. Raises UndecidedError once too many have been followed."""
        source, target = pair
        ahead = self._distances_to(target)
        heap: list[tuple[float, float, Step, Walk | None]] = []
        queued = set(banned)  # the first walk that can take a fibre is the shortest to it
        walk: Walk | None = None
        while walk is None or walk.last[1] != target:
            for step in self._onward(walk.last) if walk else self.empty_network[source]:
                length = (walk.length if walk else 0.0) + self._length[step[0]]
                if step not in queued and step[1] in ahead and length + ahead[step[1]] <= reach:
                    queued.add(step)
                    heapq.heappush(heap, (length + ahead[step[1]], -length, step, walk))
            if not heap:
                return None
            self.steps_taken += 1
            if self.steps_taken > MOST_STEPS:
                raise UndecidedError
            _, negated, last, before = heapq.heappop(heap)
            walk = Walk(-negated, last, before)
        return _Candidate(walk.length, tuple(walk.steps()), banned)

    def _can_cross(self, node: str, link_in: str, link_out: str) -> bool:
        """Tell whether a request can cross the node from one link to the other."""
        connects = self._occupancy.connects
        is_open = connects(node, link_in, link_out)
        return is_open and (not self._duplex or connects(node, link_out, link_in))

    def _find_onward(self, last: Step) -> list[Step]:
        link, node = last
        return [step for step in self.empty_network[node] if self._can_cross(node, link, step[0])]

    def _find_distances(self, target: str) -> dict[str, float]:
        """Return each node's distance to the target under full switching, as A*'s estimate."""
        distances: dict[str, float] = {}
        heap = [(0.0, target)]
        while heap:
            distance, node = heapq.heappop(heap)
            if node not in distances:
                distances[node] = distance
                ports = self._occupancy.ports[node]
                for link in ports.entering:
                    heapq.heappush(heap, (distance + self._length[link], ports.neighbour[link]))
        return distances


def _total(walks: tuple[_Candidate, ...]) -> float:
    return sum(walk.length for walk in walks)


def _difficulty(cases: list[tuple[_Candidate, ...]]) -> tuple[int, float]:
    """Rank a conflict by its feasible branches: fewer is harder, and then longer is harder."""
    return -len(cases), min(map(_total, cases), default=0.0)
