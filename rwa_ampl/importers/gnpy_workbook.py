"""This module reads GNPy's workbook, with its sheets Nodes, Links and Service, by GNPy's rules."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.importers import gnpy, units
from rwa_ampl.importers.draft import Draft, Edge
from rwa_ampl.importers.source import MAX_FIBRES
from rwa_ampl.importers.spreadsheet import headings
from rwa_ampl.importers.spreadsheet.table import SAMPLE_ROWS, Table
from rwa_ampl.importers.spreadsheet.workbook import Workbook
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.findings import quote

_DEFAULT_KM = Fraction(80)
"""GNPy takes this for a distance that is left blank."""
_NEEDED = {"Nodes": ("city",), "Links": ("node a", "node z")}
_SERVICE = ("source", "destination", "path bandwidth")


def is_one(book: Workbook) -> bool:
    """Tell whether the workbook has GNPy's sheets of nodes and links."""
    if not all(map(book.find, _NEEDED)):
        return False
    return all(_header_at(book.table(name), *_NEEDED[name]) is not None for name in _NEEDED)


def has_services(table: Table) -> bool:
    """Tell whether a table is GNPy's Service sheet, which may have been saved as text."""
    return _header_at(table, *_SERVICE, "system: ") is not None


def read(book: Workbook) -> Draft:
    """Read the network, and the services if there are any."""
    source, draft = book.source, Draft(book.source, "a GNPy workbook")
    records = {}
    for row in _records(book.table("Nodes"), ("city",), "longitude", "latitude", "type")[1]:
        if (city := row.required("city")) in records:
            row.problem(f"{quote(city)} is listed twice. Remove one.")
        records[city] = row
    leaving = _fibres(book.table("Links"), list(records))
    source.check()

    types = {city: row.get("type") for city, row in records.items()}
    roadms = {
        city: gnpy.Device(city, "Roadm", records[city], successors=fibres)
        for city, fibres in leaving.items()
        if types[city] == "ROADM" or len(fibres) != 2
    }
    for city, fibres in leaving.items():
        if not fibres:
            records[city].problem(f"{quote(city)} has no links. Add one, or remove it.")
        elif types[city] == "FUSED" and city in roadms:
            records[city].problem("a FUSED site needs exactly two links. Correct it.")
        for end, fibre in fibres.items():  # past any other site, the light takes its other fibre
            onward = {end: roadms[end]} if end in roadms else leaving[end]
            fibre.successors = {name: device for name, device in onward.items() if name != city}
    for city, roadm in roadms.items():
        x, y = roadm.data.get("longitude"), roadm.data.get("latitude")
        draft.sites.append(roadm.data.site(city, city, x, y))
    _add_edges(draft, [*roadms.values(), *(f for city in leaving for f in leaving[city].values())])

    passed = [city for city in records if city not in roadms]
    source.note_count("Joined the spans at {}, which are no nodes", "in-line site", passed)
    if odd := [city for city in passed if types[city] not in ("ILA", "FUSED")]:
        source.note_count("Took {} of another Type for ILA, as GNPy does", "site", odd)
        source.note("--network-sheet Links makes every site a node.")
    raised = [city for city in roadms if types[city] != "ROADM"]
    source.note_count("Made ROADMs of {} without exactly two links", "site", raised)
    gnpy.assume_default_band(draft)
    if book.find("Service"):
        read_services(book.table("Service"), draft)
    book.note_unread("Nodes", "Links", "Service")
    return draft


def read_services(table: Table, draft: Draft) -> Draft:
    """Add the traffic, which is `path bandwidth`. `nb of channels` only sets GNPy's noise."""
    if not table.rows:
        return draft
    optional = "spacing", "routing: path", "trx type", "mode", "disjoint"
    header, rows = _records(table, _SERVICE, *optional)
    unit = headings.unit(header.get("path bandwidth")) or "Gb/s"
    numerals = units.Numerals((row.get("path bandwidth") for row in rows), table.delimiter)
    requests = []
    for row in rows:
        ends = row.required("source"), row.required("destination")
        text = row.get("path bandwidth")
        gbps = table.source.measure(text, row.place, unit, numerals, "bandwidth", units.gbps_in)
        unread = {
            "transceiver types and modes": row.get("trx type", "mode"),
            "route constraints": row.get("routing: path"),
            "disjointness constraints": row.get("disjoint"),
        }
        spacing = numerals.value(row.get("spacing"))
        requests.append(gnpy.Request(*ends, row.place, gbps, spacing, unread))
    table.source.note("Took the traffic from 'path bandwidth', in Gb/s.")
    gnpy.add_requests(draft, requests)
    return draft


def _header_at(table: Table, *needed: str) -> int | None:
    """Find the first row with all these headings. GNPy matches them as parts of a cell."""
    for at, row in enumerate(table.rows[:SAMPLE_ROWS]):
        text = "\n".join(row.cells).casefold()
        if len(row.filled) >= len(needed) and all(re.search(rf"\b{w}", text) for w in needed):
            return at
    return None


def _records(table: Table, needed: tuple[str, ...], *others: str) -> tuple[Element, list[Element]]:
    """Return the header and the rows below it, with their cells under these headings.

    Where two columns match a heading, the second goes under "second" and that heading.
    """
    at = _header_at(table, *needed)
    if at is None:
        table.source.fail(None, f"the headings {', '.join(needed)} are missing. Add them.")
    header, columns = table.rows[at], dict[str, int]()
    cells = [cell.casefold() for cell in header.cells]
    for name in (*needed, *others):
        found = sorted((cell != name, c) for c, cell in enumerate(cells) if name in cell)
        columns |= {key: c for key, (_, c) in zip((name, f"second {name}"), found, strict=False)}
    below, first = table.rows[at + 1 :], header.filled[0]
    skipped = [str(row.line) for row in below if len(row.filled) > 1 and not row.cell(first)]
    table.source.note_count("Skipped {} whose first cell is empty, as GNPy does", "row", skipped)
    rows = [table.record(row, "row", columns) for row in below if row.cell(first)]
    return table.record(header, "header", columns), rows


def _fibres(table: Table, cities: list[str]) -> dict[str, dict[str, gnpy.Device]]:
    """Return the two fibres of each row of Links, by the city they leave and the one they reach."""
    source, at = table.source, _header_at(table, *_NEEDED["Links"]) or 0
    header, rows = _records(table, _NEEDED["Links"], "distance", "cable id")
    source.limit(len(rows), MAX_FIBRES, "links")
    if not header.get("distance"):
        source.fail(header.place, "there is no column `Distance (km)`. Add it.")
    columns = ["distance", "second distance"]  # east, which is from A to Z, and west
    title = table.rows[max(at - 1, 0)].first.casefold()
    if "west" in title and "east" not in title and header.get("second distance"):
        columns.reverse()
    unit = {name: headings.unit(header.get(name)) or "km" for name in columns}
    numerals = units.Numerals((row.get(name) for row in rows for name in columns), "")
    leaving: dict[str, dict[str, gnpy.Device]] = {city: {} for city in cities}
    blank = 0
    for row in rows:
        a, z = row.required("node a"), row.required("node z")
        east, west = (source.measure(row.get(c), row.place, unit[c], numerals) for c in columns)
        blank += east is None
        east = _DEFAULT_KM if east is None else east
        if unknown := [city for city in (a, z) if city not in leaving]:
            source.unknown(row.place, "site", unknown[0], leaving)
        elif a == z or z in leaving[a]:
            row.problem("a row must join two sites that no other row joins.")
        else:
            for start, end, km in ((a, z, east), (z, a, east if west is None else west)):
                leaving[start][end] = gnpy.Device(f"{start} to {end}", "Fiber", row, round(km, 3))
    source.note_count("Assumed 80 km, as GNPy does, for {}", "blank distance", blank)
    return leaving


def _add_edges(draft: Draft, devices: list[gnpy.Device]) -> None:
    """Add a fibre for each chain. A cable is a risk if it carries more than one link's fibres."""
    edges = []
    for start, *fibres, end in gnpy.chains(draft, devices):
        km = sum((fibre.km for fibre in fibres), Fraction(0))
        cables = {f.data.get(name) for f in fibres for name in ("cable id", "second cable id")}
        ports = str(fibres[0].data.place), str(fibres[-1].data.place)
        risks = tuple(sorted(cables - {""}))
        edges.append(Edge(start.uid, end.uid, ports[0], True, km, risks, ports=ports))
    carried = Counter(cable for edge in edges for cable in edge.risks)
    draft.edges = [replace(e, risks=tuple(c for c in e.risks if carried[c] > 2)) for e in edges]
