"""The lightpaths one by one: as a section of the report, and as the rows of a CSV file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from rwa_ampl.problem.plan import Backup, Lightpath
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.spreadsheet import Cell, write_csv
from rwa_ampl.report.usage import InService, Usage
from rwa_ampl.report.wording import NOTHING, amount, counted, frequency

HEADING = "Lightpaths"
STATES = {"new": "new", "kept": "kept", "lit": "already lit"}

_COLUMNS: dict[str, Callable[[Lightpath], Cell]] = {
    "from": lambda path: path.source,
    "to": lambda path: path.target,
    "wavelength": lambda path: path.wavelength,
    "hops": lambda path: len(path.links),
    "nodes": lambda path: " > ".join(path.nodes),
    "links": lambda path: " > ".join(path.links),
}
_OPTIONAL_COLUMNS: dict[str, Callable[[Lightpath], Cell]] = {
    "km": lambda path: path.km,
    "thz": lambda path: path.thz,
    "backup_nodes": lambda path: " > ".join(path.backup.nodes) if path.backup else None,
    "backup_links": lambda path: " > ".join(path.backup.links) if path.backup else None,
    "backup_km": lambda path: path.backup.km if path.backup else None,
}


def write_lightpaths(file: Path, usage: Usage) -> None:
    """A column that would say nothing is left out."""
    states = [state for state, _ in usage.lightpaths]
    paths = [path for _, path in usage.lightpaths]
    columns = {name: list(map(cell, paths)) for name, cell in _COLUMNS.items()}
    for name, cell in _OPTIONAL_COLUMNS.items():
        if any(cell(path) is not None for path in paths):
            columns[name] = list(map(cell, paths))
    if set(states) - {"new"}:
        columns["state"] = list(states)
    write_csv(file, list(columns), zip(*columns.values(), strict=True))


def lightpaths_section(usage: Usage) -> Markup:
    if not usage.lightpaths:
        return join([])
    listing = counted(len(usage.lightpaths), "lightpath")
    return page.section(
        HEADING,
        _totals(usage.lightpaths),
        page.folded(f"The list of {listing}", _listing(usage.lightpaths)),
    )


def _totals(lightpaths: Sequence[InService]) -> Markup:
    groups: dict[str, Sequence[Lightpath | Backup]] = {
        words.capitalize(): [path for state, path in lightpaths if state == wanted]
        for wanted, words in STATES.items()
    }
    groups["Backups"] = [path.backup for _, path in lightpaths if path.backup]
    rows = []
    for name, routes in groups.items():
        km = [route.km for route in routes if route.km is not None]
        if routes:
            hops = sum(len(route.links) for route in routes) / len(routes)
            lengths = (sum(km), sum(km) / len(km), max(km)) if len(km) == len(routes) else ()
            rows.append([name, amount(len(routes)), f"{hops:.1f}", *(f"{n:,.0f}" for n in lengths)])
    width = max(map(len, rows))
    head = ["Routes", "Count", "Mean hops", "Total km", "Mean km", "Longest, km"][:width]
    return page.table(head, (row + [NOTHING] * (width - len(row)) for row in rows), range(1, 6))


def _listing(lightpaths: Sequence[InService]) -> Markup:
    rows = [_cells(state, path) for state, path in lightpaths[: page.MOST_ROWS]]
    head = [name for name in rows[0] if any(row[name] != NOTHING for row in rows)]
    if all(state == "new" for state, _ in lightpaths):
        head.remove("State")
    numeric = [i for i, name in enumerate(head) if name in ("λ", "THz", "km", "Backup km")]
    table = page.table(head, ([row[name] for name in head] for row in rows), numeric)
    return join([table, page.cut_short(len(lightpaths))])


def _cells(state: str, path: Lightpath) -> dict[str, str]:
    return {
        "State": STATES[state],
        "λ": str(path.wavelength),
        "THz": frequency(path.thz),
        "Route": " → ".join(path.nodes),
        "km": amount(path.km),
        "Backup": " → ".join(path.backup.nodes) if path.backup else NOTHING,
        "Backup km": amount(path.backup.km if path.backup else None),
    }
