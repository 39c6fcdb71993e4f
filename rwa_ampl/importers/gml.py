"""GML, as the Topology Zoo, networkx, igraph and yEd write it.

networkx has a parser, but it refuses the Zoo's files, whose parallel edges come without the
`multigraph` flag, and it keeps no line numbers.
"""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Iterator

from rwa_ampl.importers import graph_attributes
from rwa_ampl.importers.draft import Draft
from rwa_ampl.importers.graph_attributes import LIST_VALUED, Record
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element, TreeBuilder
from rwa_ampl.reading.findings import quote

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ONCE_ONLY = {("node", "id"), ("edge", "source"), ("edge", "target")}
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});")


def read(source: Source, length: str | None) -> Draft:
    graph = graph_attributes.only_graph(source, _parse(source))
    nodes, edges = ([Record(e.line, e.attributes) for e in graph.all(t)] for t in ("node", "edge"))
    draft = Draft("GML")
    graph_attributes.read_sites(source, draft, nodes)
    graph_attributes.read_edges(source, draft, edges, Record(graph.line, graph.attributes), length)
    return draft


def _parse(source: Source) -> Element:
    """Lists become elements and plain values their attributes."""
    tree = TreeBuilder(source)
    tokens = _tokens(source)
    for line, key in tokens:
        if key == "]" and tree.current is not tree.root:
            _ignore_case(_with_lists(tree.close()))
            continue
        if not _KEY.fullmatch(key):
            source.fail(line, f"expected a GML key, not {quote(key)}. Check quotes and brackets.")
        _, value = next(tokens, (line, "]"))
        if value == "]":
            source.fail(line, f"the key {quote(key)} has no value. Give it one, or remove it.")
        elif value == "[":
            tree.open(Element(key.lower(), line))
        elif key in tree.current.attributes and (tree.current.tag, key) in _ONCE_ONLY:
            source.fail(line, f"this {tree.current.tag} has a second {key}. Remove one.")
        elif key in tree.current.attributes and LIST_VALUED.fullmatch(key.lower()):
            tree.open(Element(key, line, text=_text(value)))  # a list is a repeated key
            tree.close()
        else:
            tree.set(key, _text(value), line)
    if tree.current is not tree.root:
        source.fail(tree.current.line, "this `[` is never closed. Is the file cut short?")
    return tree.root


def _with_lists(element: Element) -> Element:
    lists: dict[str, list[str]] = {}
    for item in element.children:
        if item.text:
            lists.setdefault(item.tag, [element.attributes[item.tag]]).append(item.text)
    element.attributes.update({key: graph_attributes.as_list(v) for key, v in lists.items()})
    return element


def _ignore_case(element: Element) -> None:
    """Let `Longitude` stand for `longitude`, but not the Zoo's `Source` for an edge's `source`."""
    for key, value in list(element.attributes.items()):
        element.attributes.setdefault(key.lower(), value)


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    line, position = 1, 0
    for found in _TOKEN.finditer(source.text):
        line += source.text.count("\n", position, found.start())
        position, token = found.start(), found[0]
        if token.startswith('"') and token.count('"') == 1:
            source.fail(line, "this quotation mark is never closed. Is the file cut short?")
        if not token.startswith("#"):
            yield line, token


def _text(token: str) -> str:
    """A value without its quotes. Only complete entities count, so that AT&T stays AT&T."""
    text = _ENTITY.sub(lambda found: html.unescape(found[0]), token.strip('"'))
    return unicodedata.normalize("NFC", text.strip())
