"""This module reads SNDlib's networks. The native text is turned into the tree of the XML form."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rwa_ampl.importers.draft import Draft, Edge, Flow
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.topology import settle_directions
from rwa_ampl.importers.tree import Element

_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_WORD = r"[^\s()]+"
_ENDS = rf"{_WORD} \( (?P<source>{_WORD}) (?P<target>{_WORD}) \)"
_LINES = {  # the pattern of each section's lines, and the same in words
    "NODES": (
        re.compile(rf"(?P<id>{_WORD})(?: \( (?P<x>{_WORD}) (?P<y>{_WORD}) \)| \( \))?"),
        "name ( lon lat )",
    ),
    "LINKS": (re.compile(rf"{_ENDS}[^()]*(?:\([^()]*\))?"), "id ( source target ) ..."),
    "DEMANDS": (
        re.compile(rf"{_ENDS} {_WORD} (?P<demandValue>{_WORD}) (?P<maxPathLength>{_WORD})"),
        "id ( source target ) routing_unit value max_path_length",
    ),
}


def read(root: Element, form: str) -> Draft:
    """Read the tree of either form."""
    source, draft = root.source, Draft(root.source, form)
    for node in root.all("networkStructure", "nodes", "node"):
        name, point = node.required("id"), node.first("coordinates").values or node.values
        draft.sites.append(node.site(name, name, point.get("x", ""), point.get("y", "")))
    for link in root.all("networkStructure", "links", "link"):
        draft.edges.append(Edge(link.required("source"), link.required("target"), link.place))
    demands = root.all("demands", "demand")
    for each in demands:
        ends = each.required("source"), each.required("target")
        draft.flows.append(Flow(*ends, each.place, each.amount("demandValue"), in_gbps=True))
    draft.is_drawing = root.first("networkStructure", "nodes").get("coordinatesType") == "pixel"
    draft.traffic_unit = root.first("meta").get("unit")
    settle_directions(draft)  # SNDlib leaves the direction of links to a separate model file
    if draft.edges:
        source.note("Ignored the links' capacities, modules and costs.")
    limited = sum(demand.get("maxPathLength").isdigit() for demand in demands)
    source.note_count("Dropped the limits on hops of {}", "demand", limited)
    if any("admissiblePaths" in each.values for each in (root, *demands)):
        source.note("Dropped the admissible paths: any route may be used.")
    return draft


def read_native(source: Source) -> Draft:
    """Read the native text form."""
    root = Element(source, "network", 1)
    structure, meta = root.add("networkStructure", 1), root.add("meta", 1)
    lists = {name: structure.add(name.lower(), 1) for name in ("NODES", "LINKS")}
    lists["DEMANDS"] = root.add("demands", 1)
    for section, line, text in _section_lines(source):
        if section == "ADMISSIBLE_PATHS":
            root.values["admissiblePaths"] = text
        elif section == "META":
            key, _, value = text.partition("=")
            meta.values[key.strip().lower()] = value.strip()
        elif found := _LINES[section][0].fullmatch(text):
            lists[section].add(section.lower().removesuffix("s"), line).values = found.groupdict("")
        else:
            source.problem(line, f"a line of {section} must read `{_LINES[section][1]}`.")
    return read(root, "SNDlib native")


def _section_lines(source: Source) -> Iterator[tuple[str, int, str]]:
    """Yield the section, the number and the evenly spaced text of each line inside a section."""
    section, opened, depth = "", 0, 0
    for line, text in source.lines():
        text = " ".join(text.replace("(", " ( ").replace(")", " ) ").split())
        if section:
            if section == "ADMISSIBLE_PATHS":  # the one section whose records span lines
                depth += text.count("(") - text.count(")")
            if depth < 0 or (text == ")" and section != "ADMISSIBLE_PATHS"):
                section = ""
            else:
                yield section, line, text
        elif not text.startswith("?"):
            name, _, brackets = text.partition(" ")
            if name.upper() not in _SECTIONS or brackets not in ("(", "( )"):
                source.fail(line, f"expected a section: one of {', '.join(_SECTIONS)}, then `(`.")
            section, opened, depth = name.upper() if brackets == "(" else "", line, 0
    if section:
        source.fail(opened, f"{section} is never closed by `)`. Is the file cut short?")
