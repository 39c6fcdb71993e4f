"""Which column of a list holds the traffic. It is never guessed."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

from rwa_ampl.importers import units
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import Sheet
from rwa_ampl.reading.findings import listing, quote

_TIMES = re.compile(r"([0-9]{1,9}) ?[x×*] ?(.+)|(.*[^\W\d_]) ?[x×*] ?([0-9]{1,9})", re.IGNORECASE)


@dataclass(frozen=True)
class Choice:
    """The column of amounts, and the one that multiplies it. With neither, a row is a lightpath."""

    amount: int | None = None
    times: int | None = None


def split_amount(cell: str) -> tuple[int, str, str] | None:
    """The factor, the number and the unit in a cell such as "3", "400 Gbps" or "2x100G"."""
    found = _TIMES.fullmatch(cell) if len(cell) < 100 else None
    each = found[2] or found[3] if found else cell
    measure = units.split_measure(each) or units.split_signal(each)
    if measure is None or (found and not measure[1]):
        return None
    return int(found[1] or found[4]) if found else 1, *measure


def is_amount(cell: str) -> bool:
    """Whether it is a number, bare or with a bit rate for its unit."""
    parts = split_amount(cell)
    return parts is not None and (not parts[2] or units.gbps_in(parts[2]) is not None)


def named(sheet: Sheet, at: int, column: str) -> Choice:
    """The choice that --column makes: a heading, a column's number, `A*B` or `none`."""
    header = sheet.rows[at]

    def find(name: str) -> int | None:
        wanted = " ".join(name.casefold().split())
        found = [c for c in header.filled if header.cells[c].casefold() == wanted]
        if len(found) > 1:
            sheet.source.fail(
                header.line, f"two columns are headed {quote(name)}. Give --column a number."
            )
        numbered = (c for c in header.filled if str(c + 1) == wanted)
        return found[0] if found else next(numbered, None)

    if (whole := find(column)) is not None or column.lower() == "none":
        return Choice(whole)
    times, _, amount = map(find, column.partition("*"))
    if times is None or amount is None:
        heads = listing([header.cells[c] for c in header.filled], most=20)
        sheet.source.fail(header.line, f"there is no column {quote(column)}. There are {heads}.")
    is_swapped = headings.kind(header.cells[amount]) is Kind.COUNT
    return Choice(times, amount) if is_swapped else Choice(amount, times)


def recognised(sheet: Sheet, at: int, others: list[int], has_rate: bool) -> Choice:
    """The choice that the headings and cells leave no doubt about, among the `others`."""
    heads = sheet.rows[at].cells
    cells = {c: sheet.column_under(at, c) for c in others}
    numeric = [c for c in others if any(map(_is_figure, cells[c]))]
    first_end = next(c for c in sheet.rows[at].filled if c not in others)
    kinds = {c: _kind(heads[c], cells[c], leads=c < first_end) for c in others}

    def having(*wanted: Kind, among: list[int] = numeric) -> list[int]:
        return [c for c in among if kinds[c] in wanted]

    counts, volumes = having(Kind.LIGHTPATHS, Kind.COUNT), having(Kind.VOLUME)
    traffic = having(Kind.TRAFFIC)
    best = (volumes or traffic or counts) if has_rate else (counts or volumes or traffic)
    if not numeric:  # the cells under a known heading are then empty, or wrong
        best = having(Kind.LIGHTPATHS, Kind.COUNT, Kind.VOLUME, Kind.TRAFFIC, among=others)
        if not best:
            return Choice()
    if has_rate and len(best) == 1:
        (column,), services = best, having(Kind.COUNT)
        is_all = kinds[column] is Kind.VOLUME and headings.names_all_traffic(heads[column])
        if column in services:
            # Another column may give the size of each service.
            sizes = [c for c in others if re.search("(?i)service|rate|speed", heads[c])]
            best += having(Kind.UNKNOWN) + sizes
        elif len(services) == 1 and _holds_rates(cells[column]) and not is_all:
            return Choice(column, times=services[0])
        elif headings.names_line_rate(heads[column]):
            best = [*best, *counts, *traffic]
        elif not is_all:
            best += services
    if len(set(best)) != 1:
        doubtful = [c for c in others if c in numeric or kinds[c] not in (Kind.OTHER, Kind.UNKNOWN)]
        sheet.source.fail(
            sheet.rows[at].line,
            "which column holds the traffic is unclear among "
            f"{listing([heads[c] for c in sorted(set(best)) or doubtful])}. Name it with "
            "--column HEADING, or with --column 'COUNT*RATE' for so many services of that rate. "
            "With --column none, each row is one lightpath.",
        )
    return Choice(best[0])


def _is_figure(cell: str) -> bool:
    return bool(re.match(r"[+-]?[.,]?[0-9]", cell)) or is_amount(cell)


def _kind(heading: str, cells: list[str], leads: bool) -> Kind:
    """What the heading says, unless the cells show otherwise."""
    kind = headings.kind(heading)
    if _holds_rates(cells) and (kind is not Kind.OTHER or "type" in heading.lower()):
        return Kind.VOLUME
    if headings.may_number_rows(heading) and all(re.fullmatch("[0-9]{1,18}", c) for c in cells):
        steps = {int(after) - int(before) for before, after in pairwise(cells)}
        if steps and (min(steps) > 0 if leads else steps == {1} and len(cells) > 3):
            return Kind.UNKNOWN
    return kind


def _holds_rates(cells: list[str]) -> bool:
    """Whether some read as "100G" does. A bare M or T could be millions or tonnes."""
    stated = (parts[2] for parts in map(split_amount, cells) if parts)
    return any(unit not in ("M", "T") and units.gbps_in(unit) for unit in stated)
