"""From a file's flows to an instance's demands: nodes are looked up and volumes rounded up."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Flow, Place, counted
from rwa_ampl.importers.options import Options
from rwa_ampl.importers.source import Source
from rwa_ampl.importers.spreadsheet.headings import names_lightpaths
from rwa_ampl.problem.instance import Instance, Pair
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import quote

DEFAULT_RATE = 100
"""Gb/s per lightpath."""


class NodeIndex:
    """Finds the node that a file means by a name. Letter case and spacing count only in a tie."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self._names = names
        self.names = list(dict.fromkeys(names.values()))
        """The nodes, in the network's order."""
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


def with_traffic(
    instance: Instance,
    source: Source,
    draft: Draft,
    nodes: NodeIndex,
    options: Options,
    notes: list[str],
) -> Instance:
    """The instance with the draft's traffic. Each flow is rounded up by itself; repeats add up."""
    flows = _converted(source, draft, notes)
    folds = options.duplex and not draft.duplex
    is_two_way = draft.duplex or options.both_ways
    demands: Counter[Pair] = Counter()
    protected: Counter[Pair] = Counter()
    dropped: Counter[str] = Counter()
    for flow in flows:
        start = nodes.find(source, flow.place, flow.source)
        end = nodes.find(source, flow.place, flow.target)
        count = math.ceil(
            flow.amount / (options.rate or DEFAULT_RATE) if flow.in_gbps else flow.amount
        )
        if start is None or end is None:
            continue
        if count == 0 or start == end:
            dropped["from a node to itself" if count else "without traffic"] += 1
            continue
        # A circuit runs both ways by itself.
        returns = (is_two_way or flow.both_ways) and (folds or not instance.duplex)
        for pair in [(start, end), (end, start)][: 1 + returns]:
            demands[pair] += count
            protected[pair] += count * flow.protected
            source.limit(len(demands), limits.MAX_DEMANDS, "pairs with demands", flow.place)
            if demands[pair] > limits.MAX_COUNT:
                source.problem(
                    flow.place,
                    f"this makes over {limits.MAX_COUNT:,} lightpaths for one pair of nodes, "
                    "which is the limit. Check the unit of traffic, and --rate.",
                )
    source.check()
    notes += _rate_notes(flows, options.rate)
    if folds:
        notes.append(_fold_directions(demands, protected))
    elif instance.duplex:
        notes += _circuit_notes(demands, draft.duplex)
    else:
        notes += _direction_notes(flows, demands, is_two_way)
    if protected.total():
        notes.append(f"Marked {counted(protected.total(), 'lightpath')} as protected.")
    notes += [f"Dropped {counted(count, 'demand')} {why}." for why, count in dropped.items()]
    return replace(instance, demands=dict(demands), protected=dict(+protected))


def conversion_note(unit: str) -> str:
    """What became of volumes in a known unit, or in none."""
    if not unit:
        return "Assumed that traffic is in Gb/s: the file gives no unit."
    as_bytes = ", taking it for bytes of 8 bits" if units.counts_bytes(unit) else ""
    return f"Converted traffic from {quote(unit)} to Gb/s{as_bytes}."


def _converted(source: Source, draft: Draft, notes: list[str]) -> list[Flow]:
    """The flows in Gb/s or in lightpaths, whichever the file's unit measures."""
    unit = draft.traffic_unit
    if unit is None or not draft.flows:
        return draft.flows
    factor = units.gbps_in(unit or "Gb/s") or units.gbps_in(units.rate_unit(unit))
    if factor is None and names_lightpaths(unit):
        notes.append(f"Took the traffic for lightpaths, as its unit is {quote(unit)}.")
        return [replace(flow, in_gbps=False) for flow in draft.flows]
    if factor is None:
        source.fail(
            None,
            f"{quote(unit)} is no known unit of traffic. Change it in the file to lightpaths or to "
            f"a bit rate such as {units.RATES}, or give other traffic with --demands.",
        )
    if factor != 1 or not unit:
        notes.append(conversion_note(unit))
    return [replace(flow, amount=flow.amount * factor) for flow in draft.flows]


def _fold_directions(demands: Counter[Pair], protected: Counter[Pair]) -> str:
    """Leave each two nodes the larger of their two demands, as first listed. Returns the note."""
    folded = 0
    for pair in list(demands):
        if pair in demands and pair[::-1] in demands:
            folded += 1
            for counts in (demands, protected):
                counts[pair] = max(counts[pair], counts.pop(pair[::-1]))
    larger = f" Took the larger of the two for {counted(folded, 'pair')} with traffic both ways."
    return "Made each request a two-way circuit (duplex)." + larger * bool(folded)


def _circuit_notes(demands: Mapping[Pair, int], is_meant: bool) -> list[str]:
    notes = ["Took each request for a two-way circuit, as the network is duplex."]
    if not is_meant and (twice := sum(pair[::-1] in demands for pair in demands) // 2):
        notes.append(
            f"Added up the circuits of {counted(twice, 'pair')} listed from both ends. If those "
            "are the two directions of the same traffic, `import --duplex` takes the larger."
        )
    return notes if demands else []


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
