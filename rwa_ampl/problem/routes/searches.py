"""The three path searches: Dijkstra's algorithm, label setting, and the k cheapest walks.

The vertices are fibres, and the arcs are the connections between them. Each search is written in
the part of Python that numba compiles, so it gives the same result interpreted and compiled.
"""

from __future__ import annotations

from collections.abc import MutableSequence, Sequence
from heapq import heapify, heappop, heappush
from math import inf
from typing import NamedTuple

Ints = Sequence[int]
Floats = Sequence[float]

Label = tuple[int, int, float]
"""A walk from the source: its last vertex, the number of the label before it, and its cost."""


class Arcs(NamedTuple):
    """Adjacency lists, end to end: vertex v has the arcs in range(start[v], start[v + 1])."""

    start: Ints
    fibre: Ints
    connection: Ints


class Resources(NamedTuple):
    """Limits on sums along a walk, such as km. Entry i * len(most) + r is about resource r."""

    most: Floats
    fibre_uses: Floats
    connection_uses: Floats
    needs: Floats
    """The least that is used from the start of a fibre to the target."""


class Query(NamedTuple):
    """The walks from one source to one target. `remaining` and `onward` come from `dijkstra`."""

    after: Arcs
    source: int
    costs: Floats
    tolls: Floats
    remaining: Floats
    onward: Ints
    resources: Resources


def dijkstra(
    before: Arcs,
    costs: Floats,
    tolls: Floats,
    last: Ints,
    remaining: MutableSequence[float],
    onward: MutableSequence[int],
) -> None:
    """Search backwards from the fibres `last`, which enter the target.

    It lowers remaining[f] from inf to the least cost from the start of fibre f to the target, and
    changes onward[f] from -1 to the next fibre on that way, if there is one.
    """
    start, fibres, connections = before
    heap = [(costs[fibre], fibre) for fibre in last]
    heapify(heap)
    for fibre in last:
        remaining[fibre] = costs[fibre]
    while heap:
        cost, fibre = heappop(heap)
        if cost > remaining[fibre]:
            continue
        for arc in range(start[fibre], start[fibre + 1]):
            earlier = fibres[arc]
            total = cost + tolls[connections[arc]] + costs[earlier]
            if cost <= total < remaining[earlier]:  # a negative cost must not make it loop
                remaining[earlier], onward[earlier] = total, fibre
                heappush(heap, (total, earlier))


def label_setting(
    query: Query, banned: Ints, below: float, labels_per_fibre: int
) -> tuple[float, list[int], float, int]:
    """Find the cheapest walk within the limits that takes no banned fibre, by A* search.

    The labels of a fibre are settled cheapest first, so a later one is of use only if it has used
    less of some resource. A useful label is dropped if its fibre has `labels_per_fibre` already.
    Returns the cost, the walk, a lower bound on the cost, and the number of labels made. The walk
    is empty if none was found that costs at most `below`.
    """
    (start, fibres, connections), source, costs, tolls, remaining, onward, resources = query
    limits, least = len(resources.most), below
    spare = [labels_per_fibre] * len(start)
    for fibre in banned:
        spare[fibre] = -1
    labels, uses, heap = [(source, -1, 0.0)], [0.0] * limits, [(0.0, 0.0, 0)]
    # The settled labels of a fibre are a linked list: latest[fibre], previous[that label], ...
    latest, previous = [-1] * len(start), [-1]
    while heap and heap[0][0] <= below:
        estimate, _, label = heappop(heap)
        at, _, cost = labels[label]
        if label and onward[at] < 0:
            return cost, _walk(labels, label), min(least, cost), len(labels)
        if latest[at] >= 0 and _is_dominated(label, latest[at], previous, uses, limits):
            continue
        if not spare[at]:
            least = min(least, estimate)
            continue
        previous[label], latest[at], spare[at] = latest[at], label, spare[at] - 1
        for arc in range(start[at], start[at + 1]):
            fibre, paid = fibres[arc], cost + tolls[connections[arc]]
            estimate = paid + remaining[fibre]
            if spare[fibre] < 0 or estimate == inf or (not limits and latest[fibre] >= 0):
                continue
            if not limits or _add_uses(resources, uses, label, connections[arc], fibre):
                heappush(heap, (estimate, -paid - costs[fibre], len(labels)))
                labels.append((fibre, label, paid + costs[fibre]))
                previous.append(-1)
    return inf, _walk(labels, 0), least, len(labels)


def k_cheapest(
    query: Query, banned: Ints, twin: Ints, shortcuts: Arcs, count: int, limit: float, steps: int
) -> tuple[list[tuple[float, list[int]]], bool, int]:
    """List up to `count` walks within the limits that cost at most `limit`, by A* search.

    A walk does not take a fibre twice, or both a fibre and its twin. Nor does it take a fibre that
    it could have turned into earlier, by one of the (backward) `shortcuts` that has no toll.
    Returns the walks with their costs, whether more may remain, and the number of labels made.
    """
    (start, fibres, connections), source, costs, tolls, remaining, onward, resources = query
    back, earlier, through = shortcuts
    limits, limit = len(resources.most), rounded(min(limit, 1e300))
    labels, uses, heap = [(source, -1, 0.0)], [0.0] * limits, [(0.0, 0, 0.0, 0)]
    # A fibre is closed to a label if its mark is at least the number of the present step.
    marks = [-1] * len(start)
    for fibre in banned:
        marks[fibre] = steps + 1
    found: list[tuple[float, list[int]]] = []
    for step in range(steps + 1):
        if not heap or len(found) == count:
            break
        _, minus_hops, cost, label = heappop(heap)
        at = labels[label][0]
        if label and onward[at] < 0:
            found.append((cost, _walk(labels, label)))
            continue
        ancestor = label
        while ancestor:
            fibre, ancestor, _ = labels[ancestor]
            marks[fibre] = step
        for arc in range(start[at], start[at + 1]):
            fibre, paid = fibres[arc], cost + tolls[connections[arc]]
            estimate = rounded(paid + remaining[fibre])
            if estimate > limit or marks[fibre] >= step or marks[twin[fibre]] == step:
                continue
            for other in range(back[fibre], back[fibre + 1]):
                into = earlier[other]
                if marks[into] == step and into != at and tolls[through[other]] == 0:
                    break
            else:
                if not limits or _add_uses(resources, uses, label, connections[arc], fibre):
                    # Of equal estimates the longer walk goes first, or ties would go breadth first.
                    heappush(heap, (estimate, minus_hops - 1, paid + costs[fibre], len(labels)))
                    labels.append((fibre, label, paid + costs[fibre]))
    return found, len(heap) > 0, len(labels)


def rounded(cost: float) -> float:
    """Round to a multiple of 2**-30, about 1e-9, so that the order of a sum decides nothing."""
    return (cost + 2.0**22) - 2.0**22


def _add_uses(
    resources: Resources, uses: list[float], label: int, connection: int, fibre: int
) -> bool:
    """Append the uses of a label's extension, unless the target would then be beyond a limit."""
    most, fibre_uses, connection_uses, needs = resources
    n = len(most)
    for r in range(n):
        use = uses[label * n + r] + connection_uses[connection * n + r]
        if use + needs[fibre * n + r] > most[r]:
            for _ in range(r):
                uses.pop()
            return False
        uses.append(use + fibre_uses[fibre * n + r])
    return True


def _is_dominated(label: int, other: int, previous: list[int], uses: list[float], n: int) -> bool:
    """Whether `other`, or a label settled before it, has used no more of any of the n resources."""
    while other >= 0:
        for r in range(n):
            if uses[other * n + r] > uses[label * n + r]:
                break
        else:
            return True
        other = previous[other]
    return False


def _walk(labels: list[Label], label: int) -> list[int]:
    walk = []
    while label:
        fibre, label, _ = labels[label]
        walk.append(fibre)
    walk.reverse()
    return walk


HELPERS = rounded, _add_uses, _is_dominated, _walk
