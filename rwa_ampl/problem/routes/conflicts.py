"""Finds the cheapest valid lightpath, by branch and bound on what is wrong with the cheapest walks.

This is conflict-based search. A lightpath has one leg, or two if it is protected. Each leg has its
own set of banned fibres, and takes its cheapest walk without them. The sum is a lower bound. Where
both legs meet a link or risk, one of them must keep off it. Where a duplex leg takes a link both
ways, it must keep off one of the two fibres. No lightpath is lost either way.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from math import inf

from rwa_ampl.problem.network import Route
from rwa_ampl.problem.routes.rules import Rules, shorter_first
from rwa_ampl.problem.routes.walks import Found, Walks

CONFLICTS = 200
"""After so many branchings, the search returns its best lightpath and a lower bound."""
LABELS_PER_LIGHTPATH = 500_000
"""The problem is NP-hard, so the search ends after this much work even if it has found nothing."""
CONFLICTS_PER_GUESS = 8
"""How often the branching tries to finish greedily. A guess costs half as much as a branching."""

_Bans = tuple[frozenset[int], ...]
"""The banned fibres of each leg."""

_Conflict = tuple[tuple[int, frozenset[int]], tuple[int, frozenset[int]]]
"""The two branches that resolve a conflict. Each is a leg, and the fibres to ban for it."""


class Branching:
    """One search for a lightpath that costs less than `below`. `first` is the cheapest walk."""

    def __init__(self, walks: Walks, rules: Rules, first: Found, legs: int, below: float) -> None:
        self._walks, self._rules, self._net = walks, rules, walks.net
        self._root: _Bans = (frozenset(),) * legs
        self._known: dict[frozenset[int], Found] = {self._root[0]: first}
        self._others = first.least * (legs - 1)  # the least that the other leg costs
        self._below = below
        """This falls to the cost of the best lightpath so far."""
        self._best: Route = ()
        self._gains: dict[frozenset[int], float] = {}
        """By the fibres of a conflict, how far the bound rose when it was last branched on."""

    def run(self) -> Found:
        heap = [(self._bound(self._root), 0, self._root)]
        seen: set[frozenset[frozenset[int]]] = set()
        unresolved = inf  # the least bound of a node that label setting could not settle
        for step in count():
            self._net.check_time()
            if not heap or heap[0][0] >= self._below or self._is_exhausted(step):
                break
            bound, _, bans = heappop(heap)
            legs = [self._walk(banned).route for banned in bans]
            if not (conflicts := self._conflicts(legs)):
                self._accept(sum([self._walk(banned).cost for banned in bans]), legs)
                unresolved = min(unresolved, bound)
                continue
            if len(legs) > 1 and step % CONFLICTS_PER_GUESS == 0:
                self._guess(bans[step // CONFLICTS_PER_GUESS % 2])
            for child in self._split(bans, self._choose(bans, bound, conflicts)):
                if (either_way := frozenset(child)) not in seen:
                    seen.add(either_way)
                    if (least := self._bound(child)) < self._below:
                        heappush(heap, (least, -len(seen), child))
        least = min(heap[0][0] if heap else inf, unresolved, self._below)
        return Found(self._below if self._best else inf, self._best, least)

    def _is_exhausted(self, step: int) -> bool:
        """With nothing to fall back on, the search goes on longer: the request would be lost."""
        if self._below < inf and step >= CONFLICTS:
            return True
        return self._walks.labels + step >= LABELS_PER_LIGHTPATH

    def _walk(self, banned: frozenset[int]) -> Found:
        if banned not in self._known:
            below = self._below - self._others
            found = self._walks.avoiding(banned, below)
            self._known[banned] = found if found.least < below else Found(inf, (), inf)
        return self._known[banned]

    def _bound(self, bans: _Bans) -> float:
        return sum([self._walk(banned).least for banned in bans])

    def _conflicts(self, legs: list[Route]) -> list[_Conflict]:
        conflicts: list[_Conflict] = []
        if len(legs) > 1:
            failures = self._rules.failures
            shared = (s for fibre in legs[0] for s in failures[fibre] if not s.isdisjoint(legs[1]))
            conflicts += (((0, fibres), (1, fibres)) for fibres in dict.fromkeys(shared))
        if self._net.duplex:
            opposite = self._net.opposite
            conflicts += (
                ((at, frozenset([fibre])), (at, frozenset([opposite[fibre]])))
                for at, leg in enumerate(legs)
                for fibre in leg
                if fibre < opposite[fibre] and opposite[fibre] in leg
            )
        return conflicts

    def _choose(self, bans: _Bans, bound: float, conflicts: list[_Conflict]) -> _Conflict:
        """Choose a conflict by pseudocosts, which strong branching sets when it first occurs."""
        gains = self._gains

        def measure(conflict: _Conflict) -> float:
            least = min(map(self._bound, self._split(bans, conflict)))
            gains[conflict[0][1]] = min(least, self._below) - bound
            return least

        for conflict in conflicts:
            if conflict[0][1] not in gains and measure(conflict) >= self._below:
                return conflict
        chosen = max(conflicts, key=lambda conflict: gains[conflict[0][1]])
        measure(chosen)
        return chosen

    def _split(self, bans: _Bans, conflict: _Conflict) -> list[_Bans]:
        return [(*bans[:at], bans[at] | fibres, *bans[at + 1 :]) for at, fibres in conflict]

    def _guess(self, banned: frozenset[int]) -> None:
        """A primal heuristic: keep one leg, and find a second that cannot fail with it."""
        cost, leg, _ = self._walk(banned)
        more, other, _ = self._walk(self._rules.failing_with(leg))
        if not self._conflicts([leg, other]):
            self._accept(cost + more, [leg, other])

    def _accept(self, cost: float, legs: list[Route]) -> None:
        if cost < self._below:
            self._below = cost
            self._best = shorter_first(self._net, *legs) if len(legs) > 1 else legs[0]
