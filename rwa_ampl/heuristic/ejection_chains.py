"""Make room for a lightpath by pushing others out of its way; these then look for room in turn.

A lightpath grows heavier whenever it has to push, and a move pushes the least weight it can. So
the awkward lightpaths settle, and the flexible ones find their way around them. Routes also learn
to avoid the fibres where moves keep finding every wavelength taken.

Where not all requests fit, it matters which are chosen. A lightpath that waits may then give way
to a request from a reserve, if that one finds room more easily.
"""

from __future__ import annotations

import random
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import Generic, TypeVar

import numpy as np

from rwa_ampl.heuristic import ejection_kernel
from rwa_ampl.heuristic.ejection_kernel import (
    CLOSED,
    IMMOVABLE,
    MOVES,
    NOBODY,
    RESERVE,
    UNIT,
    WAITING,
    Board,
)
from rwa_ampl.heuristic.tuning import SHORT_MEMORY
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.routes.table import Array, Flat, RouteTable, closed_wavelengths, hops_of

PLAIN_MOVES = 5000
"""Moves that a process makes in plain Python. They take about as long as loading numba does."""
PUSH_SLICE = 10_000
"""Compiled moves between two looks at the clock: a third of a second on the longest routes."""
JAM_COST = 3
"""Thousandths of its lightpath's weight that a route pays for each move that found a fibre full."""

Kind = TypeVar("Kind", bound=Hashable)
"""What lightpaths have in common that may take one another's routes: as a rule, their service."""

_LANES = 32  # wavelengths that the compiled loop takes at once; rows are filled up with closed ones

Place = tuple[Route, int]
"""A route and a wavelength, counted from 0."""


class EjectionChains(Generic[Kind]):
    """It lists a kind's routes when they are first needed, and keeps them from run to run."""

    plain_moves = 0
    """Those that this process has made without compiled code. The plan does not depend on it."""

    def __init__(
        self,
        net: Network,
        wavelengths: int,
        kind_of: Callable[[Route], Kind],
        options: Callable[[Kind], Mapping[Route, float]],
    ) -> None:
        """`options` gives a kind's routes, each with a cost of up to 1."""
        self._net, self._kind_of, self._options = net, kind_of, options
        padding = ((0, 0), (0, -wavelengths % _LANES))
        self._closed = np.pad(closed_wavelengths(net, wavelengths), padding, constant_values=True)
        self._table, self._costs = RouteTable(net), array("i")
        self._kinds: dict[Kind, int] = {}
        self._groups: dict[int, int] = {}
        self._known: dict[Route, tuple[int, int]] = {}
        """The routes that lightpaths have started on: their numbers, and those of their kinds."""
        self._first_routes: dict[Kind, list[Route]] = defaultdict(list)
        self._best: tuple[Array, Array] | None = None
        self.memory = SHORT_MEMORY
        """For jams, in moves per lightpath."""

    def run(
        self,
        placed: Sequence[Place],
        waiting: Sequence[Kind],
        reserve: Mapping[Kind, int],
        patience: int,
        rng: random.Random,
        report: Callable[[int], None],
        more: int = 0,
    ) -> None:
        """Push until none waits, or until so many moves bring no gain.

        The kinds in `reserve` may replace one another, and it says how many more there are of
        each. Those, and the kinds that wait, must have options. With each lightpath gained,
        another comes in from the reserve, up to `more` in all.
        """
        self._best = None
        board = self._board(
            placed, waiting, reserve, more, rng.randrange(1, ejection_kernel.MODULUS)
        )
        counts, fewest, gained, reported = board.counts, len(waiting), 0, 0
        kinds, lightpaths = list(self._kinds), len(placed) + len(waiting)
        while fewest and (moves := int(counts[MOVES])) < gained + patience:
            plain = EjectionChains.plain_moves < PLAIN_MOVES
            at_once = PUSH_SLICE // 20 if plain else PUSH_SLICE
            until = min(gained + patience, moves + at_once)
            unlisted = (ejection_kernel.run if plain else ejection_kernel.compiled_run())(
                board, self._table.flat(), np.frombuffer(self._costs, np.int32), until, fewest
            )
            made = int(counts[MOVES]) - moves
            EjectionChains.plain_moves += plain * made
            if unlisted >= 0:
                board.group[unlisted] = self._groups[unlisted] = self._list(kinds[unlisted])
            elif counts[WAITING] < fewest:
                self._best = board.route.copy(), board.wavelength.copy()
                if lightpaths < len(board.kind):
                    _bring_in(board, lightpaths, rng)
                    lightpaths += 1
                fewest, gained = int(counts[WAITING]), moves + made
            if unlisted >= 0 or moves + made >= reported + at_once:
                reported = moves + made
                report(lightpaths - fewest)

    def best(self) -> list[Place]:
        """The places when the fewest waited in the last run; none if it gained nothing."""
        if self._best is None:
            return []
        places = zip(*(column.tolist() for column in self._best), strict=True)
        return [(self._table.routes[route], w) for route, w in places if w >= 0]

    def _list(self, kind: Kind) -> int:
        options = dict(self._options(kind))
        options = (
            dict.fromkeys(self._first_routes[kind], min(options.values(), default=0)) | options
        )
        self._costs.extend(round(UNIT * cost) for cost in options.values())
        return self._table.add(options)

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

    def _board(
        self,
        placed: Sequence[Place],
        waiting: Sequence[Kind],
        reserve: Mapping[Kind, int],
        more: int,
        seed: int,
    ) -> Board:
        def whole(numbers: Iterable[int]) -> Array:
            return np.fromiter(numbers, np.int64)

        self._learn(route for route, _ in placed)
        known, closed = [self._known[route] for route, _ in placed], self._closed
        kinds = [*(kind for _, kind in known), *map(self._number, waiting)]
        spares = whole(map(self._number, Counter(reserve).elements()))
        size = len(kinds) + min(more, len(spares))

        def by_lightpath(numbers: Iterable[int], beyond: int) -> Array:
            return np.fromiter(chain(numbers, repeat(beyond)), np.int64, size)

        half_life = 1 + int(self.memory * size)
        board = Board(
            kind=by_lightpath(kinds, 0),
            weight=by_lightpath((), 1),
            route=by_lightpath((route for route, _ in known), 0),
            wavelength=by_lightpath((w for _, w in placed), -1),
            waiting=by_lightpath(range(len(placed), len(kinds)), 0),
            group=whole(self._groups.get(kind, -1) for kind in range(len(self._kinds))),
            optional=whole(kind in reserve for kind in self._kinds),
            reserve=spares,
            holder=np.where(closed, CLOSED, NOBODY).astype(np.int32, order="C"),
            on_slot=(closed * IMMOVABLE).astype(np.int32, order="C"),
            on_turn=np.zeros((self._table.turn_count, closed.shape[1]), np.int32),
            spare=(~closed).sum(axis=1, dtype=np.int64),
            jams=np.zeros(len(closed), np.int64),
            sums=np.zeros(closed.shape[1], np.int32),
            counts=whole([len(waiting), len(spares), 0, seed, JAM_COST, half_life]),
        )
        wishes = [self._net.edges(next(iter(self._options(kind)))) for kind in waiting]
        _lay_out(board, self._table.flat(), wishes)
        return board


def _bring_in(board: Board, lightpath: int, rng: random.Random) -> None:
    """Let one more lightpath wait, for a request from the reserve."""
    counts = board.counts
    drawn = rng.randrange(int(counts[RESERVE]))
    counts[RESERVE] -= 1
    board.kind[lightpath] = board.reserve[drawn]
    board.reserve[drawn] = board.reserve[counts[RESERVE]]
    board.waiting[counts[WAITING]] = lightpath
    counts[WAITING] += 1


def _lay_out(board: Board, table: Flat, wishes: Sequence[Route]) -> None:
    """A lightpath starts as if it had pushed once on each nearly full slot of its route.

    `wishes` are the slots that those which wait would like.
    """
    routes = board.route[board.wavelength >= 0]
    owners, hops = hops_of(table, routes)
    edges, wavelengths = table.edges[hops], board.wavelength[owners]
    load = np.bincount(edges, minlength=len(board.spare))
    crowding = (load / np.maximum(board.spare, 1)) ** 8
    on_route = np.bincount(owners, crowding[edges], len(routes)).tolist()
    on_route += (crowding[list(wish)].sum() for wish in wishes)
    board.weight[: len(on_route)] = np.rint(1 + 2 * np.array(on_route))
    board.spare[:] -= load
    board.holder[edges, wavelengths] = owners
    board.on_slot[edges, wavelengths] = board.weight[owners]
    board.on_turn[table.turns[hops], wavelengths] = board.weight[owners]
    board.on_turn[0] = 0
