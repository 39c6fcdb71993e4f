"""The report's section on which wavelengths are lit on which fibres."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page, svg
from rwa_ampl.report.charts import round_step
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import STATES, Usage, fibres_of, port_names
from rwa_ampl.report.wording import amount, counted, frequency

HEADING = "Wavelengths on each fibre"
WIDTH, TOP, ROW, FONT_SIZE = 490, 22, 13, 10.5
WIDEST_NAME = 82
MOST_COLUMNS = 160
"""Beyond this, neighbouring wavelengths share a column."""
MOST_ROWS = 45
"""In one panel. Two panels are shown, and the rest are folded away."""
DARK_BLUE = "#0b5a8f"
# A pen's width is its share of the row's height, so that no meaning rests on hue alone.
PENS = {
    "free": Pen(svg.PALE, 0.8),
    "under half lit": Pen("#b4d2e7", 0.8),
    "half or more": Pen("#62a1cb", 0.8),
    "lit": Pen(DARK_BLUE, 0.8),
    "new": Pen(DARK_BLUE, 0.8),
    "kept": Pen("#8fc0e0", 0.8),
    "already lit": Pen("#c98a1b", 0.8),
    "backup": Pen(svg.GREEN, 0.4),
    "unavailable": Pen(svg.INK, 0.12),
}
SHARES = ("free", "under half lit", "half or more", "lit")


@dataclass(frozen=True)
class _Row:
    source: str
    port: str
    sign: str
    lit: Mapping[int, str]
    unavailable: Collection[int]

    @property
    def label(self) -> str:
        ends = (svg.shorten(name, WIDEST_NAME, FONT_SIZE) for name in (self.source, self.port))
        return f" {self.sign} ".join(ends)


@dataclass(frozen=True)
class _Grid:
    wavelengths: int
    left: float
    by_state: bool
    """Whether there is more to tell apart than lit and free."""

    @property
    def band(self) -> int:
        """Wavelengths in one column."""
        return math.ceil(round_step(self.wavelengths, MOST_COLUMNS))

    @property
    def columns(self) -> int:
        return math.ceil(self.wavelengths / self.band)

    @property
    def width(self) -> float:
        return WIDTH - 44 - self.left

    def shades(self, row: _Row) -> list[str]:
        """For each column, its key in PENS."""
        band, shades = self.band, ["free"] * self.columns
        sizes = [band] * (self.columns - 1) + [self.wavelengths - (self.columns - 1) * band]
        for column, count in self._by_column(row.unavailable).items():
            sizes[column] -= count
            if not sizes[column]:
                shades[column] = "unavailable"
        for column, count in self._by_column(row.lit).items():
            if band == 1 and self.by_state:
                shades[column] = STATES.get(row.lit[column + 1], "backup")
            else:
                shades[column] = SHARES[1 + (2 * count >= sizes[column]) + (count >= sizes[column])]
        return shades

    def _by_column(self, wavelengths: Iterable[int]) -> Counter[int]:
        return Counter((n - 1) // self.band for n in wavelengths if n <= self.wavelengths)


def occupancy_section(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    if not usage.lightpaths:
        return page.section(HEADING, page.paragraph("No wavelength is lit."))
    rows = sorted(_rows(instance, usage), key=lambda row: -len(row.lit))
    grid = _Grid(
        plan.wavelengths,
        10 + max(svg.text_width(row.label, FONT_SIZE) for row in rows),
        by_state=any(state != "new" or path.backup for state, path, _ in usage.lightpaths),
    )
    height = math.ceil(len(rows) / (2 * math.ceil(len(rows) / (2 * MOST_ROWS))))
    panels = [_panel(rows[i : i + height], grid) for i in range(0, len(rows), height)]
    used = len({segment.wavelength for path in plan.lightpaths for segment in path.segments})
    noun = "link" if instance.duplex else "fibre"
    words = (
        f"The plan uses {used:,} of {counted(plan.wavelengths, 'wavelength')}. "
        f"One row is one {noun}, the busiest first."
    )
    if grid.band > 1:
        words += f" Each column stands for {grid.band:,} wavelengths."
    if instance.grid:
        first, last = (frequency(instance.grid.thz(n)) for n in (1, plan.wavelengths))
        words += f" The wavelengths run from {first} to {last} THz."
    parts = [page.paragraph(words), _key(rows, grid), page.columns(*panels[:2])]
    if panels[2:]:
        rest = counted(len(rows) - 2 * height, f"more {noun}")
        parts.append(page.folded(rest, page.columns(*panels[2:])))
    return page.section(HEADING, *parts)


def _rows(instance: Instance, usage: Usage) -> Iterator[_Row]:
    """Under duplex a link's two fibres are alike, and share a row."""
    ports = port_names(instance)
    for link in instance.links:
        both = instance.duplex and not link.directed
        for _, node in fibres_of(link)[: 1 if both else 2]:
            lit = usage.lit[link.id, node]
            yield _Row(node, ports[node][link.id], "↔" if both else "→", lit, link.unavailable)


def _key(rows: Sequence[_Row], grid: _Grid) -> Markup:
    shown = {"free", *(shade for row in rows for shade in grid.shades(row))}
    return page.key(
        [
            (replace(pen, width=15 * pen.width).draw("M10 0h14"), meaning)
            for meaning, pen in PENS.items()
            if meaning in shown or (grid.band > 1 and meaning in SHARES)
        ]
    )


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
        for shade, run in groupby(grid.shades(row)):
            length = len(list(run))
            strokes[shade].append(f"M{x} {y}.5h{length}")
            x += length
    paths = (PENS[shade].draw("".join(runs)) for shade, runs in strokes.items())
    return tag("g", *paths, transform=f"scale({grid.width / grid.columns:.4f} {ROW})")


def _rules(rows: int, grid: _Grid) -> Markup:
    """White lines between the columns, where those are wide enough to count."""
    pitch = grid.width / grid.columns
    lines = (f"M{pitch * x:.1f} 0v{rows * ROW}" for x in range(1, grid.columns))
    return Pen(svg.WHITE, 0.8).draw("".join(lines)) if pitch >= 6 else join([])


def _scale(grid: _Grid) -> Markup:
    step = math.ceil(round_step(grid.wavelengths, 6))
    pitch = grid.width / (grid.columns * grid.band)
    marks = (
        svg.text(grid.left + (mark - 0.5) * pitch + 10j, amount(mark), "middle", fill=svg.MUTED)
        for mark in sorted({1, *range(step, grid.wavelengths + 1, step)})
    )
    return join([svg.text(grid.left - 8 + 10j, "λ", "end", fill=svg.MUTED), *marks])
