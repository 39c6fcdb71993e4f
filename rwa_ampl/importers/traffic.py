"""From a file's flows to an instance's demands: nodes are looked up and volumes rounded up."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from rwa_ampl.importers.draft import Flow, Place, counted
from rwa_ampl.importers.source import Source
from rwa_ampl.instance import Pair
from rwa_ampl.reading import limits

DEFAULT_RATE = 100
"""Gb/s per lightpath."""


class NodeIndex:
    """Finds the node that a file means by a name. Letter case and spacing count only in a tie."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self._names = names
        self._alike: dict[str, set[str]] = defaultdict(set)
        for spelling, name in names.items():
            self._alike[_fold(spelling)].add(name)

    def get(self, spelling: str) -> str | None:
        if spelling in self._names:
            return self._names[spelling]
        alike = self._alike.get(_fold(spelling), ())
        return next(iter(alike)) if len(alike) == 1 else None

    def find(self, source: Source, place: Place, spelling: str) -> str | None:
        """As `get`, but a miss is a problem of the file."""
        name = self.get(spelling)
        if name is None and spelling:  # an empty one was reported as missing
            source.unknown(place, "node", spelling, self._names)
        return name


def to_demands(
    source: Source,
    flows: Sequence[Flow],
    nodes: NodeIndex,
    notes: list[str],
    *,
    rate: Fraction | None,
    both_ways: bool,
) -> dict[Pair, int]:
    """Lightpaths for each pair. Each flow is rounded up by itself, and repeats add up."""
    demands: Counter[Pair] = Counter()
    dropped: Counter[str] = Counter()
    for flow in flows:
        start = nodes.find(source, flow.place, flow.source)
        end = nodes.find(source, flow.place, flow.target)
        count = math.ceil(flow.amount / (rate or DEFAULT_RATE) if flow.in_gbps else flow.amount)
        if start is None or end is None:
            continue
        if count == 0 or start == end:
            dropped["from a node to itself" if count else "without traffic"] += 1
            continue
        for pair in [(start, end), (end, start)][: 2 if both_ways or flow.both_ways else 1]:
            demands[pair] += count
            source.limit(len(demands), limits.MAX_DEMANDS, "pairs with demands", flow.place)
            if demands[pair] > limits.MAX_COUNT:
                source.problem(
                    flow.place,
                    f"this makes over {limits.MAX_COUNT:,} lightpaths for one pair of nodes, "
                    "which is the limit. Check the unit of traffic, and --rate.",
                )
    source.check()
    notes += _rate_notes(flows, rate) + _direction_notes(flows, demands, both_ways)
    notes += [f"Dropped {counted(count, 'demand')} {why}." for why, count in dropped.items()]
    return dict(demands)


def _fold(spelling: str) -> str:
    return " ".join(spelling.casefold().split())


def _rate_notes(flows: Sequence[Flow], rate: Fraction | None) -> list[str]:
    if not any(flow.in_gbps for flow in flows):
        return ["Ignored --rate: no traffic here is in Gb/s."] if rate else []
    if rate is None:
        return [
            f"Assumed {DEFAULT_RATE} Gb/s per lightpath, and rounded each demand up. "
            "--rate sets another."
        ]
    return [f"Rounded each demand up to lightpaths of {float(rate):g} Gb/s."]


def _direction_notes(
    flows: Sequence[Flow], demands: Mapping[Pair, int], both_ways: bool
) -> list[str]:
    if both_ways and demands:
        return ["Counted every demand in both directions."]
    if marked := sum(flow.both_ways for flow in flows):
        return [f"Counted {counted(marked, 'bidirectional demand')} in both directions."]
    if demands and not any((end, start) in demands for start, end in demands):
        return [
            "Assumed that demands are one way, as listed, though none has a return demand. "
            "--both-ways adds those."
        ]
    return ["Assumed that demands are one way, as listed."] if demands else []
