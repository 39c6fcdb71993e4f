"""The frame of a self-contained HTML page, and the blocks that pages are made of."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from rwa_ampl.report import svg
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.wording import counted

ROWS_SHOWN = 12
MOST_ROWS = 1000

# The policy makes the browser itself refuse any script and any request.
_HEAD = Markup(
    '<meta charset="utf-8">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
)


def document(title: str, *body: str) -> str:
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", title), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', tag('main', *body)), lang='en')}\n"


def section(heading: str, *body: str) -> Markup:
    return join(["\n", tag("section", tag("h2", heading), *body)])


def paragraph(*words: str) -> Markup:
    return tag("p", *words)


def note(*words: str) -> Markup:
    """Small print that says how to read a picture or a table."""
    return tag("p", *words, class_="note")


def columns(*blocks: str) -> Markup:
    """Blocks two abreast, where the page is wide enough."""
    return tag("div", *blocks, class_="columns")


def folded(summary: str, *body: str) -> Markup:
    return tag("details", tag("summary", summary), *body)


def key(entries: Sequence[tuple[Markup, str]]) -> Markup:
    """A legend of (sample, meaning) for several pictures."""
    items = (
        tag("li", svg.picture(26 + 16j, meaning, svg.moved(8j, sample)), meaning)
        for sample, meaning in entries
    )
    return tag("ul", *items, class_="key")


def tiles(figures: Iterable[tuple[str, str, str]]) -> Markup:
    """The headline figures, each as (name, value, remark)."""
    boxes = (
        tag("div", tag("dt", name), tag("dd", value, class_="value"), tag("dd", remark))
        for name, value, remark in figures
    )
    return tag("dl", *boxes, class_="tiles")


def table(
    head: Sequence[str], rows: Iterable[Sequence[str]], numeric: Collection[int] = ()
) -> Markup:
    """A table whose `numeric` columns are aligned right."""

    def line(kind: str, cells: Sequence[str]) -> Markup:
        aligned = (tag(kind, c, class_="n" if i in numeric else None) for i, c in enumerate(cells))
        return tag("tr", *aligned)

    body = tag("tbody", *(line("td", row) for row in rows))
    return tag("div", tag("table", tag("thead", line("th", head)), body), class_="scroll")


def long_table(
    head: Sequence[str], rows: Sequence[Sequence[str]], numeric: Collection[int], noun: str
) -> Markup:
    """The first rows, with the others folded away."""
    first = table(head, rows[:ROWS_SHOWN], numeric)
    if len(rows) <= ROWS_SHOWN:
        return first
    rest = table(head, rows[ROWS_SHOWN:MOST_ROWS], numeric)
    summary = counted(len(rows) - ROWS_SHOWN, f"more {noun}")
    return join([first, folded(summary, rest, cut_short(len(rows)))])


def cut_short(rows: int) -> Markup:
    """The note under a table of so many rows, if it does not show them all."""
    words = f"The table stops at {MOST_ROWS:,} of {rows:,} rows."
    return note(words) if rows > MOST_ROWS else join([])
