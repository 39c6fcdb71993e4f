"""Where the nodes, their ports and the links go on the map."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, count

from rwa_ampl.problem.instance import Instance, Link, Node
from rwa_ampl.report.svg import unit, xy

MOST_NODES, MOST_LINKS = 1000, 4000
WIDTH = 880
SPREAD_ROUNDS = 60
BEND_STEP = 7
"""A link bulges by a whole number of these steps, and two more than a parallel link."""
BEND_TRIES = 15
PORT_ANGLE = 1.2
"""Radians between the ports of a node, at least."""


@dataclass(frozen=True)
class Curve:
    """A quadratic Bézier curve."""

    start: complex
    control: complex
    end: complex

    def at(self, t: float) -> complex:
        return (1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.control + t**2 * self.end

    def heading(self, t: float) -> complex:
        return (1 - t) * (self.control - self.start) + t * (self.end - self.control)

    def until(self, t: float) -> Curve:
        return Curve(self.start, self.start + t * (self.control - self.start), self.at(t))

    def reverse(self) -> Curve:
        return Curve(self.end, self.control, self.start)

    @property
    def span(self) -> float:
        return abs(self.end - self.start)

    @property
    def outline(self) -> str:
        return f"M{xy(self.start)}Q{xy(self.control)} {xy(self.end)}"


@dataclass(frozen=True)
class Layout:
    radius: float
    """Of a node's disc."""
    roomy: bool
    """Whether the discs are large enough to draw connections in."""
    centres: Mapping[str, complex]
    ports: Mapping[str, Mapping[str, complex]]
    """For each node and link, the direction of its port from the centre."""
    curves: Mapping[str, Curve]
    """Each link, from its port at the source to its port at the target."""


def can_be_drawn(instance: Instance) -> bool:
    """Whether a map of the network would be quick to make and possible to read."""
    return len(instance.nodes) <= MOST_NODES and len(instance.links) <= MOST_LINKS


def lay_out(instance: Instance, *, roomy: bool) -> Layout:
    """Place the nodes first, then bend the links around them, then fan out the ports."""
    crowd = max(len(instance.nodes), 1)
    room = max(11.0, min(27, 115 / math.sqrt(crowd)))
    radius = room if roomy else max(6, room / 3)
    width = WIDTH * min(math.sqrt(crowd / 10), max(1, math.sqrt(crowd / 120)))
    box = complex(width, width * (0.6 if crowd <= 30 else 0.95))
    centres = _spread(_fit(_positions(instance), box), max(3.6 * room, 56))
    controls = _controls(instance.links, centres, radius + 9)
    bearings: dict[str, dict[str, complex]] = {name: {} for name in centres}
    for link in instance.links:
        for node in (link.source, link.target):
            bearings[node][link.id] = controls[link.id] - centres[node]
    ports = {node: fan_out(toward, PORT_ANGLE) for node, toward in bearings.items()}
    curves = {}
    for link in instance.links:
        start, end = (centres[n] + radius * ports[n][link.id] for n in (link.source, link.target))
        curves[link.id] = Curve(start, controls[link.id], end)
    return Layout(radius, roomy, centres, ports, curves)


def fan_out(bearings: Mapping[str, complex], least: float) -> dict[str, complex]:
    """Unit vectors near the bearings and in their order, about `least` radians apart or more."""
    names = sorted(bearings, key=lambda name: cmath.phase(bearings[name]))
    angles = [cmath.phase(bearings[name]) for name in names]
    least = min(least, math.tau / max(len(names), 1))
    for _ in range(4 * len(names)):
        for i in range(len(names)):
            lack = least - (angles[i] - angles[i - 1] + (math.tau if i == 0 else 0))
            if lack > 0:
                angles[i - 1] -= lack / 2
                angles[i] += lack / 2
    return {name: cmath.rect(1, angle) for name, angle in zip(names, angles, strict=True)}


def bounds(points: Iterable[complex]) -> tuple[complex, complex]:
    """The top left corner and the size of the box around the points."""
    xs, ys = zip(*([(p.real, p.imag) for p in points] or [(0, 0)]), strict=True)
    return complex(min(xs), min(ys)), complex(max(xs) - min(xs), max(ys) - min(ys))


def _positions(instance: Instance) -> dict[str, complex]:
    known = _fit(_project(instance.nodes), 1 + 1j)
    if len(instance.nodes) < 2:
        return {node.name: 0 for node in instance.nodes}
    if len(known) == len(instance.nodes) and len(set(known.values())) > 1:
        return known
    from rwa_ampl.report.stress import complete  # numpy is slow to import

    return complete(instance, known)


def _project(nodes: Sequence[Node]) -> dict[str, complex]:
    """An equirectangular map, true at the middle latitude and whole across the date line."""
    places = {n.name: (n.lon, n.lat) for n in nodes if n.lon is not None and n.lat is not None}
    plain = {name: complex(lon, -lat) for name, (lon, lat) in places.items()}
    if any(abs(p.real) > 360 or abs(p.imag) > 90 for p in plain.values()):
        return plain  # not degrees
    wrapped = {name: complex(p.real % 360, p.imag) for name, p in plain.items()}
    corner, size = bounds(plain.values())
    if bounds(wrapped.values())[1].real < 180 < size.real:
        plain = wrapped
    squeeze = max(0.2, math.cos(math.radians((corner + size / 2).imag)))
    return {name: complex(p.real * squeeze, p.imag) for name, p in plain.items()}


def _fit(points: Mapping[str, complex], box: complex) -> dict[str, complex]:
    corner, size = bounds(points.values())
    shrink = max(size.real / box.real, size.imag / box.imag) or 1
    return {name: (point - corner) / shrink for name, point in points.items()}


def _spread(centres: Mapping[str, complex], least: float) -> dict[str, complex]:
    """Push crowded and coincident nodes apart, and leave the others where they are."""
    points = list(centres.values())
    for _ in range(SPREAD_ROUNDS):
        crowded = [(i, j) for i, j in _near(points, least) if abs(points[i] - points[j]) < least]
        if not crowded:
            break
        for i, j in crowded:
            apart = points[j] - points[i] or cmath.rect(1e-6, i + 2.4 * j)
            push = unit(apart) * max(0, least + 1 - abs(apart)) * 0.6
            points[i] -= push
            points[j] += push
    return dict(zip(centres, points, strict=True))


def _near(points: Sequence[complex], reach: float) -> list[tuple[int, int]]:
    """Pairs of points that may be within reach of each other."""
    blocks = defaultdict(list)
    for i, point in enumerate(points):
        x, y = point.real // reach, point.imag // reach
        for block in ((x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)):
            blocks[block].append(i)
    return sorted({pair for block in blocks.values() for pair in combinations(block, 2)})


def _controls(
    links: Sequence[Link], centres: Mapping[str, complex], clearance: float
) -> dict[str, complex]:
    """Each link's control point: bent around the nodes in its way and off its parallel links."""
    bends: dict[tuple[str, str], set[int]] = defaultdict(set)
    controls = {}
    for link in links:
        first, second = sorted((link.source, link.target))
        start, end = centres[first], centres[second]
        length, along = abs(end - start), unit(end - start)
        others = ((c - start) / along for n, c in centres.items() if n not in (first, second))
        reach = clearance + BEND_STEP * BEND_TRIES
        in_the_way = [p for p in others if 0 < p.real < length and abs(p.imag) < reach]
        bend = _bend(length, in_the_way, bends[first, second], clearance)
        bends[first, second].update((bend - 1, bend, bend + 1))
        controls[link.id] = (start + end) / 2 + 2j * BEND_STEP * bend * along
    return controls


def _bend(length: float, nodes: Sequence[complex], taken: set[int], clear: float) -> int:
    """The least bulge that clears the nodes, for a link that runs from 0 along the real axis."""

    def intrusion(bend: int) -> float:
        rise = 4 * BEND_STEP * bend / length**2
        gaps = [abs(p.imag - rise * p.real * (length - p.real)) for p in nodes]
        return sum((clear - gap) ** 2 for gap in gaps if gap < clear)

    free = (bend for steps in count() for bend in (steps, -steps - 1) if bend not in taken)
    return min((next(free) for _ in range(BEND_TRIES)), key=intrusion) if length else 0
