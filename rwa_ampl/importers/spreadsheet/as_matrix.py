"""Traffic as a matrix: sources down the first column, destinations along the first row."""

from __future__ import annotations

from rwa_ampl.importers.draft import some
from rwa_ampl.importers.numerals import is_numeral
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.amounts import is_amount
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import Entry, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import Row
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.limits import MAX_DEMANDS

_EMPTY = ("0", "-")
"""The commonest cells of a large matrix. Other ways to write nothing are told later."""


def matrix_at(sheet: Sheet, at: int) -> Layout | None:
    """The matrix that this row heads, if it heads one."""
    below = sheet.below(at)
    if not below:
        return None
    header = _with_corner(sheet, at)
    margin = min(row.filled[0] for row in below[:3])
    label = margin + _has_side_title(sheet, below[0], margin)
    if not _heads_matrix(sheet, header, below, label):
        return None

    heads = [column for column in header.filled if column > label]
    body = sheet.body(at + 1, [label])
    _check_labels(sheet, [(row.line, row.cell(label)) for row in body], "row")
    targets = {c: header.cells[c] for c in heads if _is_destination(sheet, header, body, c)}
    _check_labels(sheet, [(header.line, name) for name in targets.values()], "column")
    columns = {margin, label, *heads}
    for row in body:
        sheet.reject_surplus(row, columns)
    sheet.source.check()

    entries: list[Entry] = []
    for row in body:
        loaded = (c for c in row.filled if c in targets and row.cells[c] not in _EMPTY)
        entries += (Entry(row.line, row.cell(label), targets[c], row.cells[c]) for c in loaded)
        sheet.source.limit(len(entries), MAX_DEMANDS, "pairs with demands", row.line)
    if headings.puts_target_first(header.cell(label)) and not _is_symmetric(sheet, entries):
        sheet.source.fail(
            header.line,
            f"{quote(header.cell(label))} suggests that the rows are destinations, but a matrix is "
            "read from rows to columns. Transpose it if they are, and write `from/to` there.",
        )
    shape = f"a matrix, from its {len(body)} rows to its {len(targets)} columns"
    corner = header.cell(label)
    captions = [corner, *sheet.captions(at)]
    if headings.names_other_matrix(title := next(filter(None, captions), "")):
        sheet.source.fail(
            header.line, f"{quote(title)} says that this matrix is no traffic. Check the file."
        )
    heading = corner if headings.kind(corner) in (Kind.TRAFFIC, Kind.VOLUME) else ""
    return Layout(shape, entries, captions, [header, *body], heading)


def bare_matrix(sheet: Sheet) -> Layout | None:
    """A row and a column of numbers for each node, with an empty diagonal and no names."""
    names = sheet.nodes.names
    at = next((at for at, row in enumerate(sheet.rows) if is_numeral(row.first)), 0)
    body = sheet.rows[at : at + len(names) + 1]
    if len(body) > len(names) and len(body[-1].filled) == 1:
        body.pop()  # a footnote
    if len(body) != len(names) or any(row.filled[-1] >= len(names) for row in body):
        return None
    if any(row.cell(index).strip("0.,-") for index, row in enumerate(body)):
        return None
    if not all(is_numeral(cell) or cell in "-" for row in body for cell in row.cells):
        return None
    if len(names) <= 3 and all(sheet.is_node(row.cell(c)) for row in body for c in (0, 1)):
        sheet.source.fail(
            body[0].line,
            "these numbers could be a matrix or a list. Give a matrix node names along its first "
            "row and first column, or head a list `from,to,count`.",
        )
    entries = [
        Entry(row.line, name, names[column], row.cells[column])
        for name, row in zip(names, body, strict=True)
        for column in row.filled
        if row.cells[column] not in _EMPTY
    ]
    note = f"Assumed that the rows and columns are in the network's order: {some(names)}."
    return Layout("a matrix without names", entries, sheet.captions(at), body, notes=[note])


def _with_corner(sheet: Sheet, at: int) -> Row:
    """R leaves out the corner cell, so that its header is one cell short."""
    header, below = sheet.rows[at], sheet.below(at)
    is_short = len(header.cells) + 1 == len(below[0].cells)
    if is_short and header.cells[: len(below)] == [row.cells[0] for row in below]:
        return Row(header.line, ["", *header.cells])
    return header


def _has_side_title(sheet: Sheet, row: Row, margin: int) -> bool:
    """Whether "From" stands to the left of the rows' nodes, as a merged cell is saved."""
    title = row.cell(margin)
    is_title = headings.names_source(title) and not sheet.is_node(title)
    return is_title and sheet.is_node(row.cell(margin + 1))


def _is_symmetric(sheet: Sheet, entries: list[Entry]) -> bool:
    amounts = {(sheet.nodes.get(e.source), sheet.nodes.get(e.target)): e.amount for e in entries}
    return all(amounts.get((end, start)) == amount for (start, end), amount in amounts.items())


def _heads_matrix(sheet: Sheet, header: Row, below: list[Row], label: int) -> bool:
    corner = header.cell(label)
    heads = [header.cells[column] for column in header.filled if column > label]
    if len(heads) < 2 or sheet.is_node(corner) or is_numeral(corner):
        return False
    if any(sheet.is_node(cell) and not is_numeral(cell) for cell in below[0].cells[label + 1 :]):
        return False
    labels = [row.cell(label) for row in below]
    is_mirrored = heads[:2] == labels[:2]  # a matrix even if its names are all unknown
    return is_mirrored or (sum(map(sheet.is_node, heads)) >= 2 and any(map(sheet.is_node, labels)))


def _is_destination(sheet: Sheet, header: Row, body: list[Row], column: int) -> bool:
    """Whether a column is meant for a node, misspelt or not, rather than for totals or remarks."""
    heading = header.cells[column]
    if sheet.is_node(heading):
        return True
    if sheet.is_total(heading):
        return False
    return any(is_amount(row.cell(column)) for row in body)


def _check_labels(sheet: Sheet, labels: list[tuple[int, str]], kind: str) -> None:
    source = sheet.source
    seen = set()
    for line, label in labels:
        name = sheet.nodes.find(source, line, source.required(label, line, "this row's node"))
        if name is not None and name in seen:
            source.problem(line, f"{quote(label)} has a second {kind} in the matrix. Remove one.")
        seen.add(name)
