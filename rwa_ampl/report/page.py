"""The frame of a self-contained HTML page, and the blocks that pages are made of.

Every plain string given to these functions is escaped, so a user's names stay text.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rwa_ampl.report import svg
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.wording import NOTHING, counted

Row = Mapping[str, str]
"""A row of a table: the text of each cell, by the heading of its column."""

ROWS_SHOWN = 10
MOST_ROWS = 1000
"""A table is cut off here, to keep the page small enough to mail."""
PHONE_LETTERS = 50
"""About so many letters of a table fit across a screen of 390 pixels."""

# The policy makes the browser itself refuse any script and any request.
_HEAD = Markup(
    '<meta charset="utf-8">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
)
_NUMBER = re.compile(rf"[-+]?[\d,.]+(e[-+]\d+)?(%| of [\d,]+)?|{NOTHING}")


def document(title: str, *body: str) -> str:
    """Return the text of an HTML file with these blocks. `title` names the browser's tab."""
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", title), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', tag('main', *body)), lang='en')}\n"


def header(title: str, facts: Iterable[str], *body: str) -> Markup:
    """Return the top of a page: its title, a line of short facts, and further blocks."""
    return tag("header", tag("h1", title), note(" · ".join(facts)), *body)


def section(heading: str, *body: str) -> Markup:
    return join(["\n", tag("section", tag("h2", heading), *body)])


def subsection(heading: str, *body: str) -> Markup:
    return tag("div", tag("h3", heading), *body)


def paragraph(*words: str) -> Markup:
    return tag("p", *words)


def note(*words: str) -> Markup:
    """Return small print that says how to read a picture or a table."""
    return tag("p", *words, class_="note")


def columns(*blocks: str) -> Markup:
    """Set the blocks two abreast, where the page is wide enough."""
    return tag("div", *blocks, class_="columns")


def folded(summary: str, *body: str) -> Markup:
    return tag("details", tag("summary", summary), *body)


def key(entries: svg.Key) -> Markup:
    """Return a key outside any picture, which keeps its size when pictures are scaled."""
    items = (
        tag("li", svg.picture(26 + 16j, meaning, svg.moved(8j, sample)), meaning)
        for sample, meaning in entries
    )
    return tag("ul", *items, class_="key")


def zoomable(picture: Markup) -> Markup:
    """Put a picture under radio buttons that enlarge it. The style sheet does the work."""
    buttons = (
        Markup(f'<label><input type="radio" name="zoom" value="{n}"{on}>{n}×</label>')
        for n, on in ((1, " checked"), (2, ""), (4, ""), (8, ""))
    )
    return tag("form", "Zoom", *buttons, tag("div", picture, tabindex=0), class_="zoom")


def table(rows: Sequence[Row]) -> Markup:
    """Return a table, without the columns in which every cell is missing or NOTHING.

    Columns of numbers are aligned right. If even the longest words of the columns are too wide for
    a phone, the style sheet shows each row there as a list, with the headings before the cells.
    """
    headings = dict.fromkeys(heading for row in rows for heading in row)
    cells = {heading: [row.get(heading, NOTHING) for row in rows] for heading in headings}
    cells = {heading: column for heading, column in cells.items() if set(column) != {NOTHING}}
    classes = ["n" if all(map(_NUMBER.fullmatch, column)) else None for column in cells.values()]

    def line(kind: str, texts: Iterable[str]) -> Markup:
        return tag("tr", *(tag(kind, t, class_=c) for t, c in zip(texts, classes, strict=True)))

    words = (" ".join([heading, *column]).split(" ") for heading, column in cells.items())
    too_wide = sum(1 + max(map(len, column)) for column in words) > PHONE_LETTERS
    labels = (f"--h{i}:{json.dumps(h, ensure_ascii=False)}" for i, h in enumerate(cells, 1))
    head = tag("thead", line("th", cells))
    body = tag("tbody", *(line("td", row) for row in zip(*cells.values(), strict=True)))
    listed = too_wide and len(cells) <= 8  # page.css has labels for 8 columns; more will scroll
    wide = {"class_": "wide", "style": ";".join(labels)} if listed else {}
    return tag("div", tag("table", head, body, **wide), class_="scroll")


def long_table(rows: Sequence[Row], noun: str, shown: int = ROWS_SHOWN) -> Markup:
    """Return a table of the first rows, with the others folded away. Each row is one `noun`."""
    parts = [table(rows[:shown])] if rows[:shown] else []
    if len(rows) > shown:
        rest = [table(rows[shown:MOST_ROWS])]
        if len(rows) > MOST_ROWS:
            rest.append(note(f"The table stops at {MOST_ROWS:,} of {len(rows):,} rows."))
        parts.append(folded(counted(len(rows) - shown, f"more {noun}" if shown else noun), *rest))
    return join(parts)
