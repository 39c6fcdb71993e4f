"""Wavelength masks: turn a variant's column coefficients into fibres that assignment must avoid.

In variants/long-band, only amplified wavelengths may use long fibres, and half may be amplified.
This module first decides which wavelengths are amplified. It then treats the others as unavailable
on those fibres, so that ejection chains keep the rule without knowing of it.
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


class WavelengthMasks:
    """The fibres closed on each wavelength. It is falsy if no column coefficient closes any."""

    def __init__(self, context: RunContext, incumbent: Incumbent, routing: RoutingLP) -> None:
        self._net, self._incumbent, self._routing = context.net, incumbent, routing
        self._rules = rules = context.rules
        others = {g for m, rows in rules.own.items() if m not in rules.entries for g in rows}
        others |= {g for rows in rules.uses.values() for g, use in rows.items() if use < 0}
        self._rows = {g for m in rules.entries for g in rules.own.get(m, ())} - others
        """The pricing rows in which column coefficients alone make space for routes."""
        self._fibres: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        for (name, arc), rows in rules.uses.items():
            if name == "lit" and arc in self._net.fibre_number:
                for g in self._rows.intersection(rows):
                    self._fibres[g].append((self._net.fibre_number[arc], rows[g]))

    def __bool__(self) -> bool:
        return bool(self._fibres)

    def network(self, fixed: Wavelengths) -> Network:
        """Return a copy of the network, with wavelengths closed wherever the coefficients say.

        The routing LP must have been solved with these wavelengths fixed.
        """
        net, totals = self._net, self._totals(fixed)
        entries = {w: dict(c.entries) for c, w in numbered(net, fixed.elements())}
        in_order = sorted(net.classes, key=lambda kind: (-len(kind.kept), len(kind.unavailable)))
        free = [w for kind in in_order for w in kind.wavelengths if w not in entries]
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

    def _totals(self, fixed: Wavelengths) -> dict[Member, int]:
        """Return how much of each coefficient the free wavelengths get together.

        That is the LP's amount. Where more would cost the LP nothing, it is what the best plan has.
        """
        in_best: Counter[Member] = Counter()
        best = self._incumbent.best
        for sign, wavelengths in ((1, best.z if best else {}), (-1, fixed)):
            for configuration, copies in wavelengths.items():
                in_best.update({m: round(sign * copies * n) for m, n in configuration.entries})
        own, totals = list(self._rules.own), {}
        values = {own[number]: n for number, n in self._routing.model.values("route_own").items()}
        for member in self._rules.entries:
            value = values.get(member, 0.0)
            if abs(self._routing.duals.entries.get(member, 0.0)) < self._routing.hop_cost:
                value = max(value, in_best[member])
            totals[member] = math.floor(value + 0.5 + INTEGRALITY)
        return totals

    def _slack(self, entries: Mapping[Member, float]) -> dict[int, float]:
        """Return what each row leaves for the routes."""
        slack = {g: self._rules.limits[g] for g in self._rows}
        for member, value in entries.items():
            for g, use in self._rules.own.get(member, {}).items():
                if g in slack:
                    slack[g] -= use * value
        return slack
