"""Places the nodes that have no coordinates, by stress majorisation. Nothing in it is random.

Gansner, Koren and North, "Graph drawing by stress majorization", Graph Drawing 2004. networkx's
Kamada-Kawai layout minimises the same stress, but it cannot hold some nodes fixed, and needs scipy.
"""

from __future__ import annotations

from collections.abc import Mapping

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from rwa_ampl.problem.instance import Instance


def place_nodes(instance: Instance, known: Mapping[str, complex]) -> dict[str, complex]:
    """Place every node so that distances follow hop counts. The known positions stay."""
    names = [node.name for node in instance.nodes]
    hops = _hop_matrix(instance)
    pinned = np.array([name in known for name in names])
    points = np.array([known.get(name, 0) for name in names], dtype=complex)
    # Nodes with the same neighbours would stay on one spot, so each starts aside at its own angle.
    nudge = 0.05 * np.exp(2.4j * np.arange(len(names)))
    if known:
        anchors = points[pinned]
        hop = np.abs(anchors[:, None] - anchors).sum() / hops[pinned][:, pinned].sum()
        nearest = anchors[hops[:, pinned].argmin(axis=1)]
        points = _relax(np.where(pinned, points, nearest + hop * nudge), hops * hop, ~pinned)
    else:
        points = _lay_flat(_relax(_first_guess(hops) + nudge, hops, np.ones_like(pinned)))
    return dict(zip(names, points.tolist(), strict=True))


def _hop_matrix(instance: Instance) -> NDArray[np.float64]:
    """Count the fewest hops between all nodes. Separate parts lie just beyond the farthest."""
    graph = nx.Graph((link.source, link.target) for link in instance.links)
    graph.add_nodes_from(names := [node.name for node in instance.nodes])
    rows = (nx.single_source_shortest_path_length(graph, name) for name in names)
    hops = np.array([[row.get(name, -1) for name in names] for row in rows], dtype=float)
    return np.where(hops < 0, hops.max() + 1, hops)


def _first_guess(hops: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Place the nodes by classical multidimensional scaling."""
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
    axes *= np.where(axes[0] > 0, -1, 1)  # an eigenvector's sign is arbitrary
    return np.asarray(axes[:, 1] + 1j * axes[:, 0], dtype=complex)


def _relax(
    points: NDArray[np.complex128], wanted: NDArray[np.float64], free: NDArray[np.bool_]
) -> NDArray[np.complex128]:
    """Move the free nodes, round after round, so that distances approach the `wanted` ones."""
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    weights /= weights.sum(axis=1)[:, None]
    for _ in range(max(10, min(300, 20_000_000 // wanted.size))):  # fewer rounds if large
        apart = points[:, None] - points
        votes = points + apart * (wanted / np.maximum(np.abs(apart), 1e-12))
        points = np.where(free, 0.2 * points + 0.8 * (weights * votes).sum(axis=1), points)
    return points


def _lay_flat(points: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Turn the drawing so that its long axis is horizontal."""
    centred = points - points.mean()
    return np.asarray(centred * np.exp(-0.5j * np.angle((centred**2).sum())), dtype=complex)
