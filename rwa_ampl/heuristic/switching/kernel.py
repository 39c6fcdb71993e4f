"""The inner loop of the search for a switching, in the plain style that numba compiles.

Traffic flows in fractions over a pool of routes, and a fibre's price rises while it is overloaded
(an augmented Lagrangian). Light may trespass on a connection that is not installed, for a fine,
which grows for as long as it does. Meanwhile connections are swapped by simulated annealing, to
spare the most in fines. With trespassing forbidden, the same sweeps solve the routing LP roughly.

Traffic is counted in full fibres, and prices in typical lightpaths.
"""

from __future__ import annotations

from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]
Flags = NDArray[np.bool_]

MODULUS = 2**31 - 1
"""Of the random numbers (Park and Miller's). A seed lies between 0 and this."""
_FORBIDDEN = 1e9
_TRACE = 1e-4  # of a fibre: less than this is no trespass
_LONGEST_CHAIN = 8


class Pool(NamedTuple):
    """Routes over items. The items are the fibres, and after them the candidate connections.

    Whatever else the master caps counts as a fibre here.
    """

    capacity: Floats
    """By fibre."""
    first: Indices
    """Where the routes of each demand begin. The first is empty, and stands for refusal."""
    start: Indices
    """Where the items of each route begin. Its connections come before its fibres."""
    items: Indices
    hops: Indices
    base: Floats
    """What each route costs apart from its items."""


class Rows(NamedTuple):
    """Linear rules on the candidates, by row and again by candidate."""

    lower: Floats
    upper: Floats
    row_start: Indices
    row_members: Indices
    row_terms: Floats
    start: Indices
    rows: Indices
    terms: Floats
    gain: Floats
    """What installing each candidate adds to the objective."""
    partner: Indices
    """The candidate without which each is useless, or else itself."""


class State(NamedTuple):
    x: Flags
    flow: Floats
    """By route."""
    price: Floats
    """By fibre."""
    load: Floats
    """By item."""
    activity: Floats
    """By row."""
    pressure: Floats
    """By candidate: the factor on its fine."""


class Schedule(NamedTuple):
    """One anneal. The fine and the temperature move geometrically from first to last."""

    sweeps: int
    first_fine: float
    last_fine: float
    first_temperature: float
    last_temperature: float
    stiffness: float
    """What a fibre's price rises by at once, for an overload of its whole capacity."""
    step: float
    """The share of that rise which stays after each sweep."""
    growth: float
    decay: float
    """What a sweep adds to the pressure under trespassing, and the share that fades without."""
    swaps: float
    """Tries in each sweep, per free candidate."""
    margin: float
    nap: int
    """Routes that cost this margin more than a demand's cheapest are left out for these sweeps."""


def anneal(
    pool: Pool,
    rows: Rows,
    state: State,
    free: Indices,
    schedule: Schedule,
    begin: int,
    end: int,
    seed: int,
) -> None:
    """Make some sweeps of a schedule, in place. Only the `free` candidates may change."""
    fibres, x = len(pool.capacity), state.x
    price, load, pressure = state.price, state.load, state.pressure
    cost = np.empty(len(load))
    for c in range(len(x)):
        cost[fibres + c] = 0.0 if x[c] else _FORBIDDEN
    movable = np.empty(len(x), np.bool_)
    for c in range(len(x)):
        movable[c] = False
    for c in free:
        movable[c] = True
    awake = np.empty(len(state.flow), np.uint32)
    ends = np.empty(len(pool.first), np.uint32)
    costs, chain = np.empty(len(state.flow)), np.empty(_LONGEST_CHAIN, np.uint32)
    groups, stiffness = 0, schedule.stiffness

    for sweep in range(begin, end):
        done = sweep / schedule.sweeps
        fine = schedule.first_fine * (schedule.last_fine / schedule.first_fine) ** done
        cooling = (schedule.last_temperature / schedule.first_temperature) ** done
        for c in free:
            if not x[c] and load[fibres + c] > _TRACE:
                pressure[c] += schedule.growth
            else:
                pressure[c] -= schedule.decay * (pressure[c] - 1.0)
            cost[fibres + c] = 0.0 if x[c] else fine * pressure[c]
        for f in range(fibres):
            cost[f] = max(price[f] + stiffness * (load[f] - pool.capacity[f]), 0.0)
        if (sweep - begin) % schedule.nap == 0:
            groups = _wake(pool, state.flow, cost, costs, schedule.margin, awake, ends)
        _reroute(pool, state, cost, costs, stiffness, awake, ends, groups)
        for f in range(fibres):
            price[f] += schedule.step * (cost[f] - price[f])
        for _ in range(int(schedule.swaps * len(free))):
            seed = _next(seed)
            c = free[seed % len(free)]
            if x[c] and rows.gain[c] >= 0.0:
                continue
            length, seed = _chain(rows, x, state.activity, movable, c, chain, seed)
            gain = 0.0
            for i in range(length):
                c = chain[i]
                worth = fine * pressure[c] * load[fibres + c] + rows.gain[c]
                gain += worth if x[c] else -worth
            seed = _next(seed)
            if gain < schedule.first_temperature * cooling * log(seed / MODULUS):
                for i in range(length):
                    _flip(rows, x, state.activity, chain[i])


def _wake(
    pool: Pool,
    flow: Floats,
    cost: Floats,
    costs: Floats,
    margin: float,
    awake: Indices,
    ends: Indices,
) -> int:
    """List the routes that matter, in a group for each demand that has a choice. Counts those."""
    first, start, items, base = pool.first, pool.start, pool.items, pool.base
    groups = count = 0
    for demand in range(len(first) - 1):
        least, begin = _FORBIDDEN, count
        for route in range(first[demand], first[demand + 1]):
            total = base[route]
            for j in range(start[route], start[route + 1]):
                total += cost[items[j]]
                if total > least + margin:
                    break
            costs[route] = total
            least = min(least, total)
        for route in range(first[demand], first[demand + 1]):
            if flow[route] > 0.0 or costs[route] <= least + margin:
                awake[count] = route
                count += 1
        if count > begin + 1:
            ends[groups] = count
            groups += 1
        else:
            count = begin
    return groups


def _reroute(
    pool: Pool,
    state: State,
    cost: Floats,
    costs: Floats,
    stiffness: float,
    awake: Indices,
    ends: Indices,
    groups: int,
) -> None:
    """Shift each demand's flow to its cheapest route, about as far as evens out their costs."""
    start, items, hops, base = pool.start, pool.items, pool.hops, pool.base
    flow, load, price, capacity = state.flow, state.load, state.price, pool.capacity
    begin = 0
    for group in range(groups):
        end = int(ends[group])
        best, least = awake[begin], _FORBIDDEN
        for i in range(begin, end):
            route = awake[i]
            total = base[route]
            for j in range(start[route], start[route + 1]):
                total += cost[items[j]]
            costs[i] = total
            if total < least:
                best, least = route, total
        for i in range(begin, end):
            route = awake[i]
            if flow[route] > 0.0 and costs[i] > least:
                # Two routes of a demand differ in about two thirds of their fibres.
                slope = stiffness * (hops[route] + hops[best]) / 1.5
                shift = -min(flow[route], (costs[i] - least) / slope)
                for changed in (route, best):
                    flow[changed] += shift
                    for j in range(start[changed], start[changed + 1]):
                        item = items[j]
                        load[item] += shift
                        if item < len(capacity):
                            excess = load[item] - capacity[item]
                            cost[item] = max(price[item] + stiffness * excess, 0.0)
                    shift = -shift
        begin = end


def _chain(
    rows: Rows, x: Flags, activity: Floats, movable: Flags, first: int, chain: Indices, seed: int
) -> tuple[int, int]:
    """Flip a candidate, and then random others that mend the shortest broken row, until none is.

    Returns how many flipped, which is none if that failed, and the next seed.
    """
    length, c = 0, int(first)
    while c >= 0 and length < len(chain):
        _flip(rows, x, activity, c)
        chain[length] = c
        length += 1
        movable[c] = False
        other, seed = int(rows.partner[c]), _next(seed)
        if movable[other] and x[other] != x[c] and seed % 16:  # an odd budget needs exceptions
            c = other
            continue
        broken, size = -1, len(x) + 1
        for i in range(length):
            for j in range(rows.start[chain[i]], rows.start[chain[i] + 1]):
                row = int(rows.rows[j])
                members = int(rows.row_start[row + 1] - rows.row_start[row])
                if members < size and not rows.lower[row] <= activity[row] <= rows.upper[row]:
                    broken, size = row, members
        if broken < 0:
            for i in range(length):
                movable[chain[i]] = True
            return length, seed
        over, c, met = activity[broken] > rows.upper[broken], -1, 0
        for j in range(rows.row_start[broken], rows.row_start[broken + 1]):
            member = int(rows.row_members[j])
            if movable[member] and (x[member] == (rows.row_terms[j] > 0.0)) == over:
                met, seed = met + 1, _next(seed)
                if seed * met < MODULUS:
                    c = member
    for i in range(length):
        movable[chain[i]] = True
        _flip(rows, x, activity, chain[i])
    return 0, seed


def _flip(rows: Rows, x: Flags, activity: Floats, c: int) -> None:
    sign = -1.0 if x[c] else 1.0
    x[c] = not x[c]
    for j in range(rows.start[c], rows.start[c + 1]):
        activity[rows.rows[j]] += sign * rows.terms[j]


def _next(seed: int) -> int:
    return seed * 48271 % MODULUS


HELPERS = (_wake, _reroute, _chain, _flip, _next)
