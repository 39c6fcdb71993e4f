"""A graph as the compiled kernels take it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from rwa_ampl.problem.routes import kernels
from rwa_ampl.problem.routes.kernels import Floats, Ints
from rwa_ampl.support.compiling import compiled

if TYPE_CHECKING:
    from rwa_ampl.problem.routes.graph import Priced, Tree, Turns
    from rwa_ampl.problem.routes.walks import Walks


class TurnArrays:
    def __init__(self, turns: Turns) -> None:
        shape = turns.shape
        self.tolls = np.zeros(shape.connections)
        self.tolls[list(turns.tolls)] = list(turns.tolls.values())
        self.tolls[list(turns.closed)] = np.inf
        self.before = _rows(shape.before)
        self._shape = shape

    @cached_property
    def for_walks(self) -> tuple[np.ndarray, ...]:
        shape = self._shape
        is_choice = np.zeros(shape.connections, np.bool_)
        is_choice[list(shape.choices)] = True
        return self.tolls, *_rows(shape.after), *self.before, _ints(shape.twins), is_choice


class GraphArrays:
    def __init__(self, costs: Sequence[float], turns: TurnArrays) -> None:
        self.costs, self.turns = np.array(costs, np.float64), turns

    def tree(self, last: Sequence[int], banned: Collection[int]) -> Tree:
        costs = self.costs
        if banned:
            costs = costs.copy()
            costs[list(banned)] = np.inf
        kernel = compiled(kernels.tree, *kernels.TREE_HELPERS)
        remaining, onward = kernel(_ints(last), costs, self.turns.tolls, *self.turns.before)
        return remaining.data, onward.data  # these index nearly as fast as lists, and are small


class WalkArrays:
    def __init__(self, walks: Walks) -> None:
        graph, net = walks.graph.arrays, walks.net
        self._graph = graph.costs, *graph.turns.for_walks
        self._first, self._home = _ints(net.leaving[walks.source]), net.entering[walks.source]
        uses = [resource.uses for resource in walks.resources]
        self._resources = (
            _table([use.arrays.costs for use in uses]),
            _table([use.arrays.turns.tolls for use in uses]),
            _table([use.tree(walks.target)[0] for use in uses]),
            np.array([resource.most for resource in walks.resources], np.float64),
        )
        self._room = 1024

    def search(
        self,
        tree: Tree,
        banned: Collection[int],
        count: int,
        steps: int | None,
        limit: float,
    ) -> tuple[list[Priced], bool]:
        """The walks, and whether more may remain. Without `steps`, by label setting."""
        kernel = compiled(kernels.walks, *kernels.WALK_HELPERS)
        arrays = np.asarray(tree[0], np.float64), np.asarray(tree[1], np.int64)
        towards = self._first, *arrays, _ints([*banned, *self._home])
        how = steps is None, count, -1 if steps is None else steps, float(limit)
        while True:
            status, costs, ends, fibres = kernel(
                self._graph, towards, self._resources, *how, self._room
            )
            if status != kernels.FULL:
                break
            self._room *= 8
        flat = tuple(fibres.tolist())
        routes = [flat[start:end] for start, end in pairwise([0, *ends.tolist()])]
        return list(zip(costs.tolist(), routes, strict=True)), status == kernels.CUT_SHORT


def _ints(numbers: Sequence[int]) -> Ints:
    return np.array(numbers, np.int64)


def _table(rows: Sequence[Sequence[float] | Floats]) -> Floats:
    return np.array(rows, np.float64) if rows else np.empty((0, 0))


def _rows(steps: list[list[tuple[int, int]]]) -> tuple[Ints, Ints]:
    """Where each fibre's rows start, and the rows (fibre, connection)."""
    flat = [number for near in steps for step in near for number in step]
    return _ints([0, *map(len, steps)]).cumsum(), _ints(flat).reshape(-1, 2)
