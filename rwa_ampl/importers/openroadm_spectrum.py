"""The channels that an OpenROADM degree has free, on the fixed grid of 96, counted downwards."""

from __future__ import annotations

import base64
import math
from collections.abc import Mapping
from fractions import Fraction

from rwa_ampl.importers.draft import counted, some
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.tree import Element
from rwa_ampl.problem.instance import Grid
from rwa_ampl.reading.findings import quote

CHANNELS = 96
GRID = Grid(first_thz=196.1, spacing_ghz=-50)
_ALL = frozenset(range(1, CHANNELS + 1))
_TOP_EDGE_GHZ, _WIDTH_GHZ = 196_125, 50


def taken_channels(
    source: Source, degrees: Mapping[str, Element], notes: list[str]
) -> dict[str, frozenset[int]]:
    """The channels that each degree cannot use."""
    free = {name: _free(source, f"degree {quote(name)}", node) for name, node in degrees.items()}
    if silent := [name for name, channels in free.items() if channels is None]:
        notes.append(
            f"Assumed every channel free on {counted(len(silent), 'degree')} without a report of "
            f"spectrum, which may also mean that none is: {some(silent)}."
        )
    held = [part for node in degrees.values() for part in node.all("degree-attributes")]
    maps = {_band(each) for part in held for each in part.all("avail-freq-maps")}
    if bands := sorted(maps - {"cband"}):
        notes.append(f"Ignored the spectrum outside the C band: {some(bands)}.")
    if any(part.all("used-wavelengths") for part in held):
        notes.append("Ignored used-wavelengths, whose numbering differs between releases.")
    return {name: _ALL - (_ALL if found is None else found) for name, found in free.items()}


def _free(source: Source, place: str, degree: Element) -> frozenset[int] | None:
    """From release 5 on there is a map, and before it a list of the free channels."""
    for holder in (("degree-attributes",), ("termination-point", "tx-ttp-attributes")):
        for each in degree.all(*holder, "avail-freq-maps"):
            if _band(each) == "cband" and each.text_of("freq-map"):
                return _free_in_map(source, place, each)
        if listed := degree.all(*holder, "available-wavelengths", "index"):
            return frozenset(
                source.whole(each.text, place, "an index", CHANNELS) for each in listed
            )
    return None


def _band(freq_map: Element) -> str:
    return (freq_map.text_of("map-name") or "cband").lower().replace("-", "")


def _free_in_map(source: Source, place: str, freq_map: Element) -> frozenset[int]:
    """Bit i, from the low bit of the first byte on, is 1 if slice i above the edge is free.

    `effective-bits` is often wrong, and TransportPCE does not heed it either.
    """
    text = "".join((freq_map.text_of("freq-map") or "").split())
    edge_thz = source.amount(freq_map.text_of("start-edge-freq") or "191.325", place, "the edge")
    step = source.amount(freq_map.text_of("freq-map-granularity") or "6.25", place, "granularity")
    try:
        data = base64.b64decode(text, validate=True)
    except ValueError:
        source.problem(place, "its freq-map is not base64. Export the topology again.")
        return _ALL
    if not (Fraction(1, 10) <= step <= 100 and 180 <= edge_thz <= 200):
        source.problem(place, "its map needs an edge in THz and a granularity in GHz. Correct it.")
        return _ALL

    def is_free(channel: int) -> bool:
        top = _TOP_EDGE_GHZ - _WIDTH_GHZ * (channel - 1) - 1000 * edge_thz
        slices = range(math.floor((top - _WIDTH_GHZ) / step), math.ceil(top / step))
        return all(0 <= i < 8 * len(data) and data[i // 8] >> i % 8 & 1 for i in slices)

    return frozenset(filter(is_free, _ALL))
