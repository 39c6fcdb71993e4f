"""GNPy's workbook, with its sheets Nodes, Links and Service, read by GNPy's own rules."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Edge, Place, Site, counted, some
from rwa_ampl.importers.gnpy_services import Request, add_requests, assume_default_line
from rwa_ampl.importers.numerals import Numerals, either_reading
from rwa_ampl.importers.source import MAX_FIBRES, Source
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.sheet import SAMPLE_ROWS
from rwa_ampl.importers.spreadsheet.table import Row, Table
from rwa_ampl.importers.spreadsheet.workbook import Workbook
from rwa_ampl.reading.findings import quote

_DEFAULT_KM = Fraction(80)
_SERVICE = ("source", "destination", "path bandwidth", "system: ")


class _Columns:
    """A sheet's header, whose headings GNPy matches as parts of a cell, and the rows below it."""

    def __init__(self, table: Table, at: int) -> None:
        self.header = table.rows[at]
        self.above = table.rows[at - 1] if at else self.header
        first = self.header.filled[0]
        below = [row for row in table.rows[at + 1 :] if len(row.filled) > 1 or row.cell(first)]
        self.rows = [row for row in below if row.cell(first)]
        self.skipped = [str(row.line) for row in below if not row.cell(first)]
        self._notes = list(table.notes)
        self._found: dict[str, list[int]] = {}

    @classmethod
    def find(cls, table: Table, *needed: str) -> _Columns | None:
        for at, row in enumerate(table.rows[:SAMPLE_ROWS]):
            text = "\n".join(row.cells).casefold()
            if len(row.filled) >= len(needed) and all(re.search(rf"\b{w}", text) for w in needed):
                return cls(table, at)
        return None

    def all(self, heading: str) -> list[int]:
        if heading not in self._found:
            cells = [cell.casefold() for cell in self.header.cells]
            found = (column for column, cell in enumerate(cells) if heading in cell)
            self._found[heading] = sorted(found, key=lambda column: cells[column] != heading)
        return self._found[heading]

    def cell(self, row: Row, heading: str) -> str:
        return next(map(row.cell, self.all(heading)), "")

    def notes(self, sheet: str) -> list[str]:
        note = f"Skipped the rows of {sheet} whose first cell is empty, as GNPy does: "
        return self._notes + [f"{note}{some(self.skipped)}."] * bool(self.skipped)


@dataclass(frozen=True, eq=False)
class _Span:
    ends: tuple[str, str]
    km: tuple[Fraction, Fraction]
    """From each end to the other."""
    cables: tuple[str, ...]
    place: Place


def is_one(book: Workbook) -> bool:
    return _sheets(book) is not None


def has_services(table: Table) -> bool:
    return _Columns.find(table, *_SERVICE) is not None


def read(source: Source, book: Workbook) -> Draft | None:
    """None if it is another kind of workbook."""
    sheets = _sheets(book)
    if sheets is None:
        return None
    draft = Draft("a GNPy workbook")
    (source.sheet, nodes), (links_name, links) = sheets
    read = [source.sheet, links_name]
    sites = {}
    types = {}
    for row in nodes.rows:
        city = source.required(nodes.cell(row, "city"), row.line, "the city")
        x, y = (source.coordinate(nodes.cell(row, k), row.line) for k in ("longitude", "latitude"))
        if city in sites:
            source.problem(row.line, f"{quote(city)} is listed twice. Remove one.")
        sites[city], types[city] = (
            Site(city, city, source.place(row.line), x, y),
            nodes.cell(row, "type"),
        )
    source.sheet = links_name
    spans = list(_spans(source, links, sites, draft))
    source.check()
    _join_spans(source, draft, sites, types, spans)
    draft.notes += [*nodes.notes("Nodes"), *links.notes("Links")]
    assume_default_line(draft)
    if name := book.find("Service"):
        read_services(source, book.table(name), draft)
        read.append(name)
    draft.notes += book.note_unread(read)
    source.sheet = ""
    return draft


def read_services(source: Source, table: Table, draft: Draft) -> None:
    """The traffic is `path bandwidth`. `nb of channels` is only the load assumed for noise."""
    columns = _Columns.find(table, *_SERVICE[:3])
    if columns is None:
        if table.rows:
            source.fail(None, "the headings Source, Destination and path bandwidth are missing.")
        return
    unit = headings.unit(columns.cell(columns.header, "path bandwidth")) or "Gb/s"
    cells = [(row, columns.cell(row, "path bandwidth") or "0") for row in columns.rows]
    numerals = Numerals((cell for _, cell in cells), table.delimiter)
    requests = []
    for row, cell in cells:
        number, stated = units.split_measure(cell) or (cell, "")
        value, factor = numerals.value(number), units.gbps_in(stated or unit)
        if value is None or value < 0 or factor is None:
            source.problem(row.line, f"the path bandwidth {quote(cell)} is no number of Gb/s.")
        elif numerals.is_ambiguous(number):
            source.problem(row.line, f"the path bandwidth {quote(cell)} {either_reading(number)}.")
        start, end = (
            source.required(columns.cell(row, k), row.line, f"the {k}") for k in _SERVICE[:2]
        )
        requests.append(
            Request(
                start,
                end,
                source.place(row.line),
                (value or Fraction(0)) * (factor or 0),
                numerals.value(columns.cell(row, "spacing")),
                has_route=bool(columns.cell(row, "routing: path")),
                has_mode=bool(columns.cell(row, "trx type") or columns.cell(row, "mode")),
            )
        )
    draft.notes.append("Took the traffic from 'path bandwidth', in Gb/s.")
    draft.notes += columns.notes("Service")
    add_requests(draft, requests, sum(bool(columns.cell(row, "disjoint")) for row in columns.rows))


def _sheets(book: Workbook) -> list[tuple[str, _Columns]] | None:
    names = book.find("Nodes"), book.find("Links")
    found = []
    for name, needed in zip(names, (("city",), ("node a", "node z")), strict=True):
        columns = _Columns.find(book.table(name), *needed) if name and all(names) else None
        if name is None or columns is None:
            return None
        found.append((name, columns))
    return found


def _spans(
    source: Source, links: _Columns, sites: dict[str, Site], draft: Draft
) -> Iterator[_Span]:
    source.limit(len(links.rows), MAX_FIBRES, "links")
    distances = links.all("distance")[:2]
    if not distances:
        source.fail(links.header.line, "there is no column `Distance (km)`. Add it.")
    titles = [cell.casefold() for cell in links.above.cells if cell]
    if titles and "west" in titles[0] and "east" not in titles[0]:
        distances.reverse()
    unit = {column: headings.unit(links.header.cells[column]) or "km" for column in distances}
    numerals = Numerals((row.cell(c) for row in links.rows for c in distances), "")
    seen, blank = set(), 0
    for row in links.rows:
        a, z = (source.required(links.cell(row, k), row.line, k) for k in ("node a", "node z"))
        for city in (a, z):
            if city and city not in sites:
                source.unknown(row.line, "site", city, sites)
        if a == z or frozenset((a, z)) in seen:
            source.problem(row.line, "a row must join two sites that no other row joins.")
        seen.add(frozenset((a, z)))
        east, *west = (source.length(row.cell(c), row.line, unit[c], numerals) for c in distances)
        blank += east is None
        there = _DEFAULT_KM if east is None else east
        back = next((km for km in west if km is not None), there)
        cables = tuple(filter(None, map(row.cell, links.all("cable id"))))
        yield _Span((a, z), (round(there, 3), round(back, 3)), cables, source.place(row.line))
    if blank:
        draft.notes.append(f"Assumed 80 km, as GNPy does, where the distance is blank: {blank}.")


def _join_spans(
    source: Source, draft: Draft, sites: dict[str, Site], types: dict[str, str], spans: list[_Span]
) -> None:
    """Only ROADMs are nodes. The spans between two of them make a fibre each way."""
    at: dict[str, list[_Span]] = defaultdict(list)
    for span in spans:
        for end in span.ends:
            at[end].append(span)
    roadms = {city: None for city in sites if types[city] == "ROADM" or len(at[city]) != 2}
    draft.sites = [sites[city] for city in roadms]
    for city in roadms:
        if not at[city]:
            source.problem(sites[city].place, f"{quote(city)} has no links. Add one, or remove it.")
        elif types[city] == "FUSED":
            source.problem(sites[city].place, "a FUSED site needs exactly two links. Correct it.")
    used: set[_Span] = set()
    for start in roadms:
        for first in at[start]:
            chain, cities = [first], [start]
            while (city := chain[-1].ends[chain[-1].ends[0] == cities[-1]]) not in roadms:
                cities.append(city)
                chain.append(next(span for span in at[city] if span is not chain[-1]))
            used.update(chain)
            steps = zip(chain, cities, strict=True)
            km = sum((span.km[span.ends[1] == tail] for span, tail in steps), Fraction(0))
            cables = tuple(sorted({cable for span in chain for cable in span.cables}))
            ports = (str(first.place), str(chain[-1].place))
            draft.edges.append(Edge(start, city, first.place, True, km, cables, ports=ports))
    _keep_shared_cables(draft)

    if passed := [city for city in sites if city not in roadms]:
        joined = counted(len(passed), "amplifier or splice site")
        draft.notes.append(f"Joined the spans at {joined}, which are no nodes: {some(passed)}.")
    if odd := [city for city in passed if types[city] not in ("ILA", "FUSED")]:
        draft.notes.append(
            f"Took any Type but ROADM or FUSED for ILA, as GNPy does: {some(odd)}. "
            "--network-sheet Links makes every site a node."
        )
    if raised := [city for city in roadms if types[city] != "ROADM"]:
        draft.notes.append(f"Made ROADMs of the sites without exactly two links: {some(raised)}.")
    draft.note_dropped(len(spans) - len(used), "span", "on no chain between two ROADMs")


def _keep_shared_cables(draft: Draft) -> None:
    """A cable is a risk worth naming where it carries more than one link."""
    fibres = Counter(cable for edge in draft.edges for cable in edge.risks)
    draft.edges = [
        replace(e, risks=tuple(c for c in e.risks if fibres[c] > 2)) for e in draft.edges
    ]
