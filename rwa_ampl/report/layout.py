"""Decides where the nodes, their ports and the links go on the map, in pixels."""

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
TOO_LARGE = f"No map is drawn beyond {MOST_NODES:,} nodes or {MOST_LINKS:,} links."
WIDTH = 880
LEAST_RADIUS = 2.5
"""A crowded node shrinks to this, which can still be seen, before it is moved."""
SPACING = 3
"""A node's nearest neighbour is at least this many radii away, which leaves room for a link."""
BEND_STEP = 7
"""A link bulges by a whole number of these steps. Parallel links differ by at least two steps."""
BEND_TRIES = 15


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
    radii: Mapping[str, float]
    """The radius of each node's disc."""
    roomy: bool
    """Whether the discs are large enough to draw connections in."""
    centres: Mapping[str, complex]
    ports: Mapping[str, Mapping[str, complex]]
    """For each node and link, the direction of its port from the centre."""
    curves: Mapping[str, Curve]
    """Each link, from its port at the source to its port at the target."""


def can_be_drawn(instance: Instance) -> bool:
    """Say whether a map of the network would be quick to make and possible to read."""
    return len(instance.nodes) <= MOST_NODES and len(instance.links) <= MOST_LINKS


def lay_out(instance: Instance, *, roomy: bool) -> Layout:
    """Place the nodes and size them, then bend the links around them, then fan out the ports."""
    crowd = max(len(instance.nodes), 1)
    room = max(11.0, min(27, 115 / math.sqrt(crowd)))
    radius = room if roomy else max(5, room / 3)
    # The map grows with the nodes. It is as wide as the page from 10 nodes up to 45.
    width = WIDTH * min(math.sqrt(crowd / 10), max(1, math.sqrt(crowd / 45)))
    box = complex(width, width * (0.6 if crowd <= 30 else 0.95))
    known = _project(instance.nodes)
    is_geographic = len(set(known.values())) > 1
    least = SPACING * LEAST_RADIUS if is_geographic else max(3.6 * room, 56)
    centres = _spread(_fit(_positions(instance, known if is_geographic else {}), box), least)
    radii = dict.fromkeys(centres, radius)
    for a, b in _near(centres, SPACING * radius):
        fitting = max(LEAST_RADIUS, abs(centres[a] - centres[b]) / SPACING)
        radii[a], radii[b] = min(radii[a], fitting), min(radii[b], fitting)
    controls = _controls(instance.links, centres, radii)
    bearings: dict[str, dict[str, complex]] = {name: {} for name in centres}
    for link in instance.links:
        for node in (link.source, link.target):
            bearings[node][link.id] = controls[link.id] - centres[node]
    ports = {node: fan_out(toward, 1.2 if roomy else 0.5) for node, toward in bearings.items()}
    curves = {}
    for link in instance.links:
        start, end = (centres[n] + radii[n] * ports[n][link.id] for n in (link.source, link.target))
        curves[link.id] = Curve(start, controls[link.id], end)
    return Layout(radii, roomy, centres, ports, curves)


def fan_out(bearings: Mapping[str, complex], least: float) -> dict[str, complex]:
    """Return unit vectors near the bearings and in their order, about `least` radians apart."""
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
    """Return the top left corner and the size of the box around the points."""
    xs, ys = zip(*([(p.real, p.imag) for p in points] or [(0, 0)]), strict=True)
    return complex(min(xs), min(ys)), complex(max(xs) - min(xs), max(ys) - min(ys))


def _positions(instance: Instance, known: Mapping[str, complex]) -> Mapping[str, complex]:
    if len(instance.nodes) < 2:
        return {node.name: 0 for node in instance.nodes}
    if len(known) == len(instance.nodes):
        return known
    from rwa_ampl.report.stress import place_nodes  # numpy and networkx are slow to import

    return place_nodes(instance, _fit(known, 1 + 1j))


def _project(nodes: Sequence[Node]) -> dict[str, complex]:
    """Project coordinates equirectangularly, without splitting a network at the date line."""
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
    """Push apart the nodes that are closer than `least`, and leave the others where they are."""
    points = dict(centres)
    for _ in range(60):  # a dense crowd may never settle
        crowded = _near(points, least)
        if not crowded:
            break
        for nth, (a, b) in enumerate(crowded):
            apart = points[b] - points[a] or cmath.rect(1e-6, nth)
            push = unit(apart) * max(0, least + 1 - abs(apart)) * 0.6
            points[a] -= push
            points[b] += push
    return points


def _near(points: Mapping[str, complex], distance: float) -> list[tuple[str, str]]:
    """Find the pairs closer than the distance, by comparing only within overlapping squares."""
    squares = defaultdict(list)
    for name, point in points.items():
        x, y = point.real // distance, point.imag // distance
        for square in ((x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)):
            squares[square].append(name)
    pairs = {pair for names in squares.values() for pair in combinations(names, 2)}
    return sorted((a, b) for a, b in pairs if abs(points[a] - points[b]) < distance)


def _controls(
    links: Sequence[Link], centres: Mapping[str, complex], radii: Mapping[str, float]
) -> dict[str, complex]:
    """Find each link's control point, which bends it around nodes and off its parallel links."""
    bends: dict[tuple[str, str], set[int]] = defaultdict(set)
    controls = {}
    for link in links:
        first, second = sorted((link.source, link.target))
        start, end = centres[first], centres[second]
        length, along = abs(end - start), unit(end - start)
        in_the_way = [
            (p, radii[node] + min(9, radii[node]))
            for node, centre in centres.items()
            if 0 < (p := (centre - start) / along).real < length
            and abs(p.imag) < radii[node] + BEND_STEP * BEND_TRIES
            and node != second
        ]
        bend = _bend(length, in_the_way, bends[first, second])
        bends[first, second].update((bend - 1, bend, bend + 1))
        controls[link.id] = (start + end) / 2 + 2j * BEND_STEP * bend * along
    return controls


def _bend(length: float, nodes: Sequence[tuple[complex, float]], taken: set[int]) -> int:
    """Return the bulge, in steps, that best keeps a link clear of nodes and is not `taken`.

    The link runs from 0 to `length` on the real axis, and each node is (position, clearance).
    """

    def intrusion(bend: int) -> float:
        rise = 4 * BEND_STEP * bend / length**2
        gaps = ((abs(p.imag - rise * p.real * (length - p.real)), clear) for p, clear in nodes)
        return sum((clear - gap) ** 2 for gap, clear in gaps if gap < clear)

    free = (bend for steps in count() for bend in (steps, -steps - 1) if bend not in taken)
    return min((next(free) for _ in range(BEND_TRIES)), key=intrusion) if length else 0
