"""SNDlib networks, in the native text form and in XML."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rwa_ampl.importers.draft import Draft, Edge, Flow, Site, counted
from rwa_ampl.importers.source import MAX_FIBRES, Source
from rwa_ampl.importers.topology import settle_directions
from rwa_ampl.importers.tree import Element
from rwa_ampl.reading.limits import MAX_NODES

_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_NAME = r"([^\s()]+)"
_ENDS = rf"[^\s()]+ \( {_NAME} {_NAME} \)"
_RECORDS = {
    "NODES": (re.compile(rf"{_NAME}(?: \( {_NAME} {_NAME} \)| \( \))?"), "name ( lon lat )"),
    "LINKS": (re.compile(rf"{_ENDS}[^()]*(?:\([^()]*\))?"), "id ( source target ) ..."),
    "DEMANDS": (
        re.compile(rf"{_ENDS} [^\s()]+ {_NAME} [^\s()]+"),
        "id ( source target ) routing_unit value max_path_length",
    ),
}


def read_native(source: Source) -> Draft:
    draft = Draft("SNDlib native")
    unit, limited, has_paths = "", 0, False
    for section, line, record in _records(source):
        if section == "META" and record.lower().replace(" ", "").startswith("unit="):
            unit = record.partition("=")[2].strip()
        has_paths |= section == "ADMISSIBLE_PATHS"
        if section not in _RECORDS:
            continue
        pattern, shape = _RECORDS[section]
        found = pattern.fullmatch(record)
        if found is None:
            source.problem(line, f"a line of {section} must read `{shape}`.")
        elif section == "NODES":
            draft.sites.append(_site(source, line, found[1], found[2], found[3]))
            source.limit(len(draft.sites), MAX_NODES, "nodes", line)
        elif section == "LINKS":
            draft.edges.append(Edge(found[1], found[2], line))
            source.limit(len(draft.edges), MAX_FIBRES, "links", line)
        else:
            draft.flows.append(_flow(source, line, found[1], found[2], found[3]))
            limited += record[-1].isdigit()
    return _finish(draft, unit, limited, has_paths)


def read_xml(source: Source, root: Element) -> Draft:
    draft = Draft("SNDlib XML")
    for node in root.all("networkStructure", "nodes", "node"):
        name = source.required(node.get("id"), node.line, "this node's id")
        x, y = (node.text_of("coordinates", axis) for axis in "xy")
        draft.sites.append(_site(source, node.line, name, x, y))
    for link in root.all("networkStructure", "links", "link"):
        draft.edges.append(Edge(*_ends(source, link), link.line))
    for demand in root.all("demands", "demand"):
        start, end = _ends(source, demand)
        draft.flows.append(_flow(source, demand.line, start, end, demand.text_of("demandValue")))
    kinds = (nodes.get("coordinatesType") for nodes in root.all("networkStructure", "nodes"))
    draft.estimates_lengths = "pixel" not in kinds
    limits = root.all("demands", "demand", "maxPathLength")
    return _finish(
        draft,
        root.text_of("meta", "unit") or "",
        limited=sum(limit.text.isdigit() for limit in limits),
        has_paths=bool(root.all("demands", "demand", "admissiblePaths")),
    )


def _records(source: Source) -> Iterator[tuple[str, int, str]]:
    """Each line inside a section, as (section, line, its words with single spaces)."""
    section, opened, depth = "", 0, 0
    for line, words in source.lines_of_words():
        record = " ".join(" ".join(words).replace("(", " ( ").replace(")", " ) ").split())
        if section:
            if section == "ADMISSIBLE_PATHS":  # the one section whose records span lines
                depth += record.count("(") - record.count(")")
            if depth < 0 or (record == ")" and section != "ADMISSIBLE_PATHS"):
                section = ""
            else:
                yield section, line, record
        elif not record.startswith("?"):
            name, _, brackets = record.partition(" ")
            if name.upper() not in _SECTIONS or brackets not in ("(", "( )"):
                source.fail(line, f"expected a section: one of {', '.join(_SECTIONS)}, then `(`.")
            section, opened, depth = name.upper() if brackets == "(" else "", line, 0
    if section:
        source.fail(opened, f"{section} is never closed by `)`. Is the file cut short?")


def _site(source: Source, line: int, name: str, x: str | None, y: str | None) -> Site:
    return Site(name, name, line, source.coordinate(x, line), source.coordinate(y, line))


def _flow(source: Source, line: int, start: str, end: str, value: str | None) -> Flow:
    return Flow(start, end, line, source.amount(value, line, "the demand value"), in_gbps=True)


def _ends(source: Source, element: Element) -> tuple[str, str]:
    start, end = (
        source.required(element.text_of(tag), element.line, f"this {element.tag}'s {tag}")
        for tag in ("source", "target")
    )
    return start, end


def _finish(draft: Draft, unit: str, limited: int, has_paths: bool) -> Draft:
    """`limited` counts the demands with a limit on hops."""
    draft.traffic_unit = unit
    settle_directions(draft)  # SNDlib leaves the direction of links to a separate model file
    if draft.edges:
        draft.notes.append("Ignored the links' capacities, modules and costs.")
    if limited:
        draft.notes.append(f"Dropped the limits on hops of {counted(limited, 'demand')}.")
    if has_paths:
        draft.notes.append("Dropped the admissible paths: any route may be used.")
    return draft
