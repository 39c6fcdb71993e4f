"""Line and bar charts as SVG, for every page that the package writes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from rwa_ampl.report import svg
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.svg import Pen

SIZE = 490 + 330j
LEFT, RIGHT, BOTTOM = 58, 22, 44
# A square, a triangle, a diamond and a wedge tell series apart where their colours cannot.
MARKERS = (
    (-3.5 - 3.5j, 3.5 - 3.5j, 3.5 + 3.5j, -3.5 + 3.5j),
    (-4.5 + 3.5j, -5j, 4.5 + 3.5j),
    (-5, -5j, 5, 5j),
    (-4.5 - 3.5j, 5j, 4.5 - 3.5j),
)


@dataclass(frozen=True)
class Series:
    """One line of a chart, through its (x, y) points."""

    name: str
    points: Sequence[tuple[float, float]]
    intervals: Sequence[tuple[float, float]] = ()
    """If given, the (low, high) of each point, drawn as an error bar."""
    dashed: bool = False
    """A dashed line takes the colour of the series before it, as a bound does of its plan."""
    stepped: bool = False
    """A stepped line holds each value until the next one."""


@dataclass(frozen=True)
class _Axes:
    """The plotting area. `xs` and `ys` are the values of its ticks, from edge to edge."""

    top: float
    xs: Sequence[float]
    ys: Sequence[float]
    logarithmic: bool = False

    def at(self, x: float, y: float) -> complex:
        """Return the place of a point. One below the lowest tick is drawn on that tick."""
        scale = math.log if self.logarithmic else float
        low, high = scale(self.ys[0]), scale(self.ys[-1])
        up = (scale(max(y, self.ys[0])) - low) / (high - low)
        across = (x - self.xs[0]) / (self.xs[-1] - self.xs[0])
        floor = SIZE.imag - BOTTOM
        return complex(LEFT + across * (SIZE.real - LEFT - RIGHT), floor - up * (floor - self.top))

    def draw(self, x_labels: Mapping[float, str], x_title: str, y_title: str) -> Markup:
        parts = [svg.text(8 + (self.top - 18) * 1j, y_title, fill=svg.MUTED)]
        for y in self.ys:
            left, right = self.at(self.xs[0], y), self.at(self.xs[-1], y)
            parts.append(Pen(svg.RULE).draw(svg.polyline((left, right))))
            parts.append(svg.text(left - 8, _tick_label(y), "end", fill=svg.MUTED))
        for x, label in x_labels.items():
            parts.append(svg.text(self.at(x, self.ys[0]) + 14j, label, "middle", fill=svg.MUTED))
        middle = self.at((self.xs[0] + self.xs[-1]) / 2, self.ys[0])
        return join([*parts, svg.text(middle + 33j, x_title, "middle", fill=svg.MUTED)])


def round_step(span: float, most: int) -> float:
    """Return the least of ..., 0.5, 1, 2, 5, 10, ... that covers the span in `most` steps."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(n * power for n in (1, 2, 5, 10, 20) if span <= n * power * most)


def ticks(values: Sequence[float], most: int = 6) -> list[float]:
    """Return at least two round numbers that enclose the values: integers, if the values are."""
    low, high = min(values), max(values)
    step = round_step(max(high - low, abs(high) * 1e-4) or 1, most)
    if all(value == int(value) for value in values):
        step = max(step, 1)
    first = math.floor(low / step)
    return [step * i for i in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _tick_label(value: float) -> str:
    return f"{value:z,.7g}"


def line_chart(
    series: Sequence[Series],
    x_title: str,
    y_title: str,
    *,
    title: str = "",
    from_zero: bool = False,
    logarithmic: bool = False,
) -> Markup:
    """Draw the series, with a key. The result is empty if there is no point to draw.

    `from_zero` and `logarithmic` are about the y axis. A logarithmic axis has no place for 0, so
    such points are left out, and an interval that starts at 0 runs to the foot of the chart.
    """
    floor = 0 if logarithmic else -math.inf
    xs = [x for line in series for x, y in line.points if y > floor]
    if not xs:
        return join([])
    ys = [y for line in series for _, y in line.points]
    ys += [end for line in series for interval in line.intervals for end in interval]
    if logarithmic:
        powers = [math.log10(y) for y in ys if y > 0]
        levels = [10.0**n for n in ticks([math.floor(min(powers)), math.ceil(max(powers))], 8)]
    else:
        levels = ticks([*ys, 0] if from_zero else ys)

    styles = []
    for line, nth in zip(series, accumulate(not line.dashed for line in series), strict=True):
        pen = Pen(svg.COLOURS[(nth - 1) % len(svg.COLOURS)], 2, "5 4" if line.dashed else None)
        styles.append((line, pen, MARKERS[(nth - 1) % len(MARKERS)]))
    samples = [
        (join([pen.sample(), _marker(12, marker, pen)]), svg.shorten(line.name, SIZE.real - 50))
        for line, pen, marker in styles
        if line.points
    ]
    key, key_height = svg.key(samples, SIZE.real - 16)
    # The key goes below the chart, so that any number of series leaves the axes their room.
    axes = _Axes(58 if title else 32, ticks(xs, 8), levels, logarithmic)
    return svg.picture(
        SIZE + key_height * 1j,
        f"{title} {y_title} by {x_title}".strip(),
        svg.text(8 + 14j, svg.shorten(title, SIZE.real, 13), font_weight=600, font_size=13),
        axes.draw({x: _tick_label(x) for x in axes.xs}, x_title, y_title),
        *(_line(line, pen, marker, axes) for line, pen, marker in styles),
        svg.moved(complex(8, SIZE.imag), key),
    )


def _line(series: Series, pen: Pen, marker: Sequence[complex], axes: _Axes) -> Markup:
    points = [axes.at(x, y) for x, y in series.points if y > 0 or not axes.logarithmic]
    outline = svg.polyline(points) if points else ""
    if series.stepped and points:
        steps = dict.fromkeys(f"H{p.real:.0f}V{p.imag:.1f}" for p in points[1:])
        outline = svg.polyline(points[:1]) + "".join(steps)
    error_bars = "".join(
        f"M{svg.xy(axes.at(x, low) - 4)}h8h-4L{svg.xy(axes.at(x, high))}h-4h8"
        for (x, _), (low, high) in zip(series.points, series.intervals, strict=False)
    )
    # Many markers would run together and hide the line.
    marked = points[-1:] if series.stepped or len(points) > 15 else points
    markers = (_marker(point, marker, pen) for point in marked)
    return join([pen.draw(outline), Pen(pen.colour).draw(error_bars), *markers])


def _marker(at: complex, corners: Sequence[complex], pen: Pen) -> Markup:
    """Draw a marker, which is hollow on a dashed line."""
    outline = svg.polyline(at + corner for corner in corners) + "z"
    return Pen(pen.colour).draw(outline, fill=svg.WHITE if pen.dashes else pen.colour)


def bar_chart(bars: Mapping[str, int], x_title: str, y_title: str) -> Markup:
    """Draw one bar for each label, with its value on top. There must be at least one."""
    axes = _Axes(34, (-0.5, len(bars) - 0.5), ticks([0, math.ceil(max(bars.values()) * 1.05)]))
    pen = Pen(svg.BLUE, min(56, 0.75 * (SIZE.real - LEFT - RIGHT) / len(bars)))
    parts = [axes.draw(dict(enumerate(bars)), x_title, y_title)]
    for x, value in enumerate(bars.values()):
        top = axes.at(x, value)
        parts.append(pen.draw(svg.polyline((axes.at(x, 0), top))))
        parts.append(svg.text(top - 9j, _tick_label(value), "middle", font_size=11))
    return svg.picture(SIZE, f"{y_title} by {x_title}", *parts)
