"""Positions for nodes without coordinates, by stress majorisation. Nothing in it is random.

Gansner, Koren and North, "Graph drawing by stress majorization", Graph Drawing 2004.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rwa_ampl.problem.instance import Instance

GOLDEN_ANGLE = 2.399963
MOST_ROUNDS = 300
MOST_WORK = 20_000_000
"""Pairs of nodes times rounds: larger networks get fewer rounds."""


def complete(instance: Instance, known: Mapping[str, complex]) -> dict[str, complex]:
    """Place every node so that distances follow hop counts. The known positions stay."""
    names = [node.name for node in instance.nodes]
    hops = _hop_matrix(instance)
    pinned = np.array([name in known for name in names])
    points = np.array([known.get(name, 0) for name in names], dtype=complex)
    nudge = 0.05 * np.exp(1j * GOLDEN_ANGLE * np.arange(len(names)))  # parts nodes that are alike
    if len(set(known.values())) > 1:
        anchors = points[pinned]
        hop = np.abs(anchors[:, None] - anchors).sum() / hops[pinned][:, pinned].sum()
        nearest = anchors[hops[:, pinned].argmin(axis=1)]
        points = _relax(np.where(pinned, points, nearest + hop * nudge), hops * hop, ~pinned)
    else:
        points = _lay_flat(_relax(_first_guess(hops) + nudge, hops, np.ones_like(pinned)))
    return dict(zip(names, points.tolist(), strict=True))


def _hop_matrix(instance: Instance) -> NDArray[np.float64]:
    """Fewest hops between all nodes, either way. Separate parts lie just beyond the farthest."""
    index = {node.name: i for i, node in enumerate(instance.nodes)}
    neighbours: list[set[int]] = [set() for _ in index]
    for link in instance.links:
        neighbours[index[link.source]].add(index[link.target])
        neighbours[index[link.target]].add(index[link.source])
    hops = np.full((len(index), len(index)), -1.0)
    for start in range(len(index)):
        seen, ring, distance = {start}, {start}, 0
        while ring:
            hops[start, list(ring)] = distance
            ring = {other for node in ring for other in neighbours[node]} - seen
            seen |= ring
            distance += 1
    return np.where(hops < 0, hops.max() + 1, hops)


def _first_guess(hops: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Classical scaling: the two main axes of the distances."""
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
    axes *= np.where(axes[0] > 0, -1, 1)  # an eigenvector's sign is arbitrary
    return np.asarray(axes[:, 1] + 1j * axes[:, 0], dtype=complex)


def _relax(
    points: NDArray[np.complex128], wanted: NDArray[np.float64], free: NDArray[np.bool_]
) -> NDArray[np.complex128]:
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    weights /= weights.sum(axis=1)[:, None]
    for _ in range(max(10, min(MOST_ROUNDS, MOST_WORK // wanted.size))):
        apart = points[:, None] - points
        votes = points + apart * (wanted / np.maximum(np.abs(apart), 1e-12))
        points = np.where(free, 0.2 * points + 0.8 * (weights * votes).sum(axis=1), points)
    return points


def _lay_flat(points: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Turn the drawing so that its long axis is horizontal."""
    centred = points - points.mean()
    return np.asarray(centred * np.exp(-0.5j * np.angle((centred**2).sum())), dtype=complex)
