"""The moves of ejection_chains.py, written in the plain style that numba can compile.

They count in whole numbers only, so they give the same plan whether they are compiled or not.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rwa_ampl.problem.routes.table import Array, RouteArrays
from rwa_ampl.support.compiling import compiled

WAITING, RESERVE, MOVES, RANDOM, HALF_LIFE = range(5)
"""The positions in `State.counts`."""
NOBODY, CLOSED = -1, -2
"""In `State.holder`: the wavelength is free, or it is unavailable, lit or kept."""
IMMOVABLE = 1 << 22
"""The weight of a closed wavelength, which is too high for any move to choose it willingly."""
UNIT = 1000
"""Costs are whole numbers: a route that costs UNIT is as bad as ejecting an equal weight."""
CONGESTION_PENALTY = 3
"""What each move that found an edge full adds to the cost of the routes on that edge."""
MODULUS = 2**31 - 1
"""The modulus of Park and Miller's random number generator."""

Choice = tuple[int, int, int]
"""What a place costs, its route and its wavelength."""

_HEAVIEST = 1 << 16  # weights are halved at this point, so that their sums fit in 32 bits
_NEVER = 1 << 62


class State(NamedTuple):
    """Who holds each wavelength of each edge. Lightpaths go by their number."""

    kind: Array
    """By lightpath, as are the next three. Those of one kind choose among the same routes."""
    weight: Array
    route: Array
    wavelength: Array
    """-1 while it waits."""
    waiting: Array
    list: Array
    """By kind: the number of its list in the route table, or -1 until its routes are listed."""
    exchangeable: Array
    """By kind: whether one from the reserve may take its place."""
    reserve: Array
    """The kinds of some requests that are left out, but would do just as well."""
    holder: Array
    """By edge and wavelength."""
    on_edge: Array
    """The holder's weight, by edge and wavelength."""
    on_turn: Array
    """The same by turn, which is a connection from one edge to the next. A lightpath that shares n
    edges in a row with a route shares n - 1 turns, so edges less turns count its weight once."""
    free: Array
    """By edge: the wavelengths that are free."""
    congestion: Array
    """By edge: how often a move has found no wavelength free."""
    sums: Array
    """By wavelength: working space for `_weigh`."""
    counts: Array


def run(state: State, table: RouteArrays, costs: Array, until: int, fewest: int) -> int:
    """Move until the count of moves is `until`, or fewer than `fewest` lightpaths wait.

    Returns a kind whose routes must be listed first, or else -1.
    """
    counts = state.counts
    while counts[MOVES] < until and counts[WAITING] >= fewest:
        lightpath = state.waiting[counts[RANDOM] % counts[WAITING]]
        kind = other = state.kind[lightpath]
        drawn = (counts[RANDOM] >> 4) % max(counts[RESERVE], 1)
        if state.exchangeable[kind] and counts[RESERVE]:
            other = state.reserve[drawn]
        if state.list[kind] < 0 or state.list[other] < 0:
            return int(kind if state.list[kind] < 0 else other)
        weight = state.weight[lightpath]
        total, route, wavelength = choose(state, table, costs, state.list[kind], weight)
        if other != kind:
            instead = choose(state, table, costs, state.list[other], weight)
            if instead[0] < total:
                state.kind[lightpath], state.reserve[drawn] = other, kind
                total, route, wavelength = instead
        _move(state, table, lightpath, route, wavelength)
    return -1


def choose(state: State, table: RouteArrays, costs: Array, routes: int, weight: int) -> Choice:
    """Return the place, on a route of this list, with the least cost and weight in the way.

    A random 0 to 10 is added to each route's total, to break ties.
    """
    chance = int(state.counts[RANDOM])
    first, last = int(table.first[routes]), int(table.first[routes + 1])
    hops = slice(table.start[first], table.start[last])
    edges, starts = table.edges[hops], table.start[first:last] - hops.start
    by_hop = state.on_edge.take(edges, axis=0) - state.on_turn.take(table.turns[hops], axis=0)
    in_the_way = np.add.reduceat(by_hop, starts, dtype=np.int32)
    congestion = np.add.reduceat(state.congestion[edges], starts) * CONGESTION_PENALTY
    totals = (costs[first:last] + congestion) * weight
    totals += in_the_way.min(axis=1) * np.int64(UNIT) + chance * np.arange(1, len(starts) + 1) % 11
    choice = int(totals.argmin())
    least = np.flatnonzero(in_the_way[choice] == in_the_way[choice].min())
    return int(totals[choice]), first + choice, int(least[(chance >> 8) % len(least)])


def choose_by_loops(
    state: State, table: RouteArrays, costs: Array, routes: int, weight: int
) -> Choice:
    """The same as `choose`, for compiled code. There loops are the quicker way."""
    chance = state.counts[RANDOM]
    first, choice, lowest, sums = table.first[routes], 0, _NEVER, state.sums
    for route in range(first, table.first[routes + 1]):
        congestion = 0
        for hop in range(table.start[route], table.start[route + 1]):
            congestion += state.congestion[table.edges[hop]]
        total = (costs[route] + congestion * CONGESTION_PENALTY) * weight
        total += chance * (route - first + 1) % 11
        if total < lowest:
            total += _weigh(state.on_edge, state.on_turn, table, route, sums) * UNIT
            if total < lowest:
                choice, lowest = route, total
    least, ties = _weigh(state.on_edge, state.on_turn, table, choice, sums), 0
    for wavelength in range(len(sums)):
        if sums[wavelength] == least:
            sums[ties] = wavelength
            ties += 1
    return lowest, choice, sums[(chance >> 8) % ties]


def _weigh(on_edge: Array, on_turn: Array, table: RouteArrays, route: int, sums: Array) -> int:
    """Sum the weight in a route's way on each wavelength, and return the least."""
    for w in range(len(sums)):
        sums[w] = 0
    for hop in range(table.start[route], table.start[route + 1]):
        edge, turn = np.uint32(table.edges[hop]), np.uint32(table.turns[hop])
        for w in range(len(sums)):
            sums[w] += on_edge[edge, w] - on_turn[turn, w]
    least = sums[0]
    for w in range(len(sums)):
        least = min(least, sums[w])
    return int(least)


def _move(state: State, table: RouteArrays, lightpath: int, route: int, wavelength: int) -> None:
    """Give the waiting lightpath this place, and let those that were in its way wait."""
    counts, edges = state.counts, table.edges[table.start[route] : table.start[route + 1]]
    place = counts[RANDOM] % counts[WAITING]
    counts[RANDOM] = counts[RANDOM] * 48271 % MODULUS
    counts[MOVES] += 1
    if counts[MOVES] % counts[HALF_LIFE] == 0:
        for edge in range(len(state.congestion)):
            state.congestion[edge] //= 2
    for edge in edges:
        if state.holder[edge, wavelength] == CLOSED:
            return
        if state.free[edge] == 0:
            state.congestion[edge] += 1

    counts[WAITING] -= 1
    state.waiting[place], others = state.waiting[counts[WAITING]], counts[WAITING]
    for edge in edges:
        other = state.holder[edge, wavelength]
        if other != NOBODY:
            _mark(state, table, state.route[other], wavelength, NOBODY, 0)
            state.wavelength[other] = -1
            state.waiting[counts[WAITING]] = other
            counts[WAITING] += 1
    if counts[WAITING] > others:
        state.weight[lightpath] += 2
    state.route[lightpath], state.wavelength[lightpath] = route, wavelength
    _mark(state, table, route, wavelength, lightpath, state.weight[lightpath])

    if state.weight[lightpath] > _HEAVIEST:
        _halve_weights(state, table)


def _mark(
    state: State, table: RouteArrays, route: int, wavelength: int, holder: int, weight: int
) -> None:
    """Record who holds a wavelength along a route."""
    for hop in range(table.start[route], table.start[route + 1]):
        edge = table.edges[hop]
        state.free[edge] += int(holder == NOBODY) - int(state.holder[edge, wavelength] == NOBODY)
        state.holder[edge, wavelength], state.on_edge[edge, wavelength] = holder, weight
        state.on_turn[table.turns[hop], wavelength] = weight
    state.on_turn[0, wavelength] = 0


def _halve_weights(state: State, table: RouteArrays) -> None:
    for lightpath in range(len(state.weight)):
        weight, wavelength = (state.weight[lightpath] + 1) // 2, state.wavelength[lightpath]
        state.weight[lightpath] = weight
        if wavelength >= 0:
            _mark(state, table, state.route[lightpath], wavelength, lightpath, weight)


def compiled_run() -> Callable[[State, RouteArrays, Array, int, int], int]:
    helpers = _weigh, _move, _mark, _halve_weights
    return compiled(run, (choose, choose_by_loops), *helpers, allocates=False)
