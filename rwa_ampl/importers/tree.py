"""This module reads XML and JSON into one kind of tree, whose elements know their place.

GML and the rows of tables become the same elements, so a format needs one reader for all its forms.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, cast
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from rwa_ampl.importers.draft import Site
from rwa_ampl.importers.source import MAX_RECORDS, Place, Source, is_blank
from rwa_ampl.importers.units import exact
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.json_source import JsonSource
from rwa_ampl.reading.limits import MAX_NESTING

_XML_DECLARATION = re.compile(r"\A\s*<\?xml\s[^<>]*\?>")


@dataclass(slots=True, eq=False)
class Element:
    """An XML element, a JSON object, a GML list, or a row of a table."""

    source: Source
    tag: str
    place: Place
    values: dict[str, str] = field(default_factory=dict)
    """Its attributes, members or cells as text. In XML, also the text of each child."""
    children: list[Element] = field(default_factory=list)
    text: str = ""
    depth: int = 0

    def add(self, tag: str, place: Place) -> Element:
        """Append a new child, and return it."""
        self.source.limit(self.depth + 1, MAX_NESTING, "levels of nesting", place)
        self.children.append(Element(self.source, tag, place, depth=self.depth + 1))
        return self.children[-1]

    def all(self, *path: str) -> list[Element]:
        """Return the descendants reached by following these tags, one for each level."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def first(self, *path: str) -> Element:
        """Return the first such descendant, or an empty element if there is none."""
        return next(iter(self.all(*path)), Element(self.source, path[-1], self.place))

    def get(self, *names: str) -> str:
        """Return the first of these values that is not empty, or else the empty string."""
        return next(filter(None, map(self.values.get, names)), "")

    def required(self, *names: str) -> str:
        """Return the first of these values, of which there must be one."""
        return self.source.required(self.get(*names), self.place, f"this {self.tag}'s {names[0]}")

    def amount(self, *names: str, default: str = "") -> Fraction:
        """Return a number that cannot be negative, and must be given if it has no default."""
        text = self.get(*names) or default or self.required(*names)
        value = exact(text)
        if text and (value is None or value < 0):
            self.problem(f"{names[0]} must be a number, 0 or more, not {quote(text)}.")
        return max(value or Fraction(0), Fraction(0))

    def flag(self, name: str) -> bool:
        """Return a value that must be true or false, and is false if it is left out."""
        if self.get(name).lower() not in ("", "true", "false"):
            self.problem(f"{name} must be true or false.")
        return self.get(name).lower() == "true"

    def site(self, key: str, label: str, x: str, y: str) -> Site:
        """Return the node that this element describes, given the texts of its coordinates."""
        point = [exact(text.replace(",", ".")) for text in (x, y)]
        for text, value in zip((x, y), point, strict=True):
            if value is None and not is_blank(text):
                self.problem(f"a coordinate must be a number such as 5.32, not {quote(text)}.")
        return Site(key, label, self.place, point[0], point[1])

    def problem(self, message: str) -> None:
        """Record a mistake at this element's place."""
        self.source.problem(self.place, message)


def as_list(items: Iterable[str]) -> str:
    """Encode a list as one text, with a line break after each item. No name holds a line break."""
    return "".join(f"{item}\n" for item in items)


def tidy(text: str) -> str:
    """Trim a value and normalise it to NFC, as escapes can separate an accent from its letter."""
    return unicodedata.normalize("NFC", text.strip())


def parse_json(source: Source) -> dict[str, Any]:
    """Return the data of a text that starts with a brace. Numbers stay text, as written."""
    source.limit(sum(map(source.text.count, "{[")), MAX_RECORDS, "objects and lists")
    source.limit(source.text.count(","), 4 * MAX_RECORDS, "values")
    return cast(dict[str, Any], JsonSource(source.text, source.findings).parse(as_number=str))


def filled(element: Element, members: dict[Any, Any], is_yang: bool = False) -> Element:
    """Fill an element with JSON data, and return it.

    An object becomes a child, and a list of objects as many children. A list within a list is an
    object with the keys "0", "1" and so on. YANG data may write a key as `module:key`.

    In `values`, an object leaves the text "{}", by which a reader can tell it from a plain value.
    """
    for key, value in members.items():
        tag = str(key).rpartition(":")[2] if is_yang else str(key)
        if isinstance(value, dict):
            filled(element.add(tag, element.place), value, is_yang)
            element.values[tag] = "{}"
        elif isinstance(value, list):
            if any(isinstance(item, dict | list) for item in value):
                for index, item in enumerate(value):
                    row = dict(enumerate(item)) if isinstance(item, list) else item
                    child = element.add(tag, f"{tag}[{index}]")
                    filled(child, row if isinstance(row, dict) else {}, is_yang)
            texts = ("{}" if isinstance(item, dict) else str(item) for item in value if item)
            element.values[tag] = as_list(texts)
        elif value is not None:
            element.values[tag] = tidy(str(value))
    return element


class _XmlReader(DefusedExpatParser, ContentHandler):
    """Builds the tree from the parser's events, leaving out the prefixes of namespaces."""

    def __init__(self, root: Element) -> None:
        super().__init__(forbid_dtd=True, forbid_entities=True, forbid_external=False)
        self.setContentHandler(self)
        self._open: list[tuple[Element, list[str]]] = [(root, [])]

    def defused_start_doctype_decl(
        self, name: str, sysid: str | None, pubid: str | None, has_internal_subset: bool
    ) -> None:
        """Accept an external DTD, which some GraphML files name, as it is never fetched."""
        if has_internal_subset:  # entities and default attributes both multiply a small file
            super().defused_start_doctype_decl(name, sysid, pubid, has_internal_subset)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = self._open[-1][0].add(name.rpartition(":")[2], self.getLineNumber() or 1)
        element.values = {key: tidy(value) for key, value in attrs.items()}
        self._open.append((element, []))

    def characters(self, content: str) -> None:
        self._open[-1][1].append(content)

    def endElement(self, name: str) -> None:
        element, texts = self._open.pop()
        element.text = tidy("".join(texts))
        self._open[-1][0].values.setdefault(element.tag, element.text)


def parse_xml(source: Source) -> Element:
    """Return the root element of an XML text."""
    # The text is decoded already, so the declared encoding must not be applied again.
    text = _XML_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), source.text)
    start_tags = text.count("<") - sum(map(text.count, ("</", "<!", "<?")))
    source.limit(start_tags, MAX_RECORDS, "elements")
    reader = _XmlReader(document := Element(source, "", 1))
    try:
        reader.feed(text)
        reader.close()
    except SAXParseException as error:
        message = f"this is not well-formed XML ({error.getMessage()}). Export it again."
        source.fail(error.getLineNumber(), message)
    except DefusedXmlException:
        source.fail(
            reader.getLineNumber(),
            "XML entity and other DOCTYPE definitions are not accepted. Remove them, and write "
            "each entity's text in its place.",
        )
    return document.children[0]
