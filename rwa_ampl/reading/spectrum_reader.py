"""Reads the parts of an instance that name single wavelengths: `grid`, `unavailable`, `lit`."""

from __future__ import annotations

import re
from collections.abc import Callable

from rwa_ampl.problem.instance import Grid, Lit, Regeneration
from rwa_ampl.reading import limits
from rwa_ampl.reading.checks import grid_faults
from rwa_ampl.reading.findings import Findings
from rwa_ampl.reading.yaml_tree import Scalar, Value
from rwa_ampl.reading.yaml_values import Shape, ValueReader

GRID = Shape("a grid", "{first_thz: 191.35, spacing_ghz: 50}", ("first_thz", "spacing_ghz"))
LIT = Shape(
    "a lit lightpath",
    "{from: A, to: C, wavelength: 7, links: [A-B, B-C]}",
    required=("from", "to", "wavelength", "links"),
    optional=("regenerated",),
)
JOINT = Shape("a regeneration", "{at: B, hop: 1, wavelength: 9}", ("at", "hop", "wavelength"))
_RANGE = re.compile(r"(\d{1,9})(?: *[-\u2013] *(\d{1,9}))?", re.ASCII)

NodeReader = Callable[[Value | None], str | None]
"""Returns the name of a node, or None after noting that there is no such node."""


class SpectrumReader(ValueReader):
    def __init__(self, findings: Findings, wavelengths: int | None) -> None:
        super().__init__(findings)
        self.wavelengths = wavelengths or limits.MAX_WAVELENGTHS
        self._sets: dict[frozenset[range], frozenset[int]] = {}
        self._spelled_out = 0

    def grid(self, value: Value | None) -> Grid | None:
        if value is None:
            return None
        fields = self.record(value, GRID)
        first = self.number(fields.get("first_thz"), "first_thz")
        spacing = self.number(fields.get("spacing_ghz"), "spacing_ghz")
        if first is None or spacing is None:
            return None
        grid = Grid(first, spacing)
        for fault in grid_faults(grid):
            self.findings.add(value.line, fault)
        return grid

    def unavailable(self, value: Value | None) -> frozenset[int]:
        """Return a link's unavailable wavelengths. Equal lists share one set, to save memory."""
        if value is None:
            return frozenset()
        ranges = frozenset(map(self._range, self.one_or_more(value, "unavailable")))
        if ranges not in self._sets:
            self._spelled_out += sum(map(len, ranges))
            if self._spelled_out > limits.MAX_VALUES:
                raise self.findings.fatal(
                    value.line,
                    "too many unavailable wavelengths, with ranges spelled out; "
                    f"the limit is {limits.MAX_VALUES:,}.",
                    "Plan a part of the network.",
                )
            self._sets[ranges] = frozenset().union(*ranges)
        return self._sets[ranges]

    def lit(self, value: Value | None, known_node: NodeReader) -> tuple[Lit, ...]:
        """Return the well-formed lit lightpaths. `InService` checks that they fit the network."""
        lit = []
        for item in self.items(value, "lit"):
            fields = self.record(item, LIT)
            source, target = known_node(fields.get("from")), known_node(fields.get("to"))
            wavelength, links = self._wavelength(fields), self.names(fields.get("links"), "links")
            listed = self.items(fields.get("regenerated"), "regenerated")
            joints = tuple(filter(None, (self._joint(each, known_node) for each in listed)))
            has_all_joints = len(joints) == len(listed)
            if source and target and wavelength and links is not None and has_all_joints:
                lit.append(Lit(source, target, wavelength, links, item.line, joints))
        return tuple(lit)

    def _joint(self, value: Value, known_node: NodeReader) -> Regeneration | None:
        fields = self.record(value, JOINT)
        at, wavelength = known_node(fields.get("at")), self._wavelength(fields)
        hop = self.whole(fields.get("hop"), "hop", 1, limits.MAX_COUNT)
        return Regeneration(at, hop, wavelength) if at and hop and wavelength else None

    def _wavelength(self, fields: dict[str, Value]) -> int | None:
        return self.whole(fields.get("wavelength"), "wavelength", 1, limits.MAX_WAVELENGTHS)

    def _range(self, value: Value) -> range:
        match = _RANGE.fullmatch(value.text.strip()) if isinstance(value, Scalar) else None
        if match is None:
            rule = "'unavailable' takes wavelengths and ranges of them"
            self.refuse(value, rule, "Write [1, 2, 41-48].")
            return range(0)
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            self.refuse(value, "a range runs upwards", f"Write {last}-{first}.")
        elif first < 1 or last > self.wavelengths:
            rule = f"an unavailable wavelength is outside 1..{self.wavelengths}"
            self.refuse(value, rule, "Count from 1, up to `wavelengths`.")
        else:
            return range(first, last + 1)
        return range(0)
