"""The lines, shapes and text that SVG pictures are made of.

A point is a complex number, with y growing downwards. Pictures use no ids and no style sheet, so
that each works alone and many work on one page.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rwa_ampl.report.markup import Markup, join, number, tag

INK = "#1c2530"
MUTED = "#566272"
GREY = "#98a2b0"
RULE = "#dde2e8"
PALE = "#eef1f5"
WHITE = "#fff"
# From Okabe and Ito's palette for colour-blind readers.
BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
COLOURS = (BLUE, VERMILION, GREEN, "#6a3d9a", "#cc79a7", "#e69f00", "#56b4e9", INK)

FONT = "system-ui,Segoe UI,Helvetica,Arial,sans-serif"
FONT_SIZE = 12
KEY_ROW = 20

Key = Sequence[tuple[Markup, str]]
"""The entries of a picture's key: a sample of what is drawn, and its meaning."""


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float = 1
    dashes: str | None = None

    def draw(self, outline: str, *children: str, fill: str = "none") -> Markup:
        """Stroke an SVG path."""
        return tag(
            "path",
            *children,
            d=outline,
            fill=fill,
            stroke=self.colour,
            stroke_width=self.width,
            stroke_dasharray=self.dashes,
        )

    def sample(self) -> Markup:
        """Draw a short stroke, for a key."""
        return self.draw("M0 0h24")


def xy(point: complex) -> str:
    return f"{number(point.real)} {number(point.imag)}"


def polyline(points: Iterable[complex]) -> str:
    return "M" + "L".join(map(xy, points))


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def arrowhead(tip: complex, heading: complex, size: float, colour: str) -> Markup:
    back = -unit(heading) * size
    corners = (tip, tip + back * (1 + 0.5j), tip + back * (1 - 0.5j))
    return tag("path", d=polyline(corners) + "z", fill=colour)


def circle(centre: complex, radius: float, fill: str, stroke: str | None = None) -> Markup:
    return tag("circle", cx=centre.real, cy=centre.imag, r=radius, fill=fill, stroke=stroke)


def tooltip(words: str) -> Markup:
    return tag("title", words)


def moved(offset: complex, *children: str) -> Markup:
    return tag("g", *children, transform=f"translate({xy(offset)})")


def text(at: complex, words: str, anchor: str | None = None, **style: str | float | None) -> Markup:
    """Write words, centred vertically on a point."""
    return tag("text", words, x=at.real, y=at.imag, dy=".35em", text_anchor=anchor, **style)


def text_width(words: str, size: float = FONT_SIZE) -> float:
    """Estimate the width generously, since the reader's font is unknown."""
    return size * sum(map(_letter_width, words))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%→↔…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in " .,:;'()-fijlrtI":
        return 0.38
    return 0.64 if letter.islower() or letter.isdigit() else 0.8


def shorten(words: str, width: float, size: float = FONT_SIZE) -> str:
    """Cut the middle out of words that are too wide: names often differ at their ends."""
    short, keep = words, min(len(words), int(width))
    while keep > 2 and text_width(short, size) > width:
        keep -= 1
        short = f"{words[: keep - keep // 3]}…{words[len(words) - keep // 3 :]}"
    return short


def key(entries: Key, width: float) -> tuple[Markup, float]:
    """Draw a key, wrapped to the width. Return it and its height."""
    parts = []
    x, y = 0.0, KEY_ROW / 2
    for sample, meaning in entries:
        needed = 30 + text_width(meaning)
        if x and x + needed > width:
            x, y = 0, y + KEY_ROW
        parts.append(moved(complex(x, y), sample, text(30, meaning)))
        x += needed + 14
    return join(parts), y + KEY_ROW / 2 if entries else 0


def picture(size: complex, description: str, *children: str) -> Markup:
    """Return an `svg` element on a white ground, which reads on light and dark pages alike."""
    return tag(
        "svg",
        tag("rect", width="100%", height="100%", rx=6, fill=WHITE),
        *children,
        viewBox=f"0 0 {xy(size)}",
        width=size.real,
        height=size.imag,
        role="img",
        aria_label=description,
        font_family=FONT,
        font_size=FONT_SIZE,
        fill=INK,
    )


def standalone(inline: Markup) -> str:
    """Return a picture as the text of an .svg file."""
    return inline.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1) + "\n"
