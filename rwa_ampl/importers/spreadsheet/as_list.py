"""This module finds traffic that is laid out as a list, with a demand in each row.

The column of amounts is never guessed: where headings and cells leave a doubt, the user is asked.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Options
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import Row
from rwa_ampl.reading.findings import listing, quote
from rwa_ampl.reading.names import folded


class _Columns(NamedTuple):
    """The columns that are read besides the two ends. Without amounts, a row is one lightpath."""

    amount: int | None = None
    times: int | None = None
    """The column that says how many services of that amount there are."""
    protected: int | None = None


def ends_at(sheet: Sheet, at: int) -> list[int]:
    """Return the columns of sources and of destinations, if this row heads a list."""
    header, below = sheet.rows[at], sheet.below(at)

    def best(end: int, is_named: Callable[[str], bool]) -> int:
        """Of columns such as "Source id" and "Source name", take the one with most nodes."""
        named = [column for column in header.filled if is_named(header.cells[column])] or [end]
        return max(named, key=lambda c: sum(sheet.is_node(row.cell(c)) for row in below))

    if header.end_columns:
        ends = list(map(best, header.end_columns, (headings.names_source, headings.names_target)))
        is_demand = all(sheet.is_node(header.cells[c]) for c in ends)  # from A to B, say
        is_remark = header.is_comment and sheet.table.delimiter == " "
        return [] if is_demand or is_remark else ends
    # Under a header in unknown words, the first two columns are the ends if they hold nodes.
    if not below or _looks_like_demand(sheet, header) or len(header.filled) < 3:
        return []
    cells = [below[0].cell(column) for column in header.filled]
    has_more_nodes = any(sheet.is_node(c) and not units.is_numeral(c) for c in cells[2:])
    fits = set(below[0].filled) <= set(header.filled) and all(map(sheet.is_node, cells[:2]))
    return header.filled[:2] if fits and not has_more_nodes else []


def headed_list(sheet: Sheet, at: int, ends: list[int], options: Options) -> Layout:
    """Return the list under the header in this row."""
    source, header, heads = sheet.source, sheet.rows[at], sheet.rows[at].cells
    of_units = [c for c in header.filled if headings.words(heads[c]) in ("unit", "units")]
    of_units = [c for c in of_units if not any(map(units.is_numeral, sheet.column_under(at, c)))]
    protected = next((c for c in header.filled if headings.names_protection(heads[c])), None)
    others = [c for c in header.filled if c not in (*ends, *of_units, protected)]
    if options.column:
        columns = _named_columns(sheet, header, options.column)
    else:
        columns = _recognised_columns(sheet, at, others, has_rate=options.rate is not None)
    if set(columns) & set(ends):
        source.fail(header.line, f"the column {quote(options.column or '')} holds nodes.")
    columns = columns._replace(protected=protected)
    body = [row for row in sheet.body(at + 1, ends) if row.cells != heads]
    entries = [_entry(sheet, row, ends, columns, header.filled) for row in body]

    if unread := [heads[c] for c in others if c not in columns]:
        source.note(f"Ignored the column{'s' * (len(unread) > 1)} {listing(unread)}.")
    heading = "" if columns.amount is None else heads[columns.amount]
    if not heading:
        source.note("Took each row for one lightpath.")
    elif columns.times is not None:
        source.note(f"Took each row for {quote(heads[columns.times])} times {quote(heading)}.")
    used = [heads[c] for c in (*ends, *columns) if c is not None]
    shape = f"a list, by its columns {listing(used)}"
    unit = _stated_unit(sheet, body, of_units)
    return Layout(shape, entries, sheet.captions(at), [header, *body], heading, bool(heading), unit)


def bare_list_at(sheet: Sheet, at: int) -> Layout | None:
    """Return the list without a header that starts at this row, if one does."""
    if not _looks_like_demand(sheet, sheet.rows[at]):
        return None
    filled = max((row.filled for row in sheet.rows[at : at + 2]), key=len)
    if len(filled) > 3:
        sheet.source.fail(
            sheet.rows[at].line,
            f"these rows have {len(filled)} cells, and no header says what they are. Head a list "
            "`from,to,count`; give a matrix node names along its first row and first column.",
        )
    body = sheet.body(at, filled[:2])
    entries = [_entry(sheet, row, filled[:2], _Columns(*filled[2:]), filled, 0) for row in body]
    if len(filled) == 2:
        return Layout("a list of sources and destinations", entries, [], body, has_amounts=False)
    return Layout("a list of sources, destinations and amounts", entries, sheet.captions(at), body)


def _looks_like_demand(sheet: Sheet, row: Row) -> bool:
    """Tell a demand from a title, even if its names are misspelt."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) < 2 or row.is_comment or row.is_header:
        return False
    return any(map(sheet.is_node, cells)) or (len(cells) >= 3 and units.is_amount(cells[-1]))


def _entry(
    sheet: Sheet,
    row: Row,
    ends: list[int],
    columns: _Columns,
    allowed: list[int],
    margin: int | None = None,
) -> Entry:
    """Return a row's demand. Without their columns, it is one lightpath, once, unprotected."""
    sheet.table.reject_surplus(row, allowed, margin)
    start = sheet.source.required(row.cell(ends[0]), row.line, "the source")
    end = sheet.source.required(row.cell(ends[1]), row.line, "the destination")
    cells = (d if c is None else row.cell(c) for c, d in zip(columns, ("1", "1", ""), strict=True))
    return Entry(row.line, start, end, *cells)


def _stated_unit(sheet: Sheet, body: list[Row], columns: list[int]) -> str:
    """Return the unit in a `unit` column, which all rows must share. It is empty without one."""
    stated = [(row.line, unit) for row in body for unit in map(row.cell, columns) if unit]
    meanings = set()
    for line, unit in stated:
        meanings.add(units.gbps_in(unit) or headings.names_lightpaths(unit) or unit.casefold())
        if len(meanings) > 1:
            cause = f"this row is in {quote(unit)}, but the first is in {quote(stated[0][1])}"
            sheet.source.fail(line, f"{cause}. Give all traffic in one unit.")
    return stated[0][1] if stated else ""


def _named_columns(sheet: Sheet, header: Row, column: str) -> _Columns:
    """Return what --column names: a heading, a column's number, `A*B` or `none`."""

    def find(name: str) -> int | None:
        found = [c for c in header.filled if folded(header.cells[c]) == folded(name)]
        if len(found) > 1:
            sheet.source.fail(header.line, f"two columns are headed {quote(name)}. Give a number.")
        found += [c for c in header.filled if str(c + 1) == name.strip()]
        return found[0] if found else None

    if (whole := find(column)) is not None or column.lower() == "none":
        return _Columns(whole)
    times, _, amount = map(find, column.partition("*"))
    if times is None or amount is None:
        heads = listing([header.cells[c] for c in header.filled], most=20)
        sheet.source.fail(header.line, f"there is no column {quote(column)}. There are {heads}.")
    is_swapped = headings.kind(header.cells[amount]) is Kind.COUNT
    return _Columns(times, amount) if is_swapped else _Columns(amount, times)


def _recognised_columns(sheet: Sheet, at: int, others: list[int], has_rate: bool) -> _Columns:
    """Return the column of amounts among the `others`, if there is no doubt about it.

    With --rate a column of traffic is preferred, and without it a column of counts. With --rate, a
    column `Quantity` beside a column of cells such as `100G` is multiplied by it. `best` collects
    the columns that could be meant, and the user is asked unless there is exactly one.
    """
    heads = sheet.rows[at].cells
    cells = {c: sheet.column_under(at, c) for c in others}
    numeric = [c for c in others if any(map(_is_figure, cells[c]))]
    first_end = next(c for c in sheet.rows[at].filled if c not in others)
    kinds = {c: _kind(heads[c], cells[c], leads=c < first_end) for c in others}
    plausible = [c for c in others if kinds[c] not in (Kind.OTHER, Kind.UNKNOWN)]
    if not numeric and not plausible:
        return _Columns()

    def having(*wanted: Kind) -> list[int]:
        return [c for c in numeric if kinds[c] in wanted]

    counts, services = having(Kind.LIGHTPATHS, Kind.COUNT), having(Kind.COUNT)
    volumes, traffic = having(Kind.VOLUME), having(Kind.TRAFFIC)
    best = (volumes or traffic or counts) if has_rate else (counts or volumes or traffic)
    if not numeric:  # the cells under a known heading are then empty, or wrong
        best = plausible
    if has_rate and len(best) == 1:  # a count and a rate may be meant to be multiplied
        (column,), said = best, headings.words(heads[best[0]])
        says_total = re.search(r"\b(traffic|total|demand|volume)\b", said)
        is_sum = kinds[column] is Kind.VOLUME and says_total
        if column in services:
            sizes = [c for c in others if re.search("(?i)service|rate|speed", heads[c])]
            best = best + having(Kind.UNKNOWN) + sizes
        elif len(services) == 1 and _holds_rates(cells[column]) and not is_sum:
            return _Columns(column, times=services[0])
        elif re.search(r"\b((bit)?rate|speed)\b", said):
            best = best + counts + traffic
        elif not is_sum:
            best = best + services
    if len(set(best)) != 1:
        doubtful = listing([heads[c] for c in sorted(set(best or numeric + plausible))])
        sheet.source.fail(
            sheet.rows[at].line,
            f"which column holds the traffic is unclear among {doubtful}. Name it with "
            "--column HEADING, or with --column 'COUNT*RATE' for so many services of that rate. "
            "With --column none, each row is one lightpath.",
        )
    return _Columns(best[0])


def _is_figure(cell: str) -> bool:
    return bool(re.match(r"[+-]?[.,]?[0-9]", cell)) or units.is_amount(cell)


def _kind(heading: str, cells: list[str], leads: bool) -> Kind:
    """Classify a column by its heading, unless its cells are bit rates or row numbers.

    `leads` says that the column stands to the left of the nodes.
    """
    kind = headings.kind(heading)
    if _holds_rates(cells) and (kind is not Kind.OTHER or "type" in heading.lower()):
        return Kind.VOLUME
    if headings.may_number_rows(heading) and all(re.fullmatch("[0-9]{1,18}", c) for c in cells):
        steps = {int(after) - int(before) for before, after in pairwise(cells)}
        if steps and (min(steps) > 0 if leads else steps == {1} and len(cells) > 3):
            return Kind.UNKNOWN
    return kind


def _holds_rates(cells: list[str]) -> bool:
    """Tell whether some cells read as "100G" does. A bare M or T could be millions or tonnes."""
    stated = (parts[2] for parts in map(units.split_amount, cells) if parts)
    return any(unit not in ("M", "T") and units.gbps_in(unit) for unit in stated)
