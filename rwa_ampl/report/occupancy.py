"""The report's section on which wavelengths are lit on which fibres."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from rwa_ampl.instance import Instance
from rwa_ampl.plan import Plan
from rwa_ampl.report import page, svg
from rwa_ampl.report.charts import round_step
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import Usage, port_names
from rwa_ampl.report.wording import amount, counted

HEADING = "Wavelengths on each fibre"
WIDTH, TOP, ROW, FONT_SIZE = 490, 22, 13, 10.5
WIDEST_NAME = 82
MOST_COLUMNS = 160
"""Beyond this, neighbouring wavelengths share a column."""
MOST_ROWS = 45
"""In one panel. Two panels are shown, and the rest are folded away."""
SHADES = {
    "free": svg.PALE,
    "under half lit": "#b4d2e7",
    "half or more": "#62a1cb",
    "lit": "#0b5a8f",
}


@dataclass(frozen=True)
class _Row:
    source: str
    port: str
    lit: Sequence[int]

    @property
    def label(self) -> str:
        ends = (svg.shorten(name, WIDEST_NAME, FONT_SIZE) for name in (self.source, self.port))
        return " → ".join(ends)


@dataclass(frozen=True)
class _Grid:
    wavelengths: int
    left: float

    @property
    def band(self) -> int:
        """Wavelengths in one column."""
        return round_step(self.wavelengths, MOST_COLUMNS)

    @property
    def columns(self) -> int:
        return math.ceil(self.wavelengths / self.band)

    @property
    def width(self) -> float:
        return WIDTH - 44 - self.left

    def shades(self, lit: Sequence[int]) -> list[int]:
        """For each column, its index in SHADES."""
        band, shades = self.band, [0] * self.columns
        for column, count in Counter((wavelength - 1) // band for wavelength in lit).items():
            size = min(band, self.wavelengths - column * band)
            shades[column] = 1 + (2 * count >= size) + (count >= size)
        return shades


def occupancy_section(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    if not plan.lightpaths:
        return page.section(HEADING, page.paragraph("No wavelength is lit."))
    ports = port_names(instance)
    rows = [_Row(node, ports[node][link], lit) for (link, node), lit in usage.lit.items()]
    rows.sort(key=lambda row: -len(row.lit))
    grid = _Grid(plan.wavelengths, 10 + max(svg.text_width(row.label, FONT_SIZE) for row in rows))
    height = math.ceil(len(rows) / (2 * math.ceil(len(rows) / (2 * MOST_ROWS))))
    panels = [_panel(rows[i : i + height], grid) for i in range(0, len(rows), height)]
    used = len({path.wavelength for path in plan.lightpaths})
    banded = f" Each column stands for {grid.band:,} wavelengths." if grid.band > 1 else ""
    parts = [
        page.paragraph(
            f"The plan uses {used:,} of {counted(plan.wavelengths, 'wavelength')}. "
            f"One row is one fibre, the busiest first.{banded}"
        ),
        _key(grid),
        page.columns(*panels[:2]),
    ]
    if panels[2:]:
        rest = counted(len(rows) - 2 * height, "more fibre")
        parts.append(page.folded(rest, page.columns(*panels[2:])))
    return page.section(HEADING, *parts)


def _key(grid: _Grid) -> Markup:
    meanings = SHADES if grid.band > 1 else ("free", "lit")
    return page.key([(svg.swatch(SHADES[meaning]), meaning) for meaning in meanings])


def _panel(rows: Sequence[_Row], grid: _Grid) -> Markup:
    labels = [svg.text(WIDTH - 4 + 10j, "lit", "end", fill=svg.MUTED)]
    for i, row in enumerate(rows):
        y = (TOP + (i + 0.5) * ROW) * 1j
        labels.append(svg.text(grid.left - 6 + y, row.label, "end"))
        labels.append(svg.text(WIDTH - 4 + y, amount(len(row.lit)), "end"))
    return svg.picture(
        complex(WIDTH, TOP + len(rows) * ROW + 10),
        "Wavelengths lit on each fibre",
        tag("g", *labels, _scale(grid), font_size=FONT_SIZE),
        svg.moved(complex(grid.left, TOP), _cells(rows, grid), _rules(len(rows), grid)),
    )


def _cells(rows: Sequence[_Row], grid: _Grid) -> Markup:
    """One path for each shade, in which a run of equal cells is a single stroke."""
    strokes = defaultdict(list)
    for y, row in enumerate(rows):
        x = 0
        for shade, run in groupby(grid.shades(row.lit)):
            length = len(list(run))
            strokes[shade].append(f"M{x} {y}.5h{length}")
            x += length
    colours = list(SHADES.values())
    paths = (Pen(colours[shade], 0.8).draw("".join(runs)) for shade, runs in strokes.items())
    return tag("g", *paths, transform=f"scale({grid.width / grid.columns:.4f} {ROW})")


def _rules(rows: int, grid: _Grid) -> Markup:
    """White lines between the columns, where those are wide enough to count."""
    pitch = grid.width / grid.columns
    lines = (f"M{pitch * x:.1f} 0v{rows * ROW}" for x in range(1, grid.columns))
    return Pen(svg.WHITE, 0.8).draw("".join(lines)) if pitch >= 6 else join([])


def _scale(grid: _Grid) -> Markup:
    step = round_step(grid.wavelengths, 6)
    pitch = grid.width / (grid.columns * grid.band)
    marks = (
        svg.text(grid.left + (mark - 0.5) * pitch + 10j, amount(mark), "middle", fill=svg.MUTED)
        for mark in sorted({1, *range(step, grid.wavelengths + 1, step)})
    )
    return join([svg.text(grid.left - 8 + 10j, "λ", "end", fill=svg.MUTED), *marks])
