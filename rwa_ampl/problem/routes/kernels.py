"""The searches of graph.py and walks.py on arrays, for numba. They give the very same results."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DONE, CUT_SHORT, FULL = 0, 1, 2

# A label is a walk: a row of `keys`, which sorts it, and a row of `links` with these columns.
_FIBRE, _PARENT, _HOPS, _SETTLED_BEFORE = 0, 1, 2, 3


def tree(
    last: Ints, costs: Floats, tolls: Floats, starts: Ints, before: Ints
) -> tuple[Floats, Ints]:
    """`last` are the fibres into the target. Rows starts[f]:starts[f + 1] of `before` are f's."""
    remaining, onward = np.full(len(costs), np.inf), np.full(len(costs), -1)
    keys, fibres = np.empty(len(before) + len(last)), np.empty(len(before) + len(last), np.int64)
    size = 0
    for fibre in last:
        remaining[fibre] = costs[fibre]
        _rise(keys, fibres, size, costs[fibre], fibre)
        size += 1
    while size:
        cost, fibre = keys[0], fibres[0]
        size -= 1
        _sink(keys, fibres, size)
        if cost > remaining[fibre]:
            continue
        for step in range(starts[fibre], starts[fibre + 1]):
            earlier = before[step, 0]
            total = cost + tolls[before[step, 1]] + costs[earlier]
            if cost <= total < remaining[earlier]:  # no negative cost can overfill the heap
                remaining[earlier], onward[earlier] = total, fibre
                _rise(keys, fibres, size, total, earlier)
                size += 1
    return remaining, onward


def _rise(keys: Floats, fibres: Ints, at: int, key: float, fibre: int) -> None:
    """Fill a hole in the heap, which is sorted by key and then by fibre."""
    while at:
        up = (at - 1) // 2
        if keys[up] < key or (keys[up] == key and fibres[up] < fibre):
            break
        keys[at], fibres[at], at = keys[up], fibres[up], up
    keys[at], fibres[at] = key, fibre


def _sink(keys: Floats, fibres: Ints, size: int) -> None:
    """Close the hole at the top, with the entry that lies just past the heap's end."""
    at = 0
    while 2 * at + 1 < size:
        down = 2 * at + 1
        if down + 1 < size:
            left, right = keys[down], keys[down + 1]
            down += (right < left) | ((right == left) & (fibres[down + 1] < fibres[down]))
        keys[at], fibres[at], at = keys[down], fibres[down], down
    _rise(keys, fibres, at, keys[size], fibres[size])


def walks(
    graph: tuple[NDArray[Any], ...],
    towards: tuple[Ints, Floats, Ints, Ints],
    resources: tuple[Floats, Floats, Floats, Floats],
    settling: bool,
    count: int,
    steps: int,
    limit: float,
    room: int,
) -> tuple[int, Floats, Ints, Ints]:
    """`Walks.avoiding` if `settling`, and otherwise `Walks.in_order`, with `room` for labels.

    Returns a status, the walks' costs, where each walk ends among the fibres, and those fibres.
    """
    costs, tolls, after_starts, after, before_starts, before, twin, is_choice = graph
    first, remaining, onward, banned = towards
    fibre_uses, connection_uses, needs, most = resources
    keys, links = np.empty((room, 3)), np.empty((room, 4), np.int64)
    paid, uses = np.empty(room), np.empty((room, len(most)))
    heap, found = np.empty(room, np.int64), np.empty(count, np.int64)
    # By fibre: the label that was settled last, or the last label whose walk holds it.
    mark = np.full(len(costs), -1)
    shut = np.zeros(len(costs), np.bool_)
    for fibre in banned:
        shut[fibre] = True
    size = labels = done = 0
    label, status = -1, CUT_SHORT
    while True:
        # Extend the label that came off the heap last, or at first the source.
        at = links[label, _FIBRE] if label >= 0 else -1
        begin, end = (after_starts[at], after_starts[at + 1]) if label >= 0 else (0, len(first))
        if labels + end - begin > room:
            status = FULL
            break
        for step in range(begin, end):
            fibre, connection = (after[step, 0], after[step, 1]) if at >= 0 else (first[step], -1)
            cost = paid[label] + tolls[connection] if at >= 0 else 0.0
            least = cost + remaining[fibre] if settling else _round(cost + remaining[fibre])
            skip = shut[fibre] or least > limit or least == np.inf
            if settling:
                skip |= len(most) == 0 and mark[fibre] >= 0
            elif at >= 0 and not skip:
                skip = mark[fibre] == label or (twin[fibre] >= 0 and mark[twin[fibre]] == label)
                for other in range(before_starts[fibre], before_starts[fibre + 1]):
                    into, short = before[other, 0], before[other, 1]
                    if mark[into] == label and into != at:
                        free = not is_choice[short] and tolls[short] == 0
                        for r in range(len(most)):
                            free &= connection_uses[r, short] == 0
                        skip |= free
            for r in range(len(most)):
                use = uses[label, r] + connection_uses[r, connection] if at >= 0 else 0.0
                skip |= use + needs[r, fibre] > most[r]
                uses[labels, r] = use + fibre_uses[r, fibre]
            if skip:
                continue
            hops = links[label, _HOPS] + 1 if at >= 0 else 1
            paid[labels] = cost = cost + costs[fibre]
            links[labels, _FIBRE], links[labels, _PARENT], links[labels, _HOPS] = fibre, label, hops
            keys[labels, 0] = least
            keys[labels, 1], keys[labels, 2] = (
                (-cost, 1.0 * hops) if settling else (-1.0 * hops, cost)
            )
            _push(heap, size, labels, keys, links)
            size, labels = size + 1, labels + 1

        # Take labels off the heap, until one is to be extended.
        label = -1
        while label < 0 and steps and size and done < count:
            label, size, steps = heap[0], size - 1, steps - 1
            _pop(heap, size, keys, links)
            fibre = links[label, _FIBRE]
            if onward[fibre] < 0:
                found[done], done, label = label, done + 1, -1
            elif not settling:
                earlier = label
                while earlier >= 0:
                    mark[links[earlier, _FIBRE]], earlier = label, links[earlier, _PARENT]
            elif _is_dominated(label, mark[fibre], uses, links):
                label = -1
            else:
                links[label, _SETTLED_BEFORE], mark[fibre] = mark[fibre], label
        if label < 0:
            status = DONE if steps and not size else CUT_SHORT
            break

    totals, ends, length = np.empty(done), np.empty(done, np.int64), 0
    for n in range(done):
        length += links[found[n], _HOPS]
        totals[n], ends[n] = paid[found[n]], length
    fibres = np.empty(length, np.int64)
    for n in range(done):
        label, at = found[n], ends[n]
        while label >= 0:
            at -= 1
            fibres[at], label = links[label, _FIBRE], links[label, _PARENT]
    return status, totals, ends, fibres


def _is_dominated(label: int, other: int, uses: Floats, links: Ints) -> bool:
    while other >= 0:
        no_more = True
        for r in range(uses.shape[1]):
            no_more &= uses[other, r] <= uses[label, r]
        if no_more:
            return True
        other = links[other, _SETTLED_BEFORE]
    return False


def _round(x: float) -> float:
    """Python's round(x, 9). Where the product is a half, its own rounding error decides."""
    scaled = x * 1e9
    if not scaled < 2.0**52:
        return x
    whole = float(np.rint(scaled))
    if abs(scaled - whole) == 0.5:
        split = x * (2.0**27 + 1)
        high = split - (split - x)  # Dekker's split: both halves times 1e9 are exact
        error = (high * 1e9 - scaled) + (x - high) * 1e9
        if error != 0:
            whole = scaled + (0.5 if error > 0 else -0.5)
    return whole / 1e9


def _precedes(one: int, other: int, keys: Floats, links: Ints) -> bool:
    """By their keys, and then by the first fibre in which their walks differ."""
    for k in range(3):
        if keys[one, k] != keys[other, k]:
            return bool(keys[one, k] < keys[other, k])
    while links[one, _PARENT] != links[other, _PARENT]:
        one, other = links[one, _PARENT], links[other, _PARENT]
    return bool(links[one, _FIBRE] < links[other, _FIBRE])


def _push(heap: Ints, at: int, label: int, keys: Floats, links: Ints) -> None:
    while at and _precedes(label, heap[(at - 1) // 2], keys, links):
        heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
    heap[at] = label


def _pop(heap: Ints, size: int, keys: Floats, links: Ints) -> None:
    at = 0
    while 2 * at + 1 < size:
        down = 2 * at + 1
        if down + 1 < size and _precedes(heap[down + 1], heap[down], keys, links):
            down += 1
        heap[at], at = heap[down], down
    if size:
        _push(heap, at, heap[size], keys, links)


TREE_HELPERS: tuple[Any, ...] = _rise, _sink
WALK_HELPERS: tuple[Any, ...] = _is_dominated, _round, _precedes, _push, _pop
