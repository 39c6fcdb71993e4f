"""Settle a variant's column entries first, so that they become fibres which assignment avoids.

Take `amplified >= lit[l]` on long fibres, with half of the wavelengths amplified. Once it is
settled which half, the rule says no more than that the long fibres are dark on the others.
"""

from __future__ import annotations

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.protocol import Member
from rwa_ampl.problem.configuration import Wavelengths, numbered
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE
from rwa_ampl.variants.context import RunContext


class Shutters:
    def __init__(self, context: RunContext, incumbent: Incumbent, routing: RoutingLP) -> None:
        self._net, self._incumbent, self._routing = context.net, incumbent, routing
        self._rules = rules = context.rules
        others = {g for m, rows in rules.own.items() if m not in rules.entries for g in rows}
        others |= {g for rows in rules.uses.values() for g, use in rows.items() if use < 0}
        self._rows = {g for m in rules.entries for g in rules.own.get(m, ())} - others
        """Those with entries and no other variable of the variant's, which no route can relieve."""
        self._fibres: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        for (name, arc), rows in rules.uses.items():
            if name == "lit" and arc in self._net.fibre_number:
                for g in self._rows.intersection(rows):
                    self._fibres[g].append((self._net.fibre_number[arc], rows[g]))

    def __bool__(self) -> bool:
        return bool(self._fibres)

    def network(self, kept: Wavelengths) -> Network:
        """After the routing LP for the wavelengths not kept: a copy, with more of them taken."""
        net, totals = self._net, self._totals(kept)
        entries = {w: dict(c.entries) for c, w in numbered(net, kept.elements())}
        roomiest = sorted(net.classes, key=lambda kind: (-len(kind.kept), len(kind.unavailable)))
        free = [w for kind in roomiest for w in kind.wavelengths if w not in entries]
        for left, w in zip(range(len(free), 0, -1), free, strict=True):
            entries[w] = {}
            for member, total in totals.items():
                share = {member: math.ceil(total / left)}
                before, after = self._slack(entries[w]), self._slack(entries[w] | share)
                if all(slack >= min(before[g], 0) - TOLERANCE for g, slack in after.items()):
                    entries[w] |= share
                    totals[member] -= share[member]
        narrowed = copy.copy(net)
        narrowed.taken = list(net.taken)
        for w, values in entries.items():
            for g, slack in self._slack(values).items():
                for fibre in (f for f, use in self._fibres.get(g, ()) if use > slack + TOLERANCE):
                    narrowed.taken[net.edge[fibre]] |= 1 << w
        return narrowed

    def _totals(self, kept: Wavelengths) -> dict[Member, int]:
        """The LP's. Where an entry costs it nothing, a plan may have shown that more is allowed."""
        shown: Counter[Member] = Counter()
        best = self._incumbent.best
        for sign, wavelengths in ((1, best.z if best else {}), (-1, kept)):
            for configuration, copies in wavelengths.items():
                shown.update({m: round(sign * copies * n) for m, n in configuration.entries})
        own, totals = list(self._rules.own), {}
        values = {own[number]: n for number, n in self._routing.model.values("route_own").items()}
        for member in self._rules.entries:
            value = values.get(member, 0.0)
            if abs(self._routing.duals.entries.get(member, 0.0)) < self._routing.hop_cost:
                value = max(value, shown[member])
            totals[member] = math.floor(value + 0.5 + INTEGRALITY)
        return totals

    def _slack(self, entries: Mapping[Member, float]) -> dict[int, float]:
        """What each row leaves for the routes."""
        slack = {g: self._rules.limits[g] for g in self._rows}
        for member, value in entries.items():
            for g, use in self._rules.own.get(member, {}).items():
                if g in slack:
                    slack[g] -= use * value
        return slack
