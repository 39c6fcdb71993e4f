"""Traffic as a list: a source, a destination and an amount in each row."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence

from rwa_ampl.importers.quantities import gbps_per_unit
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.numerals import is_numeral
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import Row
from rwa_ampl.reading.findings import listing, quote


def headed_list_at(sheet: Sheet, at: int, has_rate: bool) -> Layout | None:
    """The list that this row heads, if it heads one."""
    header = sheet.rows[at]
    start = _end_column(sheet, at, headings.names_source)
    end = _end_column(sheet, at, headings.names_target)
    if start is None or end is None:
        return None
    if sheet.is_node(header.cells[start]) and sheet.is_node(header.cells[end]):
        return None  # a demand between nodes called A and B, say
    ends = [start, end]
    amount = _amount_column(sheet, at, [c for c in header.filled if c not in ends], has_rate)
    body = [row for row in sheet.body(at + 1, ends) if row.cells != header.cells]
    # Columns to the left may lack a heading, as the row numbers that pandas writes do.
    entries = _entries(sheet, body, ends, amount, {*range(header.filled[0]), *header.filled})
    used = [header.cells[column] for column in (*ends, amount) if column is not None]
    description = f"a list, by its columns {listing(used)}"
    if amount is None:
        return Layout(description, entries, [], [header, *body], has_amounts=False)
    others = [column for column in header.filled if column not in (*ends, amount)]
    units = [column for column in others if headings.names_unit(header.cells[column])]
    captions = [*_stated_unit(sheet, body, units), header.cells[amount], *sheet.captions(at)]
    unread = [header.cells[column] for column in others if column not in units]
    return Layout(
        description, entries, captions, [header, *body], header.cells[amount], unread=unread
    )


def bare_list_at(sheet: Sheet, at: int) -> Layout | None:
    """The list without a known header that starts at this row, if one does."""
    if not _looks_like_demand(sheet, sheet.rows[at]):
        return None
    columns = max((row.filled for row in sheet.rows[at : at + 2]), key=len)
    if len(columns) > 3:
        sheet.source.fail(
            sheet.rows[at].line,
            f"these rows have {len(columns)} cells, and no header says what they are. Head a list "
            "`from,to,count`; give a matrix node names along its first row and first column.",
        )
    ends, amount = columns[:2], columns[2] if len(columns) == 3 else None
    body = sheet.body(at, ends)
    entries = _entries(sheet, body, ends, amount, columns)
    if amount is None:
        return Layout("a list of sources and destinations", entries, [], body, has_amounts=False)
    return Layout("a list of sources, destinations and amounts", entries, sheet.captions(at), body)


def _looks_like_demand(sheet: Sheet, row: Row) -> bool:
    """Even with its names misspelt, a demand must not pass for a title."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) < 2 or cells[0].startswith("#"):
        return False
    return any(map(sheet.is_node, cells)) or (len(cells) >= 3 and is_numeral(cells[-1]))


def _end_column(sheet: Sheet, at: int, is_named: Callable[[str], bool]) -> int | None:
    """Of columns such as "Source id" and "Source name", the one that holds most nodes."""
    return max(
        (column for column, cell in enumerate(sheet.rows[at].cells) if is_named(cell)),
        key=lambda column: sum(sheet.is_node(row.cell(column)) for row in sheet.below(at)),
        default=None,
    )


def _amount_column(sheet: Sheet, at: int, others: list[int], has_rate: bool) -> int | None:
    """The one column that holds the traffic; None where the list has no further column."""
    if not others:
        return None
    heads = sheet.rows[at].cells
    counts = [c for c in others if headings.names_count(heads[c])]
    volumes = [c for c in others if gbps_per_unit(heads[c])]
    possible = [c for c in others if not headings.names_other_number(heads[c])]
    likely = [c for c in possible if headings.names_traffic(heads[c])]
    tiers = [*([volumes, counts] if has_rate else [counts, volumes]), likely, possible]
    numeric = {c for c in others if any(is_numeral(row.cell(c)) for row in sheet.below(at))}
    best = next(filter(None, [*(sorted(numeric.intersection(t)) for t in tiers), *tiers]), [])
    if has_rate and best and headings.names_line_rate(heads[best[0]]):
        best = sorted({*best, *counts})  # so many services of this rate each, or the two agree
    if len(best) != 1:
        sheet.source.fail(
            sheet.rows[at].line,
            f"which column holds the traffic is unclear among "
            f"{listing([heads[column] for column in best or others])}. "
            "Head exactly one `count`, for lightpaths, or `Gb/s`.",
        )
    return best[0]


def _stated_unit(sheet: Sheet, body: list[Row], columns: list[int]) -> list[str]:
    """The unit in a `unit` column, which all rows must share; none without such a column."""
    cells = [(row.line, row.cell(c)) for row in body for c in columns if row.cell(c)]
    for line, unit in cells:
        if gbps_per_unit(unit) != gbps_per_unit(cells[0][1]):
            sheet.source.fail(
                line,
                f"this row is in {quote(unit)}, but line {cells[0][0]} is in {quote(cells[0][1])}. "
                "Give all traffic in one unit.",
            )
    return [unit for _, unit in cells[:1]]


def _entries(
    sheet: Sheet, body: list[Row], ends: Sequence[int], amount: int | None, columns: Container[int]
) -> list[Entry]:
    entries = []
    for row in body:
        sheet.reject_surplus(row, columns)
        start = sheet.source.required(row.cell(ends[0]), row.line, "the source")
        end = sheet.source.required(row.cell(ends[1]), row.line, "the destination")
        entries.append(Entry(row.line, start, end, "1" if amount is None else row.cell(amount)))
    return entries
