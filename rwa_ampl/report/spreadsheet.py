"""Writes CSV files that a spreadsheet opens as plain data."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from rwa_ampl.support.files import write_text

Cell = str | float | None

_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def write_csv(path: Path, head: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Write a table. Text is quoted, so that a semicolon or a tab in it starts no new cell."""
    out = io.StringIO()
    csv.writer(out).writerow(head)
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_inert(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = out.getvalue()
    # Without the byte order mark, Excel reads UTF-8 as a local code page.
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def _inert(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would otherwise run as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_SIGNS)
    return f"'{text}" if risky else text
