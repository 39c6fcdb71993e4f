"""Line and bar charts. Series differ in dashes and markers, not in colour alone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rwa_ampl.report import svg
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.wording import amount

SIZE = 490 + 330j
LEFT, RIGHT, BOTTOM = 58, 22, 44
SQUARE = (-3.5 - 3.5j, 3.5 - 3.5j, 3.5 + 3.5j, -3.5 + 3.5j)
DIAMOND = (-5, -5j, 5, 5j)
TRIANGLE = (-4.5 + 3.5j, -5j, 4.5 + 3.5j)
WEDGE = (-4.5 - 3.5j, 5j, 4.5 - 3.5j)


@dataclass(frozen=True)
class Series:
    name: str
    points: Sequence[tuple[float, float]]
    pen: Pen
    marker: Sequence[complex] = SQUARE
    stepped: bool = False
    """Hold each value until the next, and mark only the last."""


@dataclass(frozen=True)
class _Frame:
    """The plotting area, and the values at its edges."""

    top: float
    xs: tuple[float, float]
    ys: Sequence[float]

    def at(self, x: float, y: float) -> complex:
        across = (x - self.xs[0]) / (self.xs[1] - self.xs[0])
        up = (y - self.ys[0]) / (self.ys[-1] - self.ys[0])
        floor = SIZE.imag - BOTTOM
        return complex(LEFT + across * (SIZE.real - LEFT - RIGHT), floor - up * (floor - self.top))

    def axes(self, labels: Mapping[float, str], x_title: str, y_title: str) -> Markup:
        parts = [svg.text(8 + (self.top - 18) * 1j, y_title, fill=svg.MUTED)]
        for y in self.ys:
            left, right = self.at(self.xs[0], y), self.at(self.xs[1], y)
            parts.append(Pen(svg.RULE).draw(svg.polyline((left, right))))
            parts.append(svg.text(left - 8, amount(y), "end", fill=svg.MUTED))
        for x, label in labels.items():
            parts.append(svg.text(self.at(x, self.ys[0]) + 14j, label, "middle", fill=svg.MUTED))
        middle = self.at(sum(self.xs) / 2, self.ys[0])
        return join([*parts, svg.text(middle + 33j, x_title, "middle", fill=svg.MUTED)])


def round_step(span: float, most: int) -> int:
    """The least of 1, 2, 5, 10, 20, ... that covers the span in at most `most` steps."""
    power = 1
    while span > 5 * power * most:
        power *= 10
    return next(step for step in (power, 2 * power, 5 * power) if span <= step * most)


def ticks(low: float, high: float, most: int = 6) -> list[float]:
    """At least two round, whole values that enclose the range."""
    step = round_step(max(high - low, abs(high) * 1e-9), most)
    first = math.floor(low / step)
    return [step * i for i in range(first, max(math.ceil(high / step), first + 1) + 1)]


def line_chart(
    series: Sequence[Series],
    x_title: str,
    y_title: str,
    *,
    title: str = "",
    from_zero: bool = False,
) -> Markup:
    """Lines over whole x values. At least one series has a point."""
    xs = [x for line in series for x, _ in line.points]
    ys = [y for line in series for _, y in line.points] + [0] * from_zero
    samples = [(join([s.pen.sample(), _marker(s, 12)]), s.name) for s in series if s.points]
    key, key_height = svg.key(samples, SIZE.real - 16)
    left, right = min(xs), max(max(xs), min(xs) + 1)
    key_top = 26 if title else 0
    fine = 100 if max(ys) - min(ys) < 3 and any(y % 1 for y in ys) else 1
    levels = [tick / fine for tick in ticks(min(ys) * fine, max(ys) * fine)]
    frame = _Frame(key_top + key_height + 32, (left, right), levels)
    labels = {x: amount(x) for x in ticks(left, right, 10) if left <= x <= right}
    return svg.picture(
        SIZE,
        f"{title} {y_title} by {x_title}".strip(),
        svg.text(8 + 14j, title, font_weight=600, font_size=13),
        svg.moved(complex(8, key_top), key),
        frame.axes(labels, x_title, y_title),
        *(_line(line, frame) for line in series if line.points),
    )


def _line(series: Series, frame: _Frame) -> Markup:
    points = [frame.at(x, y) for x, y in series.points]
    outline = svg.polyline(points)
    if series.stepped:
        steps = dict.fromkeys(f"H{p.real:.0f}V{p.imag:.1f}" for p in points[1:])
        outline = svg.polyline(points[:1]) + "".join(steps)
    marked = points[-1:] if series.stepped else points
    return join([series.pen.draw(outline), *(_marker(series, point) for point in marked)])


def _marker(series: Series, at: complex) -> Markup:
    return svg.polygon((at + corner for corner in series.marker), series.pen.colour)


def bar_chart(bars: Mapping[str, int], x_title: str, y_title: str) -> Markup:
    """One bar for each label, with its value on top. There is at least one."""
    frame = _Frame(34, (-0.5, len(bars) - 0.5), ticks(0, max(bars.values()) * 1.05))
    width = min(56, 0.75 * (SIZE.real - LEFT - RIGHT) / len(bars))
    parts = [frame.axes(dict(enumerate(bars)), x_title, y_title)]
    for x, value in enumerate(bars.values()):
        top, foot = frame.at(x, value), frame.at(x, 0)
        parts.append(svg.rect(top - width / 2, width + foot - top, svg.BLUE))
        parts.append(svg.text(top - 9j, amount(value), "middle", font_size=11))
    return svg.picture(SIZE, f"{y_title} by {x_title}", *parts)
