"""XML as a tree, with entity definitions refused and namespaces set aside."""

from __future__ import annotations

import re
import unicodedata
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from rwa_ampl.importers.source import MAX_RECORDS, Source
from rwa_ampl.importers.tree import Element, TreeBuilder

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^<>]*\?>")


class _Reader(DefusedExpatParser, ContentHandler):
    def __init__(self, source: Source) -> None:
        super().__init__(forbid_dtd=True, forbid_entities=True, forbid_external=False)
        self.setContentHandler(self)
        self.tree = TreeBuilder(source)
        self._texts: list[list[str]] = []

    def defused_start_doctype_decl(
        self, name: str, sysid: str | None, pubid: str | None, has_internal_subset: bool
    ) -> None:
        """Some GraphML files name an external DTD. That is harmless, as it is never fetched."""
        if has_internal_subset:  # entities and default attributes both multiply a small file
            super().defused_start_doctype_decl(name, sysid, pubid, has_internal_subset)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        attributes = {key: _tidy(value) for key, value in attrs.items()}
        self.tree.open(Element(name.rpartition(":")[2], self.getLineNumber() or 1, attributes))
        self._texts.append([])

    def characters(self, content: str) -> None:
        self._texts[-1].append(content)

    def endElement(self, name: str) -> None:
        self.tree.close().text = _tidy("".join(self._texts.pop()))


def parse_xml(source: Source) -> Element:
    """The root element."""
    # The text is decoded already, so the declared encoding must not be applied again.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), source.text)
    start_tags = text.count("<") - sum(map(text.count, ("</", "<!", "<?")))
    source.limit(start_tags, MAX_RECORDS, "elements")  # building that many would take seconds
    reader = _Reader(source)
    try:
        reader.feed(text)
        reader.close()
    except SAXParseException as error:
        source.fail(
            error.getLineNumber(),
            f"this is not well-formed XML ({error.getMessage()}). Correct it, or export it again.",
        )
    except DefusedXmlException:
        source.fail(
            reader.getLineNumber(),
            "XML entity and other DOCTYPE definitions are not accepted. Remove them, and write "
            "each entity's text in its place.",
        )
    return reader.tree.root.children[0]


def _tidy(text: str) -> str:
    """Character references can spell decomposed accents, which decoding has not seen."""
    return unicodedata.normalize("NFC", text.strip())
