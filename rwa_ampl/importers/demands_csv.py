"""Demands from a spreadsheet: CSV, other separated text, or a sheet of a workbook."""

from __future__ import annotations

from os import PathLike

from rwa_ampl.errors import InputError
from rwa_ampl.importers import edge_list, gnpy_workbook
from rwa_ampl.importers.draft import Draft, Imported
from rwa_ampl.importers.options import Options
from rwa_ampl.importers.quantities import Rate, exact_rate
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet import as_list, as_matrix, headings
from rwa_ampl.importers.spreadsheet.flows import FlowReader
from rwa_ampl.importers.spreadsheet.sheet import SAMPLE_ROWS, Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import Table, read_table, skipped_notes
from rwa_ampl.importers.spreadsheet.workbook import Workbook
from rwa_ampl.importers.traffic import NodeIndex, with_traffic
from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading import check_instance
from rwa_ampl.reading.findings import listing, quote


def read_demands(
    path: str | PathLike[str],
    instance: Instance,
    rate: Rate | None = None,
    *,
    sheet: str | None = None,
    column: str | None = None,
) -> Instance:
    """The instance with its demands replaced by a spreadsheet's.

    The amounts are lightpaths, or with `rate` (Gb/s per lightpath) volumes that are rounded up.
    `sheet` and `column` say where they are, if that is not plain.
    """
    return import_demands(path, instance, rate, sheet=sheet, column=column).instance


def import_demands(
    path: str | PathLike[str],
    instance: Instance,
    rate: Rate | None = None,
    *,
    both_ways: bool = False,
    sheet: str | None = None,
    column: str | None = None,
) -> Imported:
    """As `read_demands`, with notes on what was read, assumed and dropped."""
    options = Options(exact_rate(rate), both_ways=both_ways, sheet=sheet, column=column)
    source = Source.read(path)
    nodes = NodeIndex({node.name: node.name for node in instance.nodes})
    draft = read(source, nodes, options)
    notes = [draft.summary(source.name), *source.notes, *draft.notes]
    if sheet and not source.workbook:
        notes.append("Ignored --sheet: the file is no workbook.")
    loaded = with_traffic(instance, source, draft, nodes, options, notes)
    check_instance(loaded, source.name)
    return Imported(loaded, tuple(notes), (source.name,))


def read(source: Source, nodes: NodeIndex, options: Options) -> Draft:
    if not source.workbook:
        table = read_table(source, lambda cell: bool(nodes.get(cell)) or headings.names_end(cell))
        return _read_table(source, table, nodes, options)
    book = Workbook(source)
    name = book.named(options.sheet) if options.sheet else _traffic_sheet(source, book, nodes)
    draft = _read_table(source, book.table(name), nodes, options)
    draft.format += f", on the sheet {quote(name)}"
    draft.notes += book.note_unread([name])
    return draft


def _traffic_sheet(source: Source, book: Workbook, nodes: NodeIndex) -> str:
    """The only visible sheet that names nodes, other than those of nodes or links."""
    if len(book.visible) == 1:
        return book.visible[0]
    if gnpy_workbook.is_one(book) and (services := book.find("Service")):
        return services
    found = []
    for name in book.visible:
        if name.strip().casefold() not in (*edge_list.SHEET_NAMES, "nodes", "sites"):
            try:
                rows = book.table(name).rows[: 2 * SAMPLE_ROWS]
            except InputError as error:
                raise InputError(f"{error}\n--sheet NAME reads one sheet alone.") from None
            if any(sum(nodes.get(cell) is not None for cell in row.cells) > 1 for row in rows):
                found.append(name)
    source.sheet = ""
    if len(found) != 1:
        source.fail(
            None,
            f"which sheet holds the traffic is unclear among {listing(found or book.visible, 20)}. "
            "Name it with --sheet NAME.",
        )
    return found[0]


def _read_table(source: Source, table: Table, nodes: NodeIndex, options: Options) -> Draft:
    if not options.column and gnpy_workbook.has_services(table):
        draft = Draft("GNPy's Service sheet")
        gnpy_workbook.read_services(source, table, draft)
        return draft
    sheet, has_rate = Sheet(source, table.rows, nodes), options.rate is not None
    layout = _layout(sheet, has_rate, options.column)
    reader = FlowReader(sheet, layout, table.delimiter, has_rate, bool(options.column))
    notes = [*table.notes, *reader.notes(), *layout.notes, *skipped_notes(table, layout.used)]
    return Draft(layout.description, flows=reader.flows(), notes=notes)


def _layout(sheet: Sheet, has_rate: bool, column: str | None) -> Layout:
    """Under the first header, or failing one, from the first row that looks like a demand."""
    top = range(min(len(sheet.rows), SAMPLE_ROWS))
    layout = None
    for at in top:
        if layout := as_matrix.matrix_at(sheet, at):
            break
        if ends := as_list.ends_at(sheet, at):
            return as_list.headed_list(sheet, at, ends, has_rate, column)
        if sum(map(sheet.is_node, sheet.rows[at].cells)) >= 2:
            break  # traffic has begun, and a header further down must not make a title of it
    layout = layout or as_matrix.bare_matrix(sheet)
    layout = layout or next(filter(None, (as_list.bare_list_at(sheet, at) for at in top)), None)
    if layout is None:
        sheet.source.fail(
            None,
            "no traffic was found. Give a list under the header `from,to,count`, or a square "
            "matrix with the network's node names along its first row and first column.",
        )
    if column:
        sheet.source.fail(
            None, f"--column needs a list with a header, but this is {layout.description}."
        )
    return layout
