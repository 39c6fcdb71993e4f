"""The tree that XML and GML files are read into: elements that remember their line."""

from __future__ import annotations

from collections import Counter
from collections.abc import MutableMapping
from dataclasses import dataclass, field

from rwa_ampl.importers.source import MAX_FIBRES, MAX_RECORDS, Source
from rwa_ampl.reading import limits

_MOST_SIBLINGS = {"node": limits.MAX_NODES, "edge": MAX_FIBRES, "link": MAX_FIBRES}


@dataclass(slots=True)
class Element:
    tag: str
    line: int
    attributes: MutableMapping[str, str] = field(default_factory=dict)
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def all(self, *path: str) -> list[Element]:
        """The descendants reached by following these tags, one for each level."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def text_of(self, *path: str) -> str | None:
        """The text of the first such descendant, if there is one."""
        return next((element.text for element in self.all(*path)), None)

    def get(self, *names: str) -> str:
        """The first of these attributes that has a value, else the empty string."""
        return next(filter(None, map(self.attributes.get, names)), "")


class TreeBuilder:
    """Builds a tree without recursion, within the limits on depth and size."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._size = 0
        self._siblings: Counter[tuple[int, str]] = Counter()
        self.root = Element("", 1)
        self._open = [self.root]

    @property
    def current(self) -> Element:
        return self._open[-1]

    def open(self, element: Element) -> None:
        self._grow(element.line)
        if most := _MOST_SIBLINGS.get(element.tag):  # refused now, rather than once all is read
            kind = id(self.current), element.tag
            self._siblings[kind] += 1
            self._source.limit(self._siblings[kind], most, f"{element.tag}s", element.line)
        self._source.limit(len(self._open), limits.MAX_NESTING, "levels of nesting", element.line)
        self.current.children.append(element)
        self._open.append(element)

    def set(self, key: str, value: str, line: int) -> None:
        """Give the open element an attribute, unless it has that one."""
        self._grow(line)
        self.current.attributes.setdefault(key, value)

    def close(self) -> Element:
        return self._open.pop()

    def _grow(self, line: int) -> None:
        self._size += 1
        self._source.limit(self._size, MAX_RECORDS, "elements", line)
