"""Draws the inside of a node: its ports on a circle, and its connections as chords."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from rwa_ampl.problem.instance import Connection
from rwa_ampl.report import svg
from rwa_ampl.report.layout import Curve
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.svg import Pen

CONNECTED = Pen(svg.BLUE, 2)

Layers = Mapping[Pen, Collection[Connection]]
"""A node's connections, by the pen that draws them."""


def grouped(connections: Collection[Connection]) -> Iterator[tuple[str, str, bool]]:
    """Yield (link in, link out, both ways), with the halves of a two-way connection as one."""
    present = set(connections)
    for into, out in sorted(present):
        both_ways = (out, into) in present
        if not both_ways or into < out:
            yield into, out, both_ways


def junction(at: complex, radius: float, ports: Mapping[str, complex], layers: Layers) -> Markup:
    """Draw a node's disc with its connections. `ports` gives the direction of each link's port."""
    parts = [svg.circle(at, radius, svg.WHITE, svg.MUTED)]
    scale = min(1, radius / 22)
    layers_across = [{frozenset(c) for c in connections} for connections in layers.values()]
    for pen, connections in layers.items():
        for into, out, both_ways in grouped(connections):
            start, end = radius * ports[into], radius * ports[out]
            control = (start + end) * 0.12
            if sum(frozenset((into, out)) in across for across in layers_across) > 1:
                control += 0.17j * (end - start)  # the two directions differ: keep to the right
            chord = Curve(at + start, at + control, at + end)
            parts.append(replace(pen, width=pen.width * scale).draw(chord.outline))
            if not both_ways:
                parts.append(_arrow(chord, min(11, 2 + radius / 4.5), pen.colour))
    parts += (svg.circle(at + radius * way, 2.8 * scale, svg.INK) for way in ports.values())
    return join(parts)


def one_way_sample(pen: Pen) -> Markup:
    return join([pen.sample(), svg.arrowhead(18, 1, 9, pen.colour)])


def _arrow(chord: Curve, size: float, colour: str) -> Markup:
    heading = svg.unit(chord.heading(0.62))
    return svg.arrowhead(chord.at(0.62) + heading * size / 2, heading, size, colour)
