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

    def cost(label: Label) -> int:
        return sum(costs.get(cell, 0) for cell in label.cells())

    labels = {}
    # The smallest nodes are the most crowded, and choose first.
    for node in sorted(layout.centres, key=layout.radii.__getitem__):
        centre, words = layout.centres[node], svg.shorten(node, 220, font_size)
        near = layout.radii[node] + 5
        best = min((beside(centre, near, way, words, font_size) for way in DIRECTIONS), key=cost)
        for far, way in product((near + 14, near + 28, near + 42), DIRECTIONS):
            if cost(best) < SOLID:
                break
            label = beside(centre, far, way, words, font_size)
            best = min(best, replace(label, leader=(centre, centre + far * way)), key=cost)
        labels[node] = best
        costs.update(dict.fromkeys(best.cells(), SOLID))
    return labels


def _cell(point: complex) -> _Cell:
    return int(point.real // CELL), int(point.imag // CELL)
