"""This module finds a matrix, which has a row for each source and a column for each target."""

from __future__ import annotations

from rwa_ampl.importers.source import DASHES, some
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import Row
from rwa_ampl.importers.units import is_amount, is_numeral
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_DEMANDS


def matrix_at(sheet: Sheet, at: int) -> Layout | None:
    """Return the matrix that this row heads, if it heads one. Its first caption is its corner."""
    header, below = sheet.rows[at], sheet.below(at)
    if not below:
        return None
    is_short = len(header.cells) + 1 == len(below[0].cells)
    if is_short and header.cells[: len(below)] == [row.cells[0] for row in below]:
        header = Row(header.line, ["", *header.cells])  # R and spaces leave the corner cell out
    margin = min(row.filled[0] for row in below[:3])
    side, beside = below[0].cell(margin), below[0].cell(margin + 1)
    # A merged cell that says "From" may stand to the left of the rows' nodes.
    label = margin + (
        headings.names_source(side) and not sheet.is_node(side) and sheet.is_node(beside)
    )
    corner, heads = header.cell(label), {c: header.cells[c] for c in header.filled if c > label}
    if not _heads_matrix(sheet, corner, [*heads.values()], below, label):
        return None

    body = sheet.body(at + 1, [label])
    targets = {  # a column of numbers is meant for a node even if misspelt, unlike one of remarks
        column: name
        for column, name in heads.items()
        if sheet.is_node(name)
        or (not headings.names_total(name) and any(is_amount(row.cell(column)) for row in body))
    }
    _check_labels(sheet, [(row.line, row.cell(label)) for row in body], "row")
    _check_labels(sheet, [(header.line, name) for name in targets.values()], "column")
    for row in body:
        sheet.table.reject_surplus(row, {margin, label, *heads}, margin=0)
    sheet.source.check()
    entries = _entries(sheet, [(row.cell(label), row) for row in body], targets)
    shape = f"a matrix, from its {len(body)} rows to its {len(targets)} columns"
    heading = corner if headings.kind(corner) in (Kind.TRAFFIC, Kind.VOLUME) else ""
    return Layout(shape, entries, [corner, *sheet.captions(at)], [header, *body], heading)


def check_is_traffic(sheet: Sheet, matrix: Layout) -> None:
    """Refuse a matrix whose title says that it holds something else, or runs the other way."""
    line, corner = matrix.used[0].line, matrix.captions[0]
    if headings.names_other_matrix(title := next(filter(None, matrix.captions), "")):
        sheet.source.fail(line, f"{quote(title)} says that this matrix is no traffic. Check it.")
    rows, _, columns = corner.replace("\\", "/").partition("/")
    cells = {
        (sheet.nodes.get(e.source), sheet.nodes.get(e.target)): e.amount for e in matrix.entries
    }
    is_symmetric = all(cells.get(pair[::-1]) == amount for pair, amount in cells.items())
    if headings.names_target(rows) and headings.names_source(columns) and not is_symmetric:
        sheet.source.fail(
            line,
            f"{quote(corner)} suggests that the rows are destinations, but a matrix is read from "
            "rows to columns. Transpose it if they are, and write `from/to` there.",
        )


def bare_matrix(sheet: Sheet, at: int, names: list[str]) -> Layout | None:
    """Return the matrix of these nodes from this row on: all numbers, with an empty diagonal."""
    body = [row for row in sheet.rows[at:] if not row.is_comment][: len(names) + 1]
    if len(body) > len(names) and len(body[-1].filled) == 1:
        body.pop()  # a footnote
    if len(body) != len(names) or any(row.filled[-1] >= len(names) for row in body):
        return None
    if any(row.cell(index).strip("0.,-+eE") for index, row in enumerate(body)):
        return None
    if not all(is_numeral(cell) or cell in ("", "-") for row in body for cell in row.cells):
        return None
    entries = _entries(sheet, list(zip(names, body, strict=True)), dict(enumerate(names)))
    return Layout("a matrix without names", entries, sheet.captions(at), body)


def bare_traffic(sheet: Sheet) -> Layout | None:
    """Return a matrix of traffic whose rows have no names, unless it could be a list too."""
    starts = (at for at, row in enumerate(sheet.rows) if is_numeral(row.first) or row.first == "-")
    at, names = next(starts, 0), sheet.nodes.in_order
    heads = [sheet.nodes.get(cell.lstrip("# ")) for cell in sheet.rows[at - 1].cells] if at else []
    if sorted(filter(None, heads)) == sorted(names):  # the columns have names
        names = list(filter(None, heads))
    if (matrix := bare_matrix(sheet, at, names)) is None:
        return None
    if len(names) <= 3 and all(sheet.is_node(row.cell(c)) for row in matrix.used for c in (0, 1)):
        sheet.source.fail(
            matrix.used[0].line,
            "these numbers could be a matrix or a list. Give a matrix node names along its first "
            "row and first column, or head a list `from,to,count`.",
        )
    sheet.source.note(f"Assumed that the rows and columns are in the order {some(names)}.")
    return matrix


def _entries(sheet: Sheet, rows: list[tuple[str, Row]], targets: dict[int, str]) -> list[Entry]:
    entries: list[Entry] = []
    for name, row in rows:
        loaded = (c for c in row.filled if c in targets and row.cells[c] not in ("0", *DASHES))
        entries += (Entry(row.line, name, targets[c], row.cells[c]) for c in loaded)
        sheet.source.limit(len(entries), MAX_DEMANDS, "filled cells", row.line)
    return entries


def _heads_matrix(
    sheet: Sheet, corner: str, heads: list[str], below: list[Row], label: int
) -> bool:
    """Tell whether a row such as `,Oslo,Bergen` heads a matrix, rather than being a demand.

    `label` is the column of the rows' nodes, and `corner` and `heads` are this row's cells in that
    column and to its right. The row below must have no node's name among its amounts.
    """
    if len(heads) < 2 or sheet.is_node(corner) or is_numeral(corner):
        return False
    if any(sheet.is_node(cell) and not is_numeral(cell) for cell in below[0].cells[label + 1 :]):
        return False
    labels = [row.cell(label) for row in below]
    is_mirrored = heads[:2] == labels[:2]  # a matrix even if its names are all unknown
    return is_mirrored or (sum(map(sheet.is_node, heads)) >= 2 and any(map(sheet.is_node, labels)))


def _check_labels(sheet: Sheet, labels: list[tuple[int, str]], kind: str) -> None:
    source, seen = sheet.source, set()
    for line, label in labels:
        name = sheet.nodes.find(source, line, source.required(label, line, "this row's node"))
        if name is not None and name in seen:
            source.problem(line, f"{quote(label)} has a second {kind} in the matrix. Remove one.")
        seen.add(name)
