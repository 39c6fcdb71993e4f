"""The report's section on which wavelengths are lit on which fibres.

It is a grid with a row for each fibre and a column for each wavelength, split into panels.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page, svg
from rwa_ampl.report.charts import round_step
from rwa_ampl.report.markup import Markup, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import STATES, Usage, fibres_of, port_names
from rwa_ampl.report.wording import amount, counted, frequency

HEADING = "Wavelengths on each fibre"
WIDTH, TOP, ROW, FONT_SIZE = 490, 22, 13, 10.5
MOST_COLUMNS = 160
"""Narrower columns could not be seen, so beyond this, neighbouring wavelengths share a column."""
# A pen's width is its share of the row's height, so that no meaning rests on hue alone.
PENS = {
    "free": Pen(svg.PALE, 0.8),
    "under half lit": Pen("#b4d2e7", 0.8),
    "half or more": Pen("#62a1cb", 0.8),
    "lit": Pen("#0b5a8f", 0.8),
    "new": Pen("#0b5a8f", 0.8),
    "kept": Pen("#8fc0e0", 0.8),
    "already lit": Pen("#c98a1b", 0.8),
    "backup": Pen(svg.GREEN, 0.4),
    "unavailable": Pen(svg.INK, 0.12),
}


class _Row(NamedTuple):
    label: str
    lit: int
    shades: Sequence[str]
    """For each column, its key in PENS."""


def occupancy_section(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    if not usage.lightpaths:
        return page.section(HEADING, page.paragraph("No wavelength is lit."))
    rows = sorted(_rows(instance, plan, usage), key=lambda row: -row.lit)
    left = 10 + max(svg.text_width(row.label, FONT_SIZE) for row in rows)
    # The panels come in pairs, and are equally high, with at most 45 rows each.
    height = math.ceil(len(rows) / (2 * math.ceil(len(rows) / 90)))
    panels = [_panel(rows[i : i + height], left, plan) for i in range(0, len(rows), height)]
    used = len({segment.wavelength for path in plan.lightpaths for segment in path.segments})
    noun = "link" if instance.duplex else "fibre"
    words = (
        f"The plan uses {used:,} of {counted(plan.wavelengths, 'wavelength')}. "
        f"One row is one {noun}, the busiest first."
    )
    if _per_column(plan) > 1:
        words += f" Each column stands for {_per_column(plan):,} wavelengths."
    if instance.grid:
        first, last = (frequency(instance.grid.thz(n)) for n in (1, plan.wavelengths))
        words += f" The wavelengths run from {first} to {last} THz."
    shown = {"free"}.union(*(row.shades for row in rows))
    samples = [(replace(pen, width=15 * pen.width).draw("M10 0h14"), m) for m, pen in PENS.items()]
    key = page.key([(sample, meaning) for sample, meaning in samples if meaning in shown])
    parts = [page.paragraph(words), key, page.columns(*panels[:2])]
    if panels[2:]:
        rest = counted(len(rows) - 2 * height, f"more {noun}")
        parts.append(page.folded(rest, page.columns(*panels[2:])))
    return page.section(HEADING, *parts)


def _per_column(plan: Plan) -> int:
    """Return the number of wavelengths that share one column."""
    return math.ceil(round_step(plan.wavelengths, MOST_COLUMNS))


def _rows(instance: Instance, plan: Plan, usage: Usage) -> Iterator[_Row]:
    """Yield a row for each fibre. Under duplex a link's two fibres are alike, and share one."""
    ports = port_names(instance)
    by_state = any(state != "new" or path.backup for state, path, _ in usage.lightpaths)
    for link in instance.links:
        both = instance.duplex and not link.directed
        for node, _ in fibres_of(link)[: 1 if both else 2]:
            ends = (svg.shorten(name, 82, FONT_SIZE) for name in (node, ports[node][link.id]))
            lit = usage.lit[link.id, node]
            shades = list(_shades(plan, lit, link.unavailable, by_state))
            yield _Row((" ↔ " if both else " → ").join(ends), len(lit), shades)


def _shades(
    plan: Plan, lit: Mapping[int, str], unavailable: Collection[int], by_state: bool
) -> Iterator[str]:
    """Shade a fibre's columns by the lightpaths' states, or by how many wavelengths are lit."""
    size = _per_column(plan)
    in_use, lacking = (
        Counter((n - 1) // size for n in wavelengths if n <= plan.wavelengths)
        for wavelengths in (lit, unavailable)
    )
    for column in range(math.ceil(plan.wavelengths / size)):
        usable = min(size, plan.wavelengths - column * size) - lacking[column]
        if not (count := in_use[column]):
            yield "free" if usable else "unavailable"
        elif by_state and size == 1:
            yield STATES.get(lit[column + 1], "backup")
        else:
            yield ("under half lit", "half or more", "lit")[min(2 * count // max(usable, 1), 2)]


def _panel(rows: Sequence[_Row], left: float, plan: Plan) -> Markup:
    columns = len(rows[0].shades)
    pitch = (WIDTH - 44 - left) / columns
    step = math.ceil(round_step(plan.wavelengths, 6))
    scale = [svg.text(left - 8 + 10j, "λ", "end"), svg.text(WIDTH - 4 + 10j, "lit", "end")]
    for mark in sorted({1, *range(step, plan.wavelengths + 1, step)}):
        across = (mark - 0.5) * pitch / _per_column(plan)
        scale.append(svg.text(left + across + 10j, amount(mark), "middle"))
    labels, strokes = [], defaultdict(list)
    for y, row in enumerate(rows):
        middle = (TOP + (y + 0.5) * ROW) * 1j
        labels.append(svg.text(left - 6 + middle, row.label, "end"))
        labels.append(svg.text(WIDTH - 4 + middle, amount(row.lit), "end"))
        x = 0
        for shade, run in groupby(row.shades):  # one stroke for a run keeps the page small
            length = len(list(run))
            strokes[shade].append(f"M{x} {y}.5h{length}")
            x += length
    paths = [PENS[shade].draw("".join(runs)) for shade, runs in strokes.items()]
    cells = [tag("g", *paths, transform=f"scale({pitch:.4f} {ROW})")]
    if pitch >= 6:  # white lines part the columns that are wide enough to count
        lines = (f"M{pitch * x:.1f} 0v{len(rows) * ROW}" for x in range(1, columns))
        cells.append(Pen(svg.WHITE, 0.8).draw("".join(lines)))
    return svg.picture(
        complex(WIDTH, TOP + len(rows) * ROW + 10),
        "Wavelengths lit on each fibre",
        tag("g", *labels, tag("g", *scale, fill=svg.MUTED), font_size=FONT_SIZE),
        svg.moved(complex(left, TOP), *cells),
    )
