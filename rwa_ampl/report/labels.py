"""Places each node's name where it covers the least of the map.

The map is divided into small square cells, and each cell has a cost for what is drawn in it. The
names are placed one by one, each at the cheapest of a few dozen places around its node.
"""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from rwa_ampl.report import svg
from rwa_ampl.report.layout import Layout

CELL = 4
SOLID = 50
"""The cost of a cell with a node or a name. One with a link costs 1."""
# Up, right, down and left come first, and so win ties.
DIRECTIONS = [
    cmath.rect(1, math.tau * (n / 16 - 0.25)) for n in sorted(range(16), key=lambda n: n % 4)
]

_Cell = tuple[int, int]


@dataclass(frozen=True)
class Label:
    words: str
    centre: complex
    size: complex
    leader: tuple[complex, ...] = ()
    """The ends of a line from the node to a label that stands away from it."""

    @property
    def corners(self) -> tuple[complex, complex]:
        return self.centre - self.size / 2, self.centre + self.size / 2

    def gap(self, point: complex) -> float:
        """Return the distance from the label's box to a point."""
        apart, half = point - self.centre, self.size / 2
        return math.hypot(max(abs(apart.real) - half.real, 0), max(abs(apart.imag) - half.imag, 0))

    def cells(self) -> Iterator[_Cell]:
        (left, top), (right, bottom) = map(_cell, self.corners)
        return product(range(left, right + 1), range(top, bottom + 1))


def beside(centre: complex, radius: float, direction: complex, words: str, size: float) -> Label:
    """Return a label just outside a circle, in the given direction."""
    box = complex(svg.text_width(words, size), size)
    x, y = (max(-1, min(1, 2 * part)) for part in (direction.real, direction.imag))
    return Label(words, centre + radius * direction + complex(x * box.real, y * box.imag) / 2, box)


def place_labels(layout: Layout, font_size: float) -> dict[str, Label]:
    costs: Counter[_Cell] = Counter()
    for curve in layout.curves.values():
        steps = int(curve.span / CELL) + 1
        costs.update(_cell(curve.at(step / steps)) for step in range(steps))
    for node, centre in layout.centres.items():
        disc = Label("", centre, 1.5 * layout.radii[node] * (1 + 1j))
        costs.update(dict.fromkeys(disc.cells(), SOLID))

    labels = {}
    # The smallest nodes are the most crowded, and choose first.
    for node in sorted(layout.centres, key=layout.radii.__getitem__):
        labels[node] = _cheapest(node, layout, font_size, costs)
        costs.update(dict.fromkeys(labels[node].cells(), SOLID))
    return labels


def _cheapest(node: str, layout: Layout, font_size: float, costs: Counter[_Cell]) -> Label:
    """Try the places beside the node. While all are bad, try farther out, with a leader line."""
    centre, words = layout.centres[node], svg.shorten(node, 220, font_size)
    near = layout.radii[node] + 5
    within = near + svg.text_width(words, font_size) + font_size
    others = [other for other in layout.centres.values() if 0 < abs(other - centre) < within]

    def cost(label: Label) -> int:
        # A name without a leader line is read as that of the nearest node.
        misleads = not label.leader and any(label.gap(c) < label.gap(centre) + 7 for c in others)
        return sum(costs.get(cell, 0) for cell in label.cells()) + SOLID * misleads

    best = min((beside(centre, near, way, words, font_size) for way in DIRECTIONS), key=cost)
    for far, way in product((near + 14 * n for n in range(1, 6)), DIRECTIONS):
        if cost(best) < SOLID:
            break
        label = beside(centre, far, way, words, font_size)
        best = min(best, replace(label, leader=(centre, centre + far * way)), key=cost)
    return best


def _cell(point: complex) -> _Cell:
    return int(point.real // CELL), int(point.imag // CELL)
