"""This module turns a draft's flows into an instance's demands, in whole lightpaths."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from rwa_ampl.importers import units
from rwa_ampl.importers.draft import Draft, Options
from rwa_ampl.importers.source import Place, Source
from rwa_ampl.importers.spreadsheet.headings import names_lightpaths
from rwa_ampl.problem.instance import Instance, Pair
from rwa_ampl.reading import limits
from rwa_ampl.reading.findings import quote
from rwa_ampl.reading.names import folded

DEFAULT_RATE = 100
"""The Gb/s of one lightpath."""


class NodeIndex:
    """Finds nodes by name. Without an exact match, letter case and spacing are ignored."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self._names = names
        self._alike: dict[str, set[str]] = defaultdict(set)
        for spelling, name in names.items():
            self._alike[folded(spelling)].add(name)
        self.in_order = list(dict.fromkeys(names.values()))
        """The nodes as a file without names means them: by number, or as the network lists them."""
        if all(name.isdecimal() for name in self.in_order):
            self.in_order.sort(key=lambda name: name.zfill(limits.MAX_NAME_LENGTH))

    def get(self, spelling: str) -> str | None:
        """Return the node's name in the network, if it has such a node."""
        alike = self._alike.get(folded(spelling), ())
        return self._names.get(spelling) or (next(iter(alike)) if len(alike) == 1 else None)

    def find(self, source: Source, place: Place, spelling: str) -> str | None:
        """Do as `get` does, and record an unknown name as a mistake in the file."""
        if (name := self.get(spelling)) is None:
            source.unknown(place, "node", spelling, self._names)
        return name


def with_traffic(instance: Instance, draft: Draft, nodes: NodeIndex, options: Options) -> Instance:
    """Return the instance with the draft's traffic. Each flow is rounded up, and then added."""
    source, are_circuits = draft.source, draft.rules.get("duplex")
    per_lightpath = _lightpath_size(draft, options.gbps)
    makes_circuits = options.duplex and not are_circuits
    demands: Counter[Pair] = Counter()
    protected: Counter[Pair] = Counter()
    empty = loops = doubled = 0
    for flow in draft.flows:
        start = nodes.find(source, flow.place, flow.source)
        end = nodes.find(source, flow.place, flow.target)
        count = math.ceil(flow.amount / per_lightpath if flow.in_gbps else flow.amount)
        if start is None or end is None or start == end or count == 0:
            empty, loops = empty + (count == 0), loops + (count > 0)
            continue
        is_two_way = bool(are_circuits or options.both_ways or flow.both_ways)
        # A circuit includes its way back. Where --duplex makes circuits, both directions are
        # counted first, and the larger is taken below.
        adds_return = is_two_way and (makes_circuits or not instance.duplex)
        doubled += adds_return
        for pair in [(start, end), (end, start)][: 1 + adds_return]:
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
    if draft.may_be_gbps and _look_like_gbps([f.amount for f in draft.flows], instance.wavelengths):
        source.note(
            "Took the amounts for lightpaths, though they look like Gb/s. If they are, give the "
            "Gb/s of one lightpath with --rate, such as --rate 100."
        )

    two_way = [pair for pair in demands if pair[::-1] in demands and pair[0] < pair[1]]
    if makes_circuits:
        _keep_larger_direction(demands, protected)
        source.note("Made each request a two-way circuit (duplex).")
        source.note_count(
            "Took the larger of the two for {} listed both ways", "pair", len(two_way)
        )
    elif instance.duplex and demands:
        source.note("Took each request for a two-way circuit, as the network is duplex.")
        sentence = (
            "Added up the circuits of {} listed from both ends. If those are the two directions "
            "of the same traffic, `import --duplex` takes the larger"
        )
        source.note_count(sentence, "pair", 0 if are_circuits else len(two_way))
    elif doubled:
        source.note_count("Counted {} in both directions", "demand", doubled)
    elif demands:
        hint = "" if two_way else " None has a return demand; --both-ways adds those."
        source.note(f"Assumed that demands are one way, as listed.{hint}")
    source.note_count("Marked {} as protected", "lightpath", protected.total())
    source.note_count("Dropped {} without traffic", "demand", empty)
    source.note_count("Dropped {} from a node to itself", "demand", loops)
    return replace(instance, demands=dict(demands), protected=dict(+protected))


def _lightpath_size(draft: Draft, rate: Fraction | None) -> Fraction:
    """Return how much one lightpath carries, in the unit of the draft's volumes."""
    source, unit = draft.source, draft.traffic_unit if draft.flows else None
    gbps = units.gbps_in(unit or "Gb/s") or units.gbps_in(units.rate_unit(unit or ""))
    if unit and gbps is None:
        if not names_lightpaths(unit):
            source.fail(
                None,
                f"{quote(unit)} is no known unit of traffic. Change it in the file to lightpaths "
                f"or to a bit rate such as {units.RATES}, or give other traffic with --demands.",
            )
        source.note(f"Took the traffic for lightpaths, as its unit is {quote(unit)}.")
    elif unit == "" or (unit and gbps != 1):
        source.note(units.conversion_note(unit))
    if gbps is None or not any(flow.in_gbps for flow in draft.flows):
        if rate:
            source.note("Ignored --rate: no traffic here is in Gb/s.")
        return Fraction(1)
    if rate is None:
        source.note(f"Assumed {DEFAULT_RATE} Gb/s per lightpath. --rate sets another.")
    source.note(f"Rounded each demand up to lightpaths of {float(rate or DEFAULT_RATE):g} Gb/s.")
    return (rate or DEFAULT_RATE) / gbps


def _look_like_gbps(amounts: list[Fraction], wavelengths: int) -> bool:
    """Tell whether one amount is more than a fibre holds, or all are as round as bit rates are."""
    are_round = len(amounts) > 1 and all(amount % 10 == 0 for amount in amounts)
    return are_round or max(amounts, default=0) > max(wavelengths, 10)


def _keep_larger_direction(demands: Counter[Pair], protected: Counter[Pair]) -> None:
    """Leave each two nodes the larger of their two demands, in the direction listed first."""
    for pair in list(demands):
        if pair in demands and pair[::-1] in demands:
            for counts in (demands, protected):
                counts[pair] = max(counts[pair], counts.pop(pair[::-1]))
