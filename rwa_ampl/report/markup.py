"""Makes HTML and SVG elements. Every plain string put into one is escaped, so names stay text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Markup(str):
    """Finished HTML or SVG, which is not escaped again."""


def join(parts: Iterable[str]) -> Markup:
    """Return the parts in a row: markup as it is, plain strings escaped."""
    return Markup("".join(part if isinstance(part, Markup) else _escape(part) for part in parts))


def tag(name: str, *children: str, **attributes: str | float | None) -> Markup:
    """Make an element. `font_size` becomes `font-size` and `class_` `class`. None is left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{join(children)}</{name}>")


def number(value: float) -> str:
    """Write a coordinate, to a tenth of a pixel."""
    return f"{value:.1f}".removesuffix(".0")


def _attribute(value: str | float) -> str:
    return _escape(value) if isinstance(value, str) else number(value)


def _escape(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text))
