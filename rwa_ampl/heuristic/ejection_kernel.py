"""The inner loop of pushing.py. It counts in whole numbers, so compiled or not it does the same."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rwa_ampl.problem.routes.table import Array, Flat
from rwa_ampl.support.compiling import compiled

WAITING, RESERVE, MOVES, RANDOM, JAM_COST, HALF_LIFE = range(6)
"""The places in `Board.counts`."""
NOBODY, CLOSED = -1, -2
"""Holders other than a lightpath."""
IMMOVABLE = 1 << 22
"""The weight of what is closed."""
UNIT = 1000
"""A route's cost is in these parts of the lightpath's own weight."""
MODULUS = 2**31 - 1

Choice = tuple[int, int, int]
"""What a place costs, its route and its wavelength."""

_HEAVIEST = 1 << 16  # weights are halved at this point, so that their sums fit in 32 bits
_NEVER = 1 << 62


class Board(NamedTuple):
    """Who holds each wavelength of each slot. Lightpaths go by their number."""

    kind: Array
    """By lightpath, as are the next three. Those of one kind choose among the same routes."""
    weight: Array
    route: Array
    wavelength: Array
    """-1 while it waits."""
    waiting: Array
    group: Array
    """By kind: its group in the route table, or -1 until its routes are listed."""
    optional: Array
    """By kind: whether one from the reserve may take its place."""
    reserve: Array
    """The kinds of some requests that are left out, but would do just as well."""
    holder: Array
    """By slot and wavelength."""
    on_slot: Array
    """The holder's weight, by slot and wavelength."""
    on_turn: Array
    spare: Array
    """By slot: the wavelengths that are free."""
    jams: Array
    """By slot: how often a move found none."""
    sums: Array
    """By wavelength: room to work in."""
    counts: Array


def run(board: Board, table: Flat, costs: Array, until: int, fewest: int) -> int:
    """Move until the count of moves is `until`, or fewer than `fewest` lightpaths wait.

    Returns a kind whose routes must be listed first, or else -1.
    """
    counts = board.counts
    while counts[MOVES] < until and counts[WAITING] >= fewest:
        lightpath = board.waiting[counts[RANDOM] % counts[WAITING]]
        kind = other = board.kind[lightpath]
        rival = (counts[RANDOM] >> 4) % max(counts[RESERVE], 1)
        if board.optional[kind] and counts[RESERVE]:
            other = board.reserve[rival]
        if board.group[kind] < 0 or board.group[other] < 0:
            return int(kind if board.group[kind] < 0 else other)
        weight = board.weight[lightpath]
        total, route, wavelength = choose(board, table, costs, board.group[kind], weight)
        if other != kind:
            instead = choose(board, table, costs, board.group[other], weight)
            if instead[0] < total:
                board.kind[lightpath], board.reserve[rival] = other, kind
                total, route, wavelength = instead
        _move(board, table, lightpath, route, wavelength)
    return -1


def choose(board: Board, table: Flat, costs: Array, group: int, weight: int) -> Choice:
    """The route and the wavelength with the least weight in the way, and the least cost."""
    chance = int(board.counts[RANDOM])
    first, last = int(table.first[group]), int(table.first[group + 1])
    hops = slice(table.start[first], table.start[last])
    edges, starts = table.edges[hops], table.start[first:last] - hops.start
    by_hop = board.on_slot.take(edges, axis=0) - board.on_turn.take(table.turns[hops], axis=0)
    in_the_way = np.add.reduceat(by_hop, starts, dtype=np.int32)
    jams = np.add.reduceat(board.jams[edges], starts) * board.counts[JAM_COST]
    totals = (costs[first:last] + jams) * weight
    totals += in_the_way.min(axis=1) * np.int64(UNIT) + chance * np.arange(1, len(starts) + 1) % 11
    choice = int(totals.argmin())
    least = np.flatnonzero(in_the_way[choice] == in_the_way[choice].min())
    return int(totals[choice]), first + choice, int(least[(chance >> 8) % len(least)])


def choose_by_loops(board: Board, table: Flat, costs: Array, group: int, weight: int) -> Choice:
    """What takes the place of `choose` in compiled code, where loops are the quicker way."""
    chance = board.counts[RANDOM]
    first, choice, lowest, sums = table.first[group], 0, _NEVER, board.sums
    for route in range(first, table.first[group + 1]):
        jams = 0
        for hop in range(table.start[route], table.start[route + 1]):
            jams += board.jams[table.edges[hop]]
        total = (costs[route] + jams * board.counts[JAM_COST]) * weight
        total += chance * (route - first + 1) % 11
        if total < lowest:
            total += _weigh(board.on_slot, board.on_turn, table, route, sums) * UNIT
            if total < lowest:
                choice, lowest = route, total
    least, ties = _weigh(board.on_slot, board.on_turn, table, choice, sums), 0
    for wavelength in range(len(sums)):
        if sums[wavelength] == least:
            sums[ties] = wavelength
            ties += 1
    return lowest, choice, sums[(chance >> 8) % ties]


def _weigh(on_slot: Array, on_turn: Array, table: Flat, route: int, sums: Array) -> int:
    """Sum the weight in a route's way on each wavelength, and return the least."""
    for w in range(len(sums)):
        sums[w] = 0
    for hop in range(table.start[route], table.start[route + 1]):
        edge, turn = np.uint32(table.edges[hop]), np.uint32(table.turns[hop])
        for w in range(len(sums)):
            sums[w] += on_slot[edge, w] - on_turn[turn, w]
    least = sums[0]
    for w in range(len(sums)):
        least = min(least, sums[w])
    return int(least)


def _move(board: Board, table: Flat, lightpath: int, route: int, wavelength: int) -> None:
    counts, edges = board.counts, table.edges[table.start[route] : table.start[route + 1]]
    place = counts[RANDOM] % counts[WAITING]
    counts[RANDOM] = counts[RANDOM] * 48271 % MODULUS
    counts[MOVES] += 1
    if counts[MOVES] % counts[HALF_LIFE] == 0:
        for edge in range(len(board.jams)):
            board.jams[edge] //= 2
    for edge in edges:
        if board.holder[edge, wavelength] == CLOSED:
            return
        if board.spare[edge] == 0:
            board.jams[edge] += 1

    counts[WAITING] -= 1
    board.waiting[place], others = board.waiting[counts[WAITING]], counts[WAITING]
    for edge in edges:
        other = board.holder[edge, wavelength]
        if other != NOBODY:
            _mark(board, table, board.route[other], wavelength, NOBODY, 0)
            board.wavelength[other] = -1
            board.waiting[counts[WAITING]] = other
            counts[WAITING] += 1
    if counts[WAITING] > others:
        board.weight[lightpath] += 2
    board.route[lightpath], board.wavelength[lightpath] = route, wavelength
    _mark(board, table, route, wavelength, lightpath, board.weight[lightpath])

    if board.weight[lightpath] > _HEAVIEST:
        _halve_weights(board, table)


def _mark(board: Board, table: Flat, route: int, wavelength: int, holder: int, weight: int) -> None:
    for hop in range(table.start[route], table.start[route + 1]):
        edge = table.edges[hop]
        board.spare[edge] += int(holder == NOBODY) - int(board.holder[edge, wavelength] == NOBODY)
        board.holder[edge, wavelength], board.on_slot[edge, wavelength] = holder, weight
        board.on_turn[table.turns[hop], wavelength] = weight
    board.on_turn[0, wavelength] = 0


def _halve_weights(board: Board, table: Flat) -> None:
    for lightpath in range(len(board.weight)):
        weight, wavelength = (board.weight[lightpath] + 1) // 2, board.wavelength[lightpath]
        board.weight[lightpath] = weight
        if wavelength >= 0:
            _mark(board, table, board.route[lightpath], wavelength, lightpath, weight)


def compiled_run() -> Callable[[Board, Flat, Array, int, int], int]:
    helpers = _weigh, _move, _mark, _halve_weights
    return compiled(run, (choose, choose_by_loops), *helpers, allocates=False)
