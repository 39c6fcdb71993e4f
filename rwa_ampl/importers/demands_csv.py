"""This module reads demands from a spreadsheet: CSV, other separated text, or a workbook."""

from __future__ import annotations

from os import PathLike
from typing import Any

from rwa_ampl.errors import InputError
from rwa_ampl.importers import gnpy_workbook
from rwa_ampl.importers.draft import Draft, Imported, Options, Rate
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet import as_list, as_matrix, flows, headings
from rwa_ampl.importers.spreadsheet.sheet import Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import SAMPLE_ROWS, Table, read_table
from rwa_ampl.importers.spreadsheet.workbook import LINK_SHEETS, Workbook
from rwa_ampl.importers.traffic import NodeIndex, with_traffic
from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading import check_instance
from rwa_ampl.reading.names import folded


def read_demands(
    path: str | PathLike[str],
    instance: Instance,
    rate: Rate | None = None,
    *,
    sheet: str | None = None,
    column: str | None = None,
) -> Instance:
    """Return the instance with its demands replaced by a spreadsheet's.

    The amounts are lightpaths, or with `rate` (Gb/s per lightpath) volumes that are rounded up.
    `sheet` and `column` say where they are, if that is not plain.
    """
    return import_demands(path, instance, rate, sheet=sheet, column=column).instance


def import_demands(
    path: str | PathLike[str], instance: Instance, rate: Rate | None = None, **more: Any
) -> Imported:
    """Do as `read_demands` does, with `more` fields of `Options`, and return the notes too."""
    source, options = Source.read(path), Options(rate=rate, **more)
    nodes = NodeIndex({node.name: node.name for node in instance.nodes})
    draft = read(source, nodes, options)
    if options.sheet and not source.workbook:
        source.note("Ignored --sheet: the file is no workbook.")
    loaded = with_traffic(instance, draft, nodes, options)
    check_instance(loaded, source.name)
    return Imported(loaded, tuple(draft.notes()), (source.name,))


def read(source: Source, nodes: NodeIndex, options: Options) -> Draft:
    """Read the traffic between these nodes from a text or a workbook."""
    if source.workbook:
        book = Workbook(source)
        names = [options.sheet] if options.sheet else _traffic_sheets(book, nodes)
        table = book.only_table(names, "traffic", "--sheet")
    else:
        table = read_table(source, lambda cell: bool(nodes.get(cell)) or headings.names_end(cell))
    if not options.column and gnpy_workbook.has_services(table):
        return gnpy_workbook.read_services(table, Draft(source, table.described("GNPy's services")))
    sheet = Sheet(table, nodes)
    layout = _layout(sheet, options)
    table.note_skipped(layout.used)
    return flows.read(sheet, layout, options, Draft(source, table.described(layout.description)))


def _traffic_sheets(book: Workbook, nodes: NodeIndex) -> list[str]:
    """Return the visible sheets that name nodes, other than those of nodes or links."""
    if len(book.visible) == 1:
        return book.visible
    if gnpy_workbook.is_one(book) and book.find("Service"):
        return ["Service"]

    def names_nodes(table: Table) -> bool:
        rows = table.rows[: 2 * SAMPLE_ROWS]
        return any(sum(nodes.get(cell) is not None for cell in row.cells) > 1 for row in rows)

    others = [name for name in book.visible if folded(name) not in (*LINK_SHEETS, "nodes", "sites")]
    try:
        return [name for name in others if names_nodes(book.table(name))]
    except InputError as error:
        raise InputError(f"{error}\n--sheet NAME reads one sheet alone.") from None


def _layout(sheet: Sheet, options: Options) -> Layout:
    """Find the list or matrix of traffic: under the first header, or else without a header."""
    top = range(min(len(sheet.rows), SAMPLE_ROWS))
    layout = None
    for at in top:
        if layout := as_matrix.matrix_at(sheet, at):
            as_matrix.check_is_traffic(sheet, layout)
            break
        if ends := as_list.ends_at(sheet, at):
            return as_list.headed_list(sheet, at, ends, options)
        if sum(map(sheet.is_node, sheet.rows[at].cells)) >= 2 and not sheet.rows[at].is_comment:
            break  # traffic has begun, and a header further down must not make a title of it
    layout = layout or as_matrix.bare_traffic(sheet)
    layout = layout or next(filter(None, (as_list.bare_list_at(sheet, at) for at in top)), None)
    if layout is None:
        sheet.source.fail(
            None,
            "no traffic was found. Give a list under the header `from,to,count`, or a square "
            "matrix with the network's node names along its first row and first column.",
        )
    if options.column:
        sheet.source.fail(None, f"--column needs a header, but this is {layout.description}.")
    return layout
