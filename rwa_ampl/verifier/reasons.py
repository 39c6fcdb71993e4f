"""Why a request cannot be carried, even on an empty network."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from rwa_ampl.problem.instance import KM_TOLERANCE, Instance, Pair
from rwa_ampl.verifier.fabric import Fabric

MOST_STEPS = 2_000_000
"""Fibres followed for one question. Disjoint routes are NP-hard, so the search needs an end."""

Fibre = tuple[str, str]
"""(link, the node that it leads to)."""

Banned = frozenset[Fibre]


class _Walk(NamedTuple):
    """The shortest way that avoids some fibres."""

    length: float
    fibres: tuple[Fibre, ...]
    banned: Banned


class _UndecidedError(Exception):
    """The search has used up its steps."""


class Reasons:
    def __init__(self, instance: Instance, fabric: Fabric) -> None:
        self._fabric, self._duplex = fabric, instance.duplex
        self._reach = None if instance.reach_km is None else instance.reach_km + KM_TOLERANCE
        self._length = {
            link.id: 1.0 if self._reach is None else link.km or 0.0 for link in instance.links
        }
        groups: dict[tuple[str, str], set[Fibre]] = {}
        self._fails_with: dict[str, list[tuple[str, str]]] = {}
        for link in instance.links:
            self._fails_with[link.id] = [("link", link.id), *(("risk", r) for r in link.risks)]
            for failure in self._fails_with[link.id]:
                fibres = (link.id, link.source), (link.id, link.target)
                groups.setdefault(failure, set()).update(fibres)
        self._cut_by = {failure: frozenset(fibres) for failure, fibres in groups.items()}
        self._reachable: dict[str, set[str]] = {}
        self._distances: dict[str, dict[str, float]] = {}
        self._onward: dict[Fibre, list[Fibre]] = {}
        self._steps = 0

    def of(self, pair: Pair, protected: bool) -> tuple[str, ...]:
        """The true reason. Where the search could not decide, all that it has not ruled out."""
        source, target = pair
        if source not in self._reachable:
            self._reachable[source] = self._fabric.reachable_from(source)
        if target not in self._reachable[source]:
            return ("no_route",)
        limit = math.inf if self._reach is None else self._reach
        tests = [
            ("no_route", self._duplex, 1, math.inf),
            ("out_of_reach", self._reach is not None, 1, limit),
            ("no_backup", protected, 2, limit),
        ]
        undecided: list[str] = []
        for reason, applies, count, most in tests:
            try:
                if applies and source != target and not self._exist(pair, count, most):
                    return (reason, *undecided)
            except _UndecidedError:
                undecided.append(reason)
        return ("no_capacity", *undecided)

    def _exist(self, pair: Pair, count: int, limit: float) -> bool:
        """Whether there are one or two routes within the limit that keep out of each other's way.

        Each takes its shortest way. Where these conflict, one side or the other must give way,
        and both cases are tried. The conflict that is hardest to settle goes first, which ends a
        hopeless case early.
        """
        self._steps = 0
        first = self._shortest(pair, frozenset(), limit)
        stack: list[tuple[_Walk, ...]] = [(first,) * count] if first else []
        while stack:
            walks = stack.pop()
            if count == 2 and any(self._has_partner(pair, walk, limit) for walk in set(walks)):
                return True
            hardest: list[tuple[_Walk, ...]] | None = None
            for ways_out in self._conflicts(walks):
                cases = []
                for index, fibres in ways_out:
                    if walk := self._shortest(pair, walks[index].banned | fibres, limit):
                        cases.append((*walks[:index], walk, *walks[index + 1 :]))
                if any(next(self._conflicts(case), None) is None for case in cases):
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

    def _has_partner(self, pair: Pair, walk: _Walk, limit: float) -> bool:
        """The usual case: the shortest way that keeps clear of this one will do."""
        cuts = (self._cut_by[f] for link, _ in walk.fibres for f in self._fails_with[link])
        partner = self._shortest(pair, frozenset().union(*cuts), limit)
        return partner is not None and next(self._conflicts((walk, partner)), None) is None

    def _conflicts(self, walks: tuple[_Walk, ...]) -> Iterator[list[tuple[int, Banned]]]:
        """For each conflict, the ways out of it: which walk would have to avoid which fibres."""
        for index, walk in enumerate(walks if self._duplex else ()):
            seen: dict[str, Fibre] = {}
            for fibre in walk.fibres:  # a circuit that goes back along a link meets itself
                if (other := seen.setdefault(fibre[0], fibre)) != fibre:
                    yield [(index, frozenset([fibre])), (index, frozenset([other]))]
        if len(walks) == 2:
            ours, theirs = (
                dict.fromkeys(f for link, _ in walk.fibres for f in self._fails_with[link])
                for walk in walks
            )
            sides = (0,) if walks[0].banned == walks[1].banned else (0, 1)
            for failure in ours:
                if failure in theirs:
                    yield [(side, self._cut_by[failure]) for side in sides]

    def _shortest(self, pair: Pair, banned: Banned, limit: float) -> _Walk | None:
        """A* over fibres, which keeps to the switching."""
        source, target = pair
        ahead = self._distances_to(target)
        before: dict[Fibre, Fibre | None] = {}
        heap: list[tuple[float, float, Fibre, Fibre | None]] = []
        queued = set(banned)  # a fibre's length is its own, so the first way to it is the shortest
        last: Fibre | None = None
        length, onward = 0.0, list(self._fabric.leaving[source].items())
        while last is None or last[1] != target:
            for fibre in onward:
                so_far = length + self._length[fibre[0]]
                if fibre not in queued and fibre[1] in ahead and so_far + ahead[fibre[1]] <= limit:
                    queued.add(fibre)
                    heapq.heappush(heap, (so_far + ahead[fibre[1]], -so_far, fibre, last))
            if not heap:
                return None
            self._steps += 1
            if self._steps > MOST_STEPS:
                raise _UndecidedError
            _, negated, last, previous = heapq.heappop(heap)
            before[last], length, onward = previous, -negated, self._after(last)
        fibres = []
        while last is not None:
            fibres.append(last)
            last = before[last]
        return _Walk(length, tuple(fibres), banned)

    def _after(self, fibre: Fibre) -> list[Fibre]:
        if fibre not in self._onward:
            link, node = fibre
            self._onward[fibre] = [
                way
                for way in self._fabric.leaving[node].items()
                if self._fabric.is_connected(node, link, way[0])
            ]
        return self._onward[fibre]

    def _distances_to(self, target: str) -> dict[str, float]:
        """From each node, if every turn were allowed."""
        if target not in self._distances:
            distances = self._distances[target] = {}
            heap = [(0.0, target)]
            while heap:
                distance, node = heapq.heappop(heap)
                if node not in distances:
                    distances[node] = distance
                    for link in map(self._fabric.links.__getitem__, self._fabric.entering[node]):
                        tail = link.source if link.target == node else link.target
                        heapq.heappush(heap, (distance + self._length[link.id], tail))
        return self._distances[target]


def _total(walks: tuple[_Walk, ...]) -> float:
    return sum(walk.length for walk in walks)


def _difficulty(cases: list[tuple[_Walk, ...]]) -> tuple[int, float]:
    return -len(cases), min(map(_total, cases), default=0.0)
