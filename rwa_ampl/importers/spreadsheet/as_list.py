"""Traffic as a list: a source, a destination and an amount in each row."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence

from rwa_ampl.importers import units
from rwa_ampl.importers.numerals import is_numeral
from rwa_ampl.importers.spreadsheet import amounts, headings
from rwa_ampl.importers.spreadsheet.amounts import Choice, is_amount
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import Row
from rwa_ampl.reading.findings import listing, quote


def ends_at(sheet: Sheet, at: int) -> list[int]:
    """The columns of sources and of destinations that this row heads, if it heads a list."""
    header = sheet.rows[at]
    start = _end_column(sheet, at, headings.names_source)
    end = _end_column(sheet, at, headings.names_target)
    if start is None or end is None:
        return _ends_by_content(sheet, at)
    if sheet.is_node(header.cells[start]) and sheet.is_node(header.cells[end]):
        return []  # a demand between nodes called A and B, say
    return [start, end]


def headed_list(
    sheet: Sheet, at: int, ends: list[int], has_rate: bool, column: str | None
) -> Layout:
    header = sheet.rows[at]
    heads = header.cells
    stated = [c for c in header.filled if headings.names_unit(heads[c])]
    stated = [c for c in stated if not any(map(is_numeral, sheet.column_under(at, c)))]
    guarded = [c for c in header.filled if headings.names_protection(heads[c])][:1]
    others = [c for c in header.filled if c not in (*ends, *stated, *guarded)]
    if column:
        choice = amounts.named(sheet, at, column)
    else:
        choice = amounts.recognised(sheet, at, others, has_rate)
    if choice.amount in ends or choice.times in ends:
        sheet.source.fail(
            header.line, f"the column {quote(column or '')} holds nodes. Name another."
        )
    body = [row for row in sheet.body(at + 1, ends) if row.cells != heads]
    # Columns to the left may lack a heading, as the row numbers that pandas writes do.
    columns = {*range(header.filled[0]), *header.filled}
    entries = _entries(sheet, body, ends, choice, columns, *guarded)

    used = [c for c in (*ends, choice.times, choice.amount, *guarded) if c is not None]
    notes = []
    if unread := [heads[c] for c in others if c not in used]:
        notes.append(f"Ignored the column{'s' * (len(unread) > 1)} {listing(unread)}.")
    if choice.amount is None:
        notes.append("Took each row for one lightpath.")
    elif choice.times is not None:
        product = f"{quote(heads[choice.times])} times {quote(heads[choice.amount])}"
        notes.append(f"Took each row for one demand, of {product}.")
    return Layout(
        f"a list, by its columns {listing([heads[c] for c in used])}",
        entries,
        sheet.captions(at),
        [header, *body],
        heading="" if choice.amount is None else heads[choice.amount],
        has_amounts=choice.amount is not None,
        unit=_stated_unit(sheet, body, stated),
        notes=notes,
    )


def bare_list_at(sheet: Sheet, at: int) -> Layout | None:
    """The list without a header that starts at this row, if one does."""
    if not _looks_like_demand(sheet, sheet.rows[at]):
        return None
    columns = max((row.filled for row in sheet.rows[at : at + 2]), key=len)
    if len(columns) > 3:
        sheet.source.fail(
            sheet.rows[at].line,
            f"these rows have {len(columns)} cells, and no header says what they are. Head a list "
            "`from,to,count`; give a matrix node names along its first row and first column.",
        )
    ends, choice = columns[:2], Choice(*columns[2:])
    body = sheet.body(at, ends)
    entries = _entries(sheet, body, ends, choice, columns)
    if choice.amount is None:
        return Layout("a list of sources and destinations", entries, [], body, has_amounts=False)
    return Layout("a list of sources, destinations and amounts", entries, sheet.captions(at), body)


def _looks_like_demand(sheet: Sheet, row: Row) -> bool:
    """Even with its names misspelt, a demand must not pass for a title."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) < 2 or row.is_comment:
        return False
    return any(map(sheet.is_node, cells)) or (len(cells) >= 3 and is_amount(cells[-1]))


def _end_column(sheet: Sheet, at: int, is_named: Callable[[str], bool]) -> int | None:
    """Of columns such as "Source id" and "Source name", the one that holds most nodes."""
    return max(
        (column for column, cell in enumerate(sheet.rows[at].cells) if is_named(cell)),
        key=lambda column: sum(sheet.is_node(row.cell(column)) for row in sheet.below(at)),
        default=None,
    )


def _ends_by_content(sheet: Sheet, at: int) -> list[int]:
    """Under a header in unknown words, the first two columns, if they hold nodes."""
    header, below = sheet.rows[at], sheet.below(at)
    if not below or _looks_like_demand(sheet, header) or len(header.filled) < 3:
        return []
    ends = header.filled[:2]
    covers = set(below[0].filled) <= set(header.filled)
    rest = [below[0].cell(column) for column in header.filled[2:]]
    if any(sheet.is_node(cell) and not is_numeral(cell) for cell in rest):
        return []
    return ends if covers and all(sheet.is_node(below[0].cell(c)) for c in ends) else []


def _stated_unit(sheet: Sheet, body: list[Row], columns: list[int]) -> str:
    """The unit in a `unit` column, which all rows must share; empty without such a column."""

    def meaning(unit: str) -> object:
        return units.gbps_in(unit) or headings.names_lightpaths(unit) or unit.casefold()

    lines: dict[str, int] = {}
    for row in body:
        for unit in filter(None, map(row.cell, columns)):
            lines.setdefault(unit, row.line)
    first = next(iter(lines), "")
    for unit, line in lines.items():
        if meaning(unit) != meaning(first):
            sheet.source.fail(
                line,
                f"this row is in {quote(unit)}, but line {lines[first]} is in {quote(first)}. "
                "Give all traffic in one unit.",
            )
    return first


def _entries(
    sheet: Sheet,
    body: list[Row],
    ends: Sequence[int],
    choice: Choice,
    columns: Container[int],
    protected: int | None = None,
) -> list[Entry]:
    entries = []
    for row in body:
        sheet.reject_surplus(row, columns)
        start = sheet.source.required(row.cell(ends[0]), row.line, "the source")
        end = sheet.source.required(row.cell(ends[1]), row.line, "the destination")
        amount, times = ("1" if c is None else row.cell(c) for c in (choice.amount, choice.times))
        guard = "" if protected is None else row.cell(protected)
        entries.append(Entry(row.line, start, end, amount, times, guard))
    return entries
