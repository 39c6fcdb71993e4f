"""Lists of links: a table with a header, or lines of two names, as networkx writes them."""

from __future__ import annotations

import ast
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile, takewhile

from rwa_ampl.importers import gnpy_workbook, graph_attributes, units
from rwa_ampl.importers.draft import Draft, Site
from rwa_ampl.importers.graph_attributes import Record
from rwa_ampl.importers.numerals import is_numeral
from rwa_ampl.importers.source import MAX_FIBRES, Source
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.headings import Kind
from rwa_ampl.importers.spreadsheet.sheet import SAMPLE_ROWS
from rwa_ampl.importers.spreadsheet.table import Row, Table, read_table, skipped_notes
from rwa_ampl.importers.spreadsheet.workbook import Workbook
from rwa_ampl.importers.topology import settle_directions
from rwa_ampl.reading.findings import listing, quote

SHEET_NAMES = ("links", "edges", "fibres", "fibers", "spans", "topology", "network")

_WITH_BRACES = re.compile(r"^[^#{\n][^{\n]*[ \t,;]\{[^\n]*\}[ \t]*$", re.MULTILINE)
_MAX_BRACES = 10_000
_ID = re.compile(r"(?:(?:link|edge|span|fib(?:er|re)) )?(?:id|name)|link")


def has_links_beside(book: Workbook, sheet: str) -> bool:
    """Whether a sheet other than this one is named as links are, and this one is not."""
    return bool(book.find(*SHEET_NAMES)) and not sheet.casefold().startswith(SHEET_NAMES)


def read_text(source: Source, length: str | None) -> Draft | None:
    """None if the text is no list of links."""
    if _WITH_BRACES.match(source.text, _first_line(source.text)):
        edges = _lines_with_braces(source)
        return _draft(source, Draft("a networkx edge list"), edges, length, ",")
    return _read_table(source, read_table(source, headings.names_end), length)


def read_sheet(
    source: Source, book: Workbook, name: str | None, length: str | None
) -> Draft | None:
    """None if the sheet is no list of links."""
    sheet = book.named(name) if name else book.find(*SHEET_NAMES)
    if sheet is None and len(book.visible) != 1:
        source.fail(
            None,
            f"which sheet holds the links is unclear among {listing(book.visible, 20)}. "
            "Name it with --network-sheet NAME.",
        )
    sheet = sheet or book.visible[0]
    draft = _read_table(source, book.table(sheet), length)
    if draft:
        draft.format += f", on the sheet {quote(sheet)}"
        draft.notes += book.note_unread([sheet])
    return draft


def _read_table(source: Source, table: Table, length: str | None) -> Draft | None:
    if gnpy_workbook.has_services(table):
        return None
    rows = [row for row in table.rows if not row.is_comment]
    source.limit(len(rows), MAX_FIBRES + SAMPLE_ROWS, "links")
    while rows and len(rows[-1].filled) == 1 and " " in rows[-1].first:
        rows.pop()  # a footnote
    found = None if _is_matrix(rows) else _headed(rows) or _bare(source, rows)
    if found is None:
        return None
    names, header, body = found
    if header:
        _refuse_traffic(source, header, names, length)
    edges = []
    for row in body:
        if surplus := [row.cells[c] for c in row.filled if c not in names and c > min(names)]:
            source.problem(
                row.line,
                f"{quote(surplus[0])} stands in a column without a heading. Remove it, or head "
                "the columns, as in `from,to,km`. A name with a space or a comma needs quotes.",
            )
        edges.append(Record(source.place(row.line), {n: row.cell(c) for c, n in names.items()}))
    notes = [*table.notes, *skipped_notes(table, [*body, *filter(None, [header])])]
    delimiter = table.delimiter.replace(" ", ",")  # programs write these, with decimal points
    return _draft(source, Draft("a list of links", notes=notes), edges, length, delimiter)


_Found = tuple[dict[int, str], Row | None, list[Row]]
"""The attribute in each column, the header if there is one, and the rows of links."""


def _headed(rows: list[Row]) -> _Found | None:
    for at, header in enumerate(rows[:SAMPLE_ROWS]):
        starts = [c for c in header.filled if headings.names_source(header.cells[c])]
        ends = [c for c in header.filled if headings.names_target(header.cells[c])]
        if not (starts and ends):
            continue
        if _is_link(_without_remark(header), rows, starts[0], ends[0]):
            return None
        names = _attribute_names(header, starts[0], ends[0])
        body = [row for row in rows[at + 1 :] if row.cells != header.cells]
        return names, header, [row for row in body if not _is_total(row, starts[0], ends[0])]
    return None


def _attribute_names(header: Row, start: int, end: int) -> dict[int, str]:
    names = {start: "source", end: "target"}
    taken = set(names.values())
    for column in header.filled:
        name = header.cells[column].lower()
        name = "id" if _ID.fullmatch(headings.words(header.cells[column])) else name
        if name in taken:
            name = f"column {column + 1}"
        taken.add(names.setdefault(column, name))
    return names


def _is_link(row: Row, rows: Sequence[Row], start: int, end: int) -> bool:
    """Whether what reads like a header joins nodes called A and B, or Start and End."""
    ends = {row.cell(start), row.cell(end)}
    rest = [row.cells[column] for column in row.filled if column not in (start, end)]
    if not all(map(units.split_measure, rest)):
        return False
    if rest and all(len(name) == 1 or name[-1:].isdigit() for name in ends):
        return True
    others = (other for other in rows if other.cells != row.cells)
    return any(ends & {other.cell(start), other.cell(end)} for other in others)


def _is_total(row: Row, start: int, end: int) -> bool:
    return headings.names_total(row.first) and not (row.cell(start) and row.cell(end))


def _bare(source: Source, rows: list[Row]) -> _Found | None:
    """Rows of two names and perhaps a number, below titles or a header in unknown words."""
    rows = [_without_remark(row) for row in rows]
    rows = list(dropwhile(lambda row: len(row.filled) < 2, rows))
    if not rows:
        return None
    sample = rows[1:SAMPLE_ROWS] or rows
    columns = Counter(tuple(row.filled) for row in sample).most_common(1)[0][0]
    if len(columns) < 2 or not all(re.search(r"\w", sample[0].cell(c)) for c in columns[:2]):
        return None
    start, end, *rest = columns
    names = {start: "source", end: "target"}
    if not rest:
        return (names, None, rows) if _are_pairs(source, rows, start, end) else None

    def has_numbers(row: Row) -> bool:
        return all(units.split_measure(row.cell(column)) for column in rest)

    if 2 * sum(map(has_numbers, sample)) <= len(sample):
        return None
    at = next(at for at, row in enumerate(rows) if has_numbers(row))
    known = {cell for row in rows[at:] for cell in (row.cell(start), row.cell(end))}
    if at and tuple(rows[at - 1].filled) == columns and known.isdisjoint(rows[at - 1].cells):
        return _attribute_names(rows[at - 1], start, end), rows[at - 1], rows[at:]
    _, unit = units.split_measure(rows[at].cell(rest[0])) or ("", "")
    names[rest[0]] = "length" if units.km_in(unit) else "weight"
    body = list(dropwhile(lambda row: known.isdisjoint(row.cells), rows))
    if at and rows[at - 1].cells[1:] == [str(len(rows) - at)]:
        body = rows[at:]  # below the counts of nodes and links
    return None if rest[1:] else (names, None, body)


def _without_remark(row: Row) -> Row:
    return Row(row.line, list(takewhile(lambda cell: not re.match("#( |$)", cell), row.cells)))


def _is_matrix(rows: list[Row]) -> bool:
    """Whether the first row names the other rows, or the rows are a square with a zero diagonal."""
    rows = list(dropwhile(lambda row: len(row.filled) < 2, rows))
    labels = [row.first for row in rows[1:4]]
    if len(labels) > 1 and labels == rows[0].cells[1:4] and not is_numeral(rows[0].cells[0]):
        return all(is_numeral(cell) or cell in "-" for cell in rows[1].cells[1:])
    is_square = len(rows) > 2 and all(len(row.cells) == len(rows) for row in rows)
    return is_square and all(row.cells[index] in ("0", "0.0") for index, row in enumerate(rows))


def _are_pairs(source: Source, rows: list[Row], start: int, end: int) -> bool:
    """Any lines of two words would pass for links, unless some must meet at a node."""
    uses = Counter(cell for row in rows for cell in row.cells if cell)
    first = [rows[0].cell(start), rows[0].cell(end)]
    if max(uses.values()) == 1 or 2 * sum(len(row.filled) == 2 for row in rows) <= len(rows):
        return False
    if len(rows) > 2 and all(uses[name] == 1 for name in first):
        source.fail(
            rows[0].line, f"{listing(first)} could be a header or a link. Head the list `from,to`."
        )
    return True


def _refuse_traffic(source: Source, header: Row, names: dict[int, str], length: str | None) -> None:
    """A list of demands also has two names in each row."""
    if length or any(graph_attributes.is_known(name) for name in names.values()):
        return
    for heading in header.cells:
        is_amount = headings.kind(heading) not in (Kind.OTHER, Kind.UNKNOWN)
        if is_amount and not re.search("(?i)capacity|speed|bandwidth", heading):
            source.fail(
                header.line,
                f"the column {quote(heading)} suggests traffic, which goes after its network: "
                "import NETWORK --demands TABLE. If these are links, add --length none.",
            )


def _first_line(text: str) -> int:
    """Where the first line starts that is neither empty nor a comment."""
    found = re.search(r"^[ \t]*[^#\s]", text, re.MULTILINE)
    return found.start() if found else 0


def _lines_with_braces(source: Source) -> list[Record]:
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
        edges.append(Record(number, values | {"source": names[0], "target": names[1]}))
        source.limit(len(edges), MAX_FIBRES, "links", number)
    return edges


def _braces(source: Source, line: int, text: str) -> dict[str, str]:
    """A Python dict, parsed and never run."""
    source.limit(len(text), _MAX_BRACES, "characters in braces", line)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
        if isinstance(tree, ast.Dict):
            pairs = zip(tree.keys, tree.values, strict=True)
            return {_spelt(key).lower(): _spelt(value) for key, value in pairs if key}
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    source.problem(line, "expected attributes such as {'km': 190}. Check quotes and braces.")
    return {}


def _spelt(node: ast.expr) -> str:
    if isinstance(node, ast.Constant):
        return str(node.value).strip()
    if isinstance(node, ast.List | ast.Tuple | ast.Set):
        return graph_attributes.as_list(map(_spelt, node.elts))
    text = ast.unparse(node)
    number = re.fullmatch(r"np\.(?:float|int)[0-9]+\((.*)\)", text)  # as numpy prints one
    return number[1] if number else text


def _draft(
    source: Source, draft: Draft, edges: list[Record], length: str | None, delimiter: str
) -> Draft:
    graph_attributes.read_edges(source, draft, edges, Record(1, {}), length, delimiter)
    draft.edges = [replace(e, id=r.get("id")) for e, r in zip(draft.edges, edges, strict=True)]
    sites: dict[str, Site] = {}
    for edge in draft.edges:
        for name in filter(None, (edge.source, edge.target)):
            sites.setdefault(name, Site(name, name, edge.place))
    draft.sites = list(sites.values())
    spellings: dict[str, str] = {}
    for name in sites:
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            draft.notes.append(f"Kept {quote(other)} and {quote(name)} as two nodes.")
    stated = (name for edge in edges[:1] for name in edge.values)
    if not any(edge.directed for edge in draft.edges) and "directed" not in stated:
        settle_directions(draft)
    return draft
