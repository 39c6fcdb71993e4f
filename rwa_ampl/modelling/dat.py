"""Write Python values as .dat text that AMPL, MathProg and Pyomo all read."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any

Data = Mapping[str, Any]
"""Maps a declared name to a number (param), a list (set), or a dict of either if indexed."""


def dat_text(data: Data) -> str:
    """Return the data statements, one per name or per member of an indexed set."""
    lines: list[str] = []
    for name, value in data.items():
        if isinstance(value, list):
            lines.append(_set(name, value))
        elif not isinstance(value, Mapping):
            lines.append(f"param {name} := {literal(value)};")
        elif isinstance(next(iter(value.values()), []), list):  # an empty dict writes nothing
            lines += (_set(f"{name}[{_key(key, ',')}]", members) for key, members in value.items())
        else:
            rows = "".join(f"\n  {_key(key, ' ')} {literal(entry)}" for key, entry in value.items())
            lines.append(f"param {name} :={rows};")
    return "\n".join(lines) + "\n"


def merged(data: Data, more: Data) -> dict[str, Any]:
    """Return the data with more members in its sets and more entries in its params."""

    def join(old: Any, new: Any) -> Any:
        if isinstance(old, list):
            return old + new
        if isinstance(old, Mapping):
            return {**old, **{key: join(old.get(key), entry) for key, entry in new.items()}}
        return new

    return dict(join(data, more))


def literal(value: str | float) -> str:
    """Return a value as .dat text. Strings are quoted, so that 01 or `a; end;` stay strings."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return repr(value)


def comment(text: str) -> str:
    """Return any text as comment lines."""
    return "".join(f"# {line}\n" for line in textwrap.wrap(" ".join(text.split()), 96))


def _key(key: Any, between: str) -> str:
    return between.join(map(literal, key)) if isinstance(key, tuple) else literal(key)


def _set(name: str, members: list[Any]) -> str:
    words = [f"({_key(m, ',')})" if isinstance(m, tuple) else literal(m) for m in members]
    per_line = max(1, 90 // (len(words[-1]) + 1)) if words else 1
    lines = [" ".join(words[i : i + per_line]) for i in range(0, len(words), per_line)]
    return f"set {name} :=" + (" " if len(lines) < 2 else "\n  ") + "\n  ".join(lines) + ";"
