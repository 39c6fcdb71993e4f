"""Places each node's name where it covers the least of the map."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from rwa_ampl.report import svg
from rwa_ampl.report.layout import Layout

CELL = 4
"""The side of the squares in which the map's ink is counted."""
SOLID = 20
"""Covering a node or a name is this much worse than covering a link."""
WIDEST = 220
DIRECTIONS = [
    cmath.rect(1, math.tau * (n / 16 - 0.25)) for n in sorted(range(16), key=lambda n: n % 4)
]

_Cell = tuple[int, int]


@dataclass(frozen=True)
class Label:
    words: str
    centre: complex
    size: complex

    @property
    def corners(self) -> tuple[complex, complex]:
        return self.centre - self.size / 2, self.centre + self.size / 2

    def cells(self) -> Iterator[_Cell]:
        (left, top), (right, bottom) = map(_cell, self.corners)
        return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))


def beside(centre: complex, reach: float, direction: complex, words: str, size: float) -> Label:
    """A label just outside a circle, in the given direction."""
    box = complex(svg.text_width(words, size), size)
    x, y = (max(-1, min(1, 2 * part)) for part in (direction.real, direction.imag))
    return Label(words, centre + reach * direction + complex(x * box.real, y * box.imag) / 2, box)


def place_labels(layout: Layout, font_size: float) -> dict[str, Label]:
    ink = _ink(layout)
    labels = {}
    for node, centre in layout.centres.items():
        words = svg.shorten(node, WIDEST, font_size)
        choices = (beside(centre, layout.radius + 5, way, words, font_size) for way in DIRECTIONS)
        labels[node] = min(choices, key=lambda label: sum(ink.get(c, 0) for c in label.cells()))
        ink.update(dict.fromkeys(labels[node].cells(), SOLID))
    return labels


def _ink(layout: Layout) -> Counter[_Cell]:
    ink: Counter[_Cell] = Counter()
    for curve in layout.curves.values():
        steps = int(curve.span / CELL) + 1
        ink.update(_cell(curve.at(step / steps)) for step in range(steps))
    for centre in layout.centres.values():
        square = Label("", centre, 1.5 * layout.radius * (1 + 1j))
        ink.update(dict.fromkeys(square.cells(), SOLID))
    return ink


def _cell(point: complex) -> _Cell:
    return int(point.real // CELL), int(point.imag // CELL)
