"""Ejection chains: place a lightpath by ejecting those in its way, which then look for places too.

Each lightpath has a weight, which grows whenever it has to eject others, and a move ejects the
least weight that it can. So the awkward lightpaths settle, and the flexible ones find their way
around them. An edge on which moves keep finding every wavelength taken gets a congestion penalty,
which steers routes away from it.

This module prepares the arrays and watches the progress. ejection_kernel.py makes the moves.
"""

from __future__ import annotations

import random
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import Generic, TypeVar

import numpy as np

from rwa_ampl.heuristic import ejection_kernel as kernel
from rwa_ampl.heuristic.assignment import Assignment, Place
from rwa_ampl.heuristic.ejection_kernel import MOVES, RESERVE, WAITING, State
from rwa_ampl.problem.network import Route
from rwa_ampl.problem.routes.table import (
    Array,
    RouteArrays,
    RouteTable,
    closed_wavelengths,
    hops_of,
)

PATIENCE, MOST_PATIENCE = 30, 40_000
"""A run gives up after PATIENCE moves per lightpath without a gain, or after MOST_PATIENCE."""
SHORT_MEMORY, LONG_MEMORY = 1.5, 35.0
"""The moves for each lightpath after which congestion penalties are halved. Where all edges are
nearly full, a long memory causes costly detours. Where few are, it learns which matter most."""
PLAIN_MOVES = 5000
"""The moves that a process makes before it compiles. They take as long as loading numba does."""

Kind = TypeVar("Kind", bound=Hashable)
"""Lightpaths of one kind may take one another's routes. As a rule, a kind is a service."""


class EjectionChains(Generic[Kind]):
    """Adds lightpaths to an assignment. It keeps the routes that it has listed from run to run."""

    plain_moves = 0
    """The moves that this process has made uncompiled. The plan does not depend on this count."""

    def __init__(
        self,
        assignment: Assignment,
        kind_of: Callable[[Route], Kind],
        routes_of: Callable[[Kind], Mapping[Route, float]],
        draws: random.Random,
        report: Callable[[int], None],
    ) -> None:
        """`routes_of` gives routes with their costs. `report` is given the number placed."""
        self._assignment, self._net = assignment, assignment.net
        self._kind_of, self._routes_of = kind_of, routes_of
        self._draws, self._report = draws, report
        # The compiled loop takes 32 wavelengths at once, so rows are filled up with closed ones.
        closed = closed_wavelengths(self._net, assignment.wavelengths)
        padding = ((0, 0), (0, -assignment.wavelengths % 32))
        self._closed = np.pad(closed, padding, constant_values=True)
        self._table, self._costs = RouteTable(self._net), array("i")
        self._kinds: dict[Kind, int] = {}
        self._lists: dict[int, int] = {}
        """For each kind whose routes have been listed, the number of that list in the table."""
        self._known: dict[Route, tuple[int, int]] = {}
        """For each route that a lightpath has started on, its number and that of its kind."""
        self._first_routes: dict[Kind, list[Route]] = defaultdict(list)

    def run(
        self,
        waiting: Sequence[Kind],
        patience: float,
        long_memory: bool = False,
        start: Sequence[Place] | None = None,
        reserve: Mapping[Kind, int] | None = None,
        more: int = 0,
    ) -> None:
        """Move until no lightpath waits, or `patience` times the usual moves have gained nothing.

        The moves begin from `start`, or else from the assignment, which gets the best that they
        reach even if the run is stopped. `reserve` counts further requests by kind. A waiting
        lightpath of such a kind may be exchanged for one of them, and after each gain one of them
        is brought in, up to `more` in all. Every kind that is named must have a route.
        """
        placed = self._assignment.placed if start is None else start
        state = self._state(placed, waiting, reserve or {}, more, long_memory)
        idle_moves = int(patience * min(PATIENCE * (len(placed) + 3), MOST_PATIENCE))
        counts, kinds, best = state.counts, list(self._kinds), None
        lightpaths, fewest, last_gain, last_report = len(placed) + len(waiting), len(waiting), 0, 0
        try:
            while fewest and (before := int(counts[MOVES])) < last_gain + idle_moves:
                plain = EjectionChains.plain_moves < PLAIN_MOVES
                at_once = 500 if plain else 10_000  # a third of a second at most
                until = min(last_gain + idle_moves, before + at_once)
                unlisted = (kernel.run if plain else kernel.compiled_run())(
                    state, self._table.arrays(), np.frombuffer(self._costs, np.int32), until, fewest
                )
                moves = int(counts[MOVES])
                EjectionChains.plain_moves += plain * (moves - before)
                if unlisted >= 0:
                    state.list[unlisted] = self._lists[unlisted] = self._list(kinds[unlisted])
                elif counts[WAITING] < fewest:
                    best = state.route.copy(), state.wavelength.copy()
                    if lightpaths < len(state.kind):
                        _bring_in(state, lightpaths, self._draws)
                        lightpaths += 1
                    fewest, last_gain = int(counts[WAITING]), moves
                if unlisted >= 0 or moves >= last_report + at_once:
                    last_report = moves
                    self._report(lightpaths - fewest)
        finally:
            if best:
                self._keep_if_better(*best)

    def _keep_if_better(self, routes: Array, wavelengths: Array) -> None:
        pairs = zip(routes.tolist(), wavelengths.tolist(), strict=True)
        places = [(self._table.routes[route], w) for route, w in pairs if w >= 0]
        if len(places) > len(self._assignment.placed):
            self._assignment.replace(places)

    def _list(self, kind: Kind) -> int:
        """Put a kind's routes in the table, with those that its lightpaths have started on."""
        costs = dict(self._routes_of(kind))
        costs = dict.fromkeys(self._first_routes[kind], min(costs.values(), default=0)) | costs
        self._costs.extend(round(kernel.UNIT * cost) for cost in costs.values())
        return self._table.add(costs)

    def _number(self, kind: Kind) -> int:
        return self._kinds.setdefault(kind, len(self._kinds))

    def _learn(self, routes: Iterable[Route]) -> None:
        new = [route for route in dict.fromkeys(routes) if route not in self._known]
        for number, route in enumerate(new, len(self._table.routes)):
            kind = self._kind_of(route)
            self._known[route] = number, self._number(kind)
            self._first_routes[kind].append(route)
        self._table.add(new)
        self._costs.extend([0] * len(new))

    def _state(
        self,
        placed: Sequence[Place],
        waiting: Sequence[Kind],
        reserve: Mapping[Kind, int],
        more: int,
        long_memory: bool,
    ) -> State:
        def integers(numbers: Iterable[int]) -> Array:
            return np.fromiter(numbers, np.int64)

        self._learn(route for route, _ in placed)
        known, closed = [self._known[route] for route, _ in placed], self._closed
        kinds = [*(kind for _, kind in known), *map(self._number, waiting)]
        in_reserve = integers(map(self._number, Counter(reserve).elements()))
        size = len(kinds) + min(more, len(in_reserve))

        def by_lightpath(numbers: Iterable[int], for_the_rest: int) -> Array:
            return np.fromiter(chain(numbers, repeat(for_the_rest)), np.int64, size)

        half_life = 1 + int(size * (LONG_MEMORY if long_memory else SHORT_MEMORY))
        seed = self._draws.randrange(1, kernel.MODULUS)
        state = State(
            kind=by_lightpath(kinds, 0),
            weight=by_lightpath((), 1),
            route=by_lightpath((route for route, _ in known), 0),
            wavelength=by_lightpath((w for _, w in placed), -1),
            waiting=by_lightpath(range(len(placed), len(kinds)), 0),
            list=integers(self._lists.get(kind, -1) for kind in range(len(self._kinds))),
            exchangeable=integers(kind in reserve for kind in self._kinds),
            reserve=in_reserve,
            holder=np.where(closed, kernel.CLOSED, kernel.NOBODY).astype(np.int32, order="C"),
            on_edge=(closed * kernel.IMMOVABLE).astype(np.int32, order="C"),
            on_turn=np.zeros((self._table.turn_count, closed.shape[1]), np.int32),
            free=(~closed).sum(axis=1, dtype=np.int64),
            congestion=np.zeros(len(closed), np.int64),
            sums=np.zeros(closed.shape[1], np.int32),
            counts=integers([len(waiting), len(in_reserve), 0, seed, half_life]),
        )
        first_choices = [self._net.edges(next(iter(self._routes_of(kind)))) for kind in waiting]
        _enter_lightpaths(state, self._table.arrays(), first_choices)
        return state


def _bring_in(state: State, lightpath: int, draws: random.Random) -> None:
    """Let one more lightpath wait, for a request from the reserve."""
    counts = state.counts
    drawn = draws.randrange(int(counts[RESERVE]))
    counts[RESERVE] -= 1
    state.kind[lightpath] = state.reserve[drawn]
    state.reserve[drawn] = state.reserve[counts[RESERVE]]
    state.waiting[counts[WAITING]] = lightpath
    counts[WAITING] += 1


def _enter_lightpaths(state: State, table: RouteArrays, first_choices: Sequence[Route]) -> None:
    """Mark the wavelengths that the placed lightpaths hold, and give all their first weights.

    A lightpath starts as if it had ejected once on each nearly full edge of its route. For those
    that wait, that route is their first choice.
    """
    routes = state.route[state.wavelength >= 0]
    owners, hops = hops_of(table, routes)
    edges, wavelengths = table.edges[hops], state.wavelength[owners]
    load = np.bincount(edges, minlength=len(state.free))
    nearly_full = (load / np.maximum(state.free, 1)) ** 8
    on_route = np.bincount(owners, nearly_full[edges], len(routes)).tolist()
    on_route += (nearly_full[list(choice)].sum() for choice in first_choices)
    state.weight[: len(on_route)] = np.rint(1 + 2 * np.array(on_route))
    state.free[:] -= load
    state.holder[edges, wavelengths] = owners
    state.on_edge[edges, wavelengths] = state.weight[owners]
    state.on_turn[table.turns[hops], wavelengths] = state.weight[owners]
    state.on_turn[0] = 0
