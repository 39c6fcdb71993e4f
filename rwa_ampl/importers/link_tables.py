"""This module reads a network from a table: a list of links, or a matrix of distances.

A list may have a header, or be bare lines of two names and a number, or be networkx's edge list.
"""

from __future__ import annotations

import ast
import re
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile, takewhile

from rwa_ampl.importers import gnpy_workbook, graph_attributes, units
from rwa_ampl.importers.draft import Draft, Options, Site
from rwa_ampl.importers.source import Source, some
from rwa_ampl.importers.spreadsheet import as_matrix, headings
from rwa_ampl.importers.spreadsheet.sheet import Layout, Sheet
from rwa_ampl.importers.spreadsheet.table import SAMPLE_ROWS, Row, Table, read_table
from rwa_ampl.importers.spreadsheet.workbook import LINK_SHEETS, Workbook
from rwa_ampl.importers.traffic import NodeIndex
from rwa_ampl.importers.tree import Element, as_list
from rwa_ampl.reading.findings import listing, quote

_WITH_BRACES = re.compile(r"[^{]+[ \t,;]\{.*\}")
_MAX_BRACES = 10_000
"""Characters in the attributes of one edge. Python's parser is slow on long ones."""
_ID = re.compile(r"(?:(?:link|edge|span|fib(?:er|re)) )?(?:id|name)|link")
_NO_LINK = re.compile(r"\+?inf(?:inity)?|∞|-1|0[.,]?0*(?:e.00)?|nan|n/?a", re.IGNORECASE)
_AFTER_NETWORK = "goes after its network: import NETWORK --demands TABLE"

_List = tuple[dict[str, int], Row | None, list[Row]]
"""The column of each attribute, the header if there is one, and the rows of links."""


def holds_traffic_too(source: Source, options: Options) -> bool:
    """Tell whether --sheet names traffic, in a workbook that has its links on another sheet."""
    if not (source.workbook and options.sheet):
        return False
    is_other = not options.sheet.casefold().startswith(LINK_SHEETS)
    return bool(options.network_sheet or (is_other and Workbook(source).find(*LINK_SHEETS)))


def read(source: Source, options: Options) -> Draft | None:
    """Read a text or a workbook. One that holds no network gives None."""
    if source.workbook:
        book = Workbook(source)
        if not options.network_sheet and gnpy_workbook.is_one(book):
            return gnpy_workbook.read(book)
        name = options.network_sheet or book.find(*LINK_SHEETS)
        table = book.only_table([name] if name else book.visible, "links", "--network-sheet")
    elif _WITH_BRACES.fullmatch(next(source.lines(), (0, ""))[1]):
        return _draft(source, "a networkx edge list", _lines_with_braces(source), options.length)
    else:
        table = read_table(source, headings.names_end)
    if gnpy_workbook.has_services(table):
        return None
    return _read_matrix(table, options.length) or _read_list(table, options.length)


def _draft(
    source: Source, form: str, edges: list[Element], length: str | None, delimiter: str = ","
) -> Draft:
    delimiter = delimiter.replace(" ", ",")  # spaces, like commas, imply decimal points
    graph = Element(source, "graph", 1)
    return graph_attributes.read_graph(Draft(source, form), graph, [], edges, length, delimiter)


def _read_list(table: Table, length: str | None) -> Draft | None:
    source, rows = table.source, [row for row in table.rows if not row.is_comment]
    while rows and len(rows[-1].filled) == 1 and " " in rows[-1].first:
        rows.pop()  # a footnote
    found = _headed(rows) or _bare(source, rows)
    if found is None:
        return None
    columns, header, body = found
    if header and not length and not any(map(graph_attributes.is_known, columns)):
        for heading in filter(headings.names_amount, header.cells):  # demands have two ends too
            if not re.search("(?i)capacity|speed|bandwidth", heading):
                cure = f"which {_AFTER_NETWORK}. If these are links, add --length none."
                source.fail(header.line, f"the column {quote(heading)} suggests traffic, {cure}")
    for row in body:
        table.reject_surplus(row, columns.values())
    table.note_skipped([*body, *filter(None, [header])])
    edges = [table.record(row, "link", columns) for row in body]
    return _draft(source, table.described("a list of links"), edges, length, table.delimiter)


def _headed(rows: list[Row]) -> _List | None:
    """Find a list under a header that names the two ends."""
    at = next((at for at, row in enumerate(rows[:SAMPLE_ROWS]) if row.end_columns), None)
    if at is None or _is_link(rows[at], rows):
        return None
    header, ends = rows[at], rows[at].end_columns
    body = [
        row
        for row in rows[at + 1 :]
        if row.cells != header.cells
        and (all(map(row.cell, ends)) or not headings.names_total(row.first))
    ]
    return _columns(header, *ends), header, body


def _columns(header: Row, start: int, end: int) -> dict[str, int]:
    columns = {"source": start, "target": end}
    for column in (c for c in header.filled if c not in (start, end)):
        name = header.cells[column].lstrip("# ")
        name = "id" if _ID.fullmatch(headings.words(name)) else name.lower()
        columns[f"column {column + 1}" if name in (*columns, "") else name] = column
    return columns


def _is_link(row: Row, rows: list[Row]) -> bool:
    """Tell whether a row that looks like a header is really a link, such as `A,B,100`.

    It is a link if its other cells are numbers and its two names recur in other rows. If it has a
    number, it is enough that each name is one character or ends in a digit, as in `n1,n2,100`.
    """
    at, bare = row.end_columns, _without_remark(row)
    ends, rest = set(map(row.cell, at)), [bare.cells[c] for c in bare.filled if c not in at]
    if row.is_header or not all(map(units.split_measure, rest)):
        return False
    if rest and all(len(name) == 1 or name[-1:].isdigit() for name in ends):
        return True
    return any(ends.intersection(map(other.cell, at)) for other in rows if other.cells != row.cells)


def _bare(source: Source, rows: list[Row]) -> _List | None:
    """Find rows of two names and perhaps a number, below titles or a header in unknown words.

    In `Oslo,Bergen,460 km` the number is a length. Without a unit of length it is called `weight`.
    A row such as `Her,Dit,Avstand` just above the first link is the header, if it fills the same
    columns and names no node.
    """
    rows = list(dropwhile(lambda row: len(row.filled) < 2, map(_without_remark, rows)))
    if not rows:
        return None
    sample = rows[1:SAMPLE_ROWS] or rows
    filled = Counter(tuple(row.filled) for row in sample).most_common(1)[0][0]
    if len(filled) < 2 or not all(re.search(r"\w", sample[0].cell(c)) for c in filled[:2]):
        return None
    start, end, *rest = filled
    columns = {"source": start, "target": end}
    if not rest:
        return (columns, None, rows) if _are_pairs(source, rows, start, end) else None

    def has_numbers(row: Row) -> bool:
        return all(units.split_measure(row.cell(column)) for column in rest)

    if 2 * sum(map(has_numbers, sample)) <= len(sample):
        return None
    at = next(at for at, row in enumerate(rows) if has_numbers(row))
    known = {cell for row in rows[at:] for cell in (row.cell(start), row.cell(end))}
    if at and tuple(rows[at - 1].filled) == filled and known.isdisjoint(rows[at - 1].cells):
        return _columns(rows[at - 1], start, end), rows[at - 1], rows[at:]
    _, unit = units.split_measure(rows[at].cell(rest[0])) or ("", "")
    columns["length" if units.km_in(unit) else "weight"] = rest[0]
    body = list(dropwhile(lambda row: known.isdisjoint(row.cells), rows))
    if at and [*filter(None, rows[at - 1].cells[1:])] == [str(len(rows) - at)]:
        body = rows[at:]  # below the counts of nodes and links
    return None if rest[1:] else (columns, None, body)


def _without_remark(row: Row) -> Row:
    return Row(row.line, list(takewhile(lambda cell: not re.match("#( |$)", cell), row.cells)))


def _are_pairs(source: Source, rows: list[Row], start: int, end: int) -> bool:
    """Tell whether lines of two words are links rather than prose: some node must recur."""
    uses = Counter(cell for row in rows for cell in row.cells if cell)
    first = [rows[0].cell(start), rows[0].cell(end)]
    if max(uses.values()) == 1 or 2 * sum(len(row.filled) == 2 for row in rows) <= len(rows):
        return False
    if len(rows) > 2 and all(uses[name] == 1 for name in first):
        message = f"{listing(first)} could be a header or a link. Head the list `from,to`."
        source.fail(rows[0].line, message)
    return True


def _read_matrix(table: Table, length: str | None) -> Draft | None:
    """Read a square of distances, or half of one. If it holds only 0 and 1, it has no lengths."""
    if (found := _find_matrix(table)) is None:
        return None
    source, (nodes, layout) = table.source, found
    if not length and (title := next(filter(headings.names_amount, layout.captions), None)):
        cure = f"which {_AFTER_NETWORK}. If these are distances, add --length distance."
        source.fail(None, f"{quote(title)} suggests traffic, {cure}")
    index = {name: at for at, name in enumerate(nodes.in_order)}
    cells = {(nodes.get(e.source) or "", nodes.get(e.target) or ""): e for e in layout.entries}
    cells = {(a, b): entry for (a, b), entry in cells.items() if a != b}
    is_half = len({index[a] < index[b] for a, b in cells}) == 1
    value = {pair: units.exact(entry.amount) or entry.amount for pair, entry in cells.items()}
    has_lengths = set(value.values()) != {1}
    words = re.findall(r"(?im)(?:\bin |[(\[]|^)(\w+)", "\n".join(layout.captions))
    unit = next(filter(units.km_in, words), "")
    edges = []
    for (a, b), entry in cells.items():
        if not is_half and value.get((b, a)) != value[a, b]:
            source.fail(
                entry.line,
                f"{quote(a)} to {quote(b)} differs from the way back, but a matrix of distances is "
                f"symmetric. Correct it. A matrix of traffic {_AFTER_NETWORK}.",
            )
        if is_half or index[a] < index[b]:
            values = {"distance": entry.amount, "unit": unit} if has_lengths else {}
            start, end = sorted((a, b), key=index.__getitem__)
            edges.append(_link(source, entry.line, start, end, values))
    table.note_skipped(layout.used)
    source.note("Made a link of each cell that is not empty, 0, -1 or infinite.")
    draft = _draft(source, table.described("a matrix of distances"), edges, length, table.delimiter)
    draft.sites = [Site(name, name, 1) for name in nodes.in_order]
    return draft


def _find_matrix(table: Table) -> tuple[NodeIndex, Layout] | None:
    """Find a matrix below any titles, and its nodes: those of its header, or numbers from 1."""
    rows = [Row(r.line, ["0" if _NO_LINK.fullmatch(c) else c for c in r.cells]) for r in table.rows]
    table, widest = replace(table, rows=rows), max((len(r.cells) for r in rows), default=0)
    width = max((len(r.cells) for r in rows[-3:]), default=0)
    for at, row in enumerate(rows[:SAMPLE_ROWS]):
        below = [r for r in rows[at + 1 : at + SAMPLE_ROWS + widest] if not r.is_comment]
        names = [cell for cell in row.cells if cell and not headings.names_total(cell)]
        # A row of numbers is a header only if it counts upwards: 0, 1, 2 or 1, 2, 3.
        counts_up = any(names == [str(n + first) for n in range(len(names))] for first in (0, 1))
        # A matrix without names starts with its empty diagonal, as in the row `0,460,500`.
        if row.cell(0) in ("0", "-") or (not row.cell(0) and not counts_up):
            size = 1 + sum(units.is_numeral(r.first) or r.first == "-" for r in below)
            order = _column_names(rows[:at], size) or [str(n + 1) for n in range(size)]
            nodes = NodeIndex({name: name for name in order})
            is_square = 2 < size <= max(len(row.cells), width)
            if is_square and (layout := as_matrix.bare_matrix(Sheet(table, nodes), at, order)):
                table.source.note(f"Took the rows for the nodes {some(order)}.")
                return nodes, layout
        # In a matrix with names, most names of the header come again as the rows' first cells.
        labels = {r.first for r in below}.intersection(names)
        if len(labels) > 1 and 2 * len(labels) > len(names):
            has_corner = row.filled[0] == below[0].filled[0] and names[0] not in labels
            nodes = NodeIndex({name: name for name in names[has_corner:]})
            if layout := as_matrix.matrix_at(Sheet(table, nodes), at):
                return nodes, layout
        if len(row.cells) == width and units.is_numeral(row.cells[-1]) and not row.is_comment:
            break  # a list has begun, whose last rows could happen to look like a matrix
    return None


def _column_names(above: list[Row], size: int) -> list[str]:
    """Return the last row above a matrix, if it has a name for each column and is no sentence."""
    cells = above[-1].cells if above and not above[-1].is_comment else []
    is_sentence = any(cell.islower() for cell in cells) and not all(map(str.islower, cells))
    return cells if len(set(cells) - {""}) == len(cells) == size and not is_sentence else []


def _link(source: Source, line: int, start: str, end: str, values: dict[str, str]) -> Element:
    return Element(source, "link", source.place(line), values | {"source": start, "target": end})


def _lines_with_braces(source: Source) -> list[Element]:
    """Read lines such as `Oslo Bergen {'km': 460}`."""
    edges = []
    for number, line in enumerate(source.text.split("\n"), start=1):
        ends, brace, rest = line.strip().partition("{")
        if not line.strip() or ends.startswith("#"):
            continue
        names = re.split(r" *[\t,;] *", ends.strip(" \t,;"))
        names = names if len(names) == 2 else ends.split()
        if len(names) != 2:
            source.problem(number, "expected two names, without spaces, before the braces.")
            continue
        values = _braces(source, number, brace + rest) if brace else {}
        edges.append(_link(source, number, names[0], names[1], values))
    return edges


def _braces(source: Source, line: int, text: str) -> dict[str, str]:
    """Return the items of a Python dict, which is parsed and never run."""
    source.limit(len(text), _MAX_BRACES, "characters in braces", line)
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
        if isinstance(tree, ast.Dict):
            pairs = zip(tree.keys, tree.values, strict=True)
            return {_literal_text(key): _literal_text(value) for key, value in pairs if key}
    source.problem(line, "expected attributes such as {'km': 190}. Check quotes and braces.")
    return {}


def _literal_text(node: ast.expr) -> str:
    """Return the text of a Python literal, with a list in the form that `as_list` gives."""
    if isinstance(node, ast.Constant):
        return str(node.value).strip()
    if isinstance(node, ast.List | ast.Tuple | ast.Set):
        return as_list(map(_literal_text, node.elts))
    return re.sub(r"^np\.(?:float|int)[0-9]+\((.*)\)$", r"\1", ast.unparse(node))  # as numpy prints
