"""The inner loop of the annealing, in the plain style that numba compiles.

Traffic flows in fractions over a pool of routes, and a fibre's price rises while it is overloaded:
this is the augmented Lagrangian method. A route may use a connection that is not installed, but
pays a penalty for that violation. Meanwhile simulated annealing swaps connections, to lower the sum
of the penalties. With no connection free to change, the same loop solves the routing LP roughly.

A sweep reroutes every demand once, updates the prices, and draws a move for each free candidate.
The unit of traffic is W lightpaths, and the unit of price is the worth of a typical lightpath.
"""

from __future__ import annotations

from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rwa_ampl.support.tolerances import INTEGRALITY

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]
Flags = NDArray[np.bool_]

STIFFNESS = 2.0
"""What an overload of a whole fibre adds to its cost. More slows the flows; less lets overloads
outlast the swaps."""
WEIGHT_GROWTH = 0.1
"""What a sweep adds to the weight of a violation, so that one that lasts gets its connection in the
end. This gains about 1% over equal penalties."""
ACTIVE_MARGIN, BATCH = 0.1, 16
"""Routes that cost this much more than their demand's cheapest are left out for a batch of so many
sweeps, which makes a sweep four times as fast."""
MODULUS = 2**31 - 1
"""The modulus of Park and Miller's generator. A seed lies strictly between 0 and this."""


class Routes(NamedTuple):
    """The pool of routes. A route is a list of items: candidate connections, and then fibres.

    The fibres have the first item numbers. Any other sum that the master caps counts as a fibre.
    """

    capacity: Floats
    """By fibre."""
    first: Indices
    """Where the routes of each demand begin. Its first route is empty, and stands for refusal."""
    start: Indices
    """Where each route begins in `items`."""
    items: Indices
    hops: Indices
    base: Floats
    """What each route costs apart from its items."""


class Rules(NamedTuple):
    """The master's linear rules on x, as a sparse matrix by row and again by candidate."""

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
    """The candidate without which each is useless (its reverse, under duplex), or else itself."""


class State(NamedTuple):
    x: Flags
    flow: Floats
    """By route."""
    price: Floats
    """By fibre: the Lagrange multiplier of its capacity."""
    load: Floats
    """By item."""
    activity: Floats
    """By rule: the value of its left side."""
    weight: Floats
    """By candidate: the factor on its penalty."""


def anneal(
    routes: Routes,
    rules: Rules,
    state: State,
    free: Indices,
    penalty: float,
    temperature: float,
    seed: int,
) -> None:
    """Make one batch of sweeps, in place. Only the `free` candidates may change or be violated."""
    fibres, x = len(routes.capacity), state.x
    price, load, weight = state.price, state.load, state.weight
    cost, route_cost = np.empty(len(load)), np.empty(len(state.flow))
    active, ends = np.empty(len(state.flow), np.uint32), np.empty(len(routes.first), np.uint32)
    movable, chain = np.empty(len(x), np.bool_), np.empty(len(x), np.uint32)
    for c in range(len(x)):
        cost[fibres + c], movable[c] = 0.0 if x[c] else inf, False
    for c in free:
        movable[c] = True

    for sweep in range(BATCH):
        for c in free:
            violated = not x[c] and load[fibres + c] > INTEGRALITY
            weight[c] += WEIGHT_GROWTH * (1.0 if violated else (1.0 - weight[c]) / 5)
            cost[fibres + c] = 0.0 if x[c] else penalty * weight[c]
        for f in range(fibres):
            cost[f] = max(price[f] + STIFFNESS * (load[f] - routes.capacity[f]), 0.0)
        if sweep == 0:
            groups = _choose_active(routes, state.flow, cost, route_cost, active, ends)
        _reroute(routes, state, cost, route_cost, active, ends[:groups])
        for f in range(fibres):
            price[f] = (price[f] + cost[f]) / 2  # half a step, as the flows are not yet optimal

        for _ in free:
            seed = _next(seed)
            c = free[seed % len(free)]
            wanted = load[fibres + c] > INTEGRALITY or rules.gain[c] > 0.0
            if not (rules.gain[c] < 0.0 if x[c] else wanted):  # a move starts with a gain
                continue
            length, seed = _flip_chain(rules, x, state.activity, movable, c, chain, seed)
            gain = 0.0
            for c in chain[:length]:
                worth = penalty * weight[c] * load[fibres + c] + rules.gain[c]
                gain += worth if x[c] else -worth
            seed = _next(seed)
            if gain < temperature * log(seed / MODULUS):  # Metropolis's rule rejects the move
                for c in chain[:length]:
                    _flip(rules, x, state.activity, c)


def _choose_active(
    routes: Routes, flow: Floats, cost: Floats, route_cost: Floats, active: Indices, ends: Indices
) -> int:
    """Fill `active` with the routes that are in use or nearly the cheapest of their demand.

    Each demand with more than one such route makes a group, and `ends` says where the groups end.
    Returns the number of groups.
    """
    first, start, items = routes.first, routes.start, routes.items
    groups = count = 0
    for demand in range(len(first) - 1):
        least, begin = inf, count
        for route in range(first[demand], first[demand + 1]):
            total = routes.base[route]
            for j in range(start[route], start[route + 1]):
                total += cost[items[j]]
                if total > least + ACTIVE_MARGIN:
                    break
            route_cost[route] = total
            least = min(least, total)
        for route in range(first[demand], first[demand + 1]):
            if flow[route] > 0.0 or route_cost[route] <= least + ACTIVE_MARGIN:
                active[count] = route
                count += 1
        if count > begin + 1:
            ends[groups] = count
            groups += 1
        else:
            count = begin
    return groups


def _reroute(
    routes: Routes, state: State, cost: Floats, route_cost: Floats, active: Indices, ends: Indices
) -> None:
    """Shift each demand's flow to its cheapest active route, about as far as makes costs equal."""
    start, items, hops, base = routes.start, routes.items, routes.hops, routes.base
    flow, load, price, capacity = state.flow, state.load, state.price, routes.capacity
    begin = 0
    for group in range(len(ends)):
        end = int(ends[group])
        best, least = active[begin], inf
        for i in range(begin, end):
            route = active[i]
            total = base[route]
            for j in range(start[route], start[route + 1]):
                total += cost[items[j]]
            route_cost[i] = total
            if total < least:
                best, least = route, total
        for i in range(begin, end):
            route = active[i]
            if flow[route] > 0.0 and route_cost[i] > least:
                # Two routes of a demand differ in about two thirds of their fibres.
                slope = STIFFNESS * (hops[route] + hops[best]) / 1.5
                shift = -min(flow[route], (route_cost[i] - least) / slope)
                for changed in (route, best):
                    flow[changed] += shift
                    for j in range(start[changed], start[changed + 1]):
                        item = items[j]
                        load[item] += shift
                        if item < len(capacity):
                            overload = load[item] - capacity[item]
                            cost[item] = max(price[item] + STIFFNESS * overload, 0.0)
                    shift = -shift
        begin = end


def _flip_chain(
    rules: Rules, x: Flags, activity: Floats, movable: Flags, first: int, chain: Indices, seed: int
) -> tuple[int, int]:
    """Flip a candidate, and then random others that repair the shortest broken rule, until none is.

    No candidate flips twice. If the repair fails, all flips are undone. Returns how many flips
    stand, as listed in `chain`, and the next seed.
    """
    length, c = 0, int(first)
    while c >= 0:
        _flip(rules, x, activity, c)
        chain[length], movable[c] = c, False
        length += 1
        partner, seed = int(rules.partner[c]), _next(seed)
        # The partner follows 15 times in 16. If it always did, no odd budget could be used up.
        if movable[partner] and x[partner] != x[c] and seed % 16:
            c = partner
            continue
        broken, size = -1, len(x) + 1
        for i in range(length):
            for j in range(rules.start[chain[i]], rules.start[chain[i] + 1]):
                row = int(rules.rows[j])
                members = int(rules.row_start[row + 1] - rules.row_start[row])
                if members < size and not rules.lower[row] <= activity[row] <= rules.upper[row]:
                    broken, size = row, members
        if broken < 0:
            for i in range(length):
                movable[chain[i]] = True
            return length, seed
        too_high, c, met = activity[broken] > rules.upper[broken], -1, 0
        for j in range(rules.row_start[broken], rules.row_start[broken + 1]):
            member = int(rules.row_members[j])
            if movable[member] and (x[member] == (rules.row_terms[j] > 0.0)) == too_high:
                met, seed = met + 1, _next(seed)
                if seed * met < MODULUS:  # reservoir sampling gives each the same chance
                    c = member
    for i in range(length):
        movable[chain[i]] = True
        _flip(rules, x, activity, chain[i])
    return 0, seed


def _flip(rules: Rules, x: Flags, activity: Floats, c: int) -> None:
    sign = -1.0 if x[c] else 1.0
    x[c] = not x[c]
    for j in range(rules.start[c], rules.start[c + 1]):
        activity[rules.rows[j]] += sign * rules.terms[j]


def _next(seed: int) -> int:
    return seed * 48271 % MODULUS


HELPERS = (_choose_active, _reroute, _flip_chain, _flip, _next)
