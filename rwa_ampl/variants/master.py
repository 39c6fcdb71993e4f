"""The master under layers and edits, which give a configuration's column more than a and b."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rwa_ampl.driver.master import Master
from rwa_ampl.driver.pricing import Duals, Sparse
from rwa_ampl.engines.protocol import Result, Values
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.model_data import Column
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Solution, Switching, bare, completed
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Service
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices

STAND_IN_SIZE = 1000
"""What a made-up column of phase 1 supplies, so that it takes next to none of the wavelengths."""

_PROBE, _STAND_IN = 10**6, 2 * 10**6  # the numbers of the first such columns


class EditedMaster(Master):
    """`after` may name "feasibility", for phase 1, or "all_lit", to leave no route dark."""

    def __init__(
        self,
        context: RunContext,
        configurations: Iterable[Configuration] = (),
        after: Sequence[str] = (),
        without: Collection[Statement] = (),
        data: Data | None = None,
    ) -> None:
        self._context, self._edits, self._after = context, context.edits, tuple(after)
        self.feasibility = "feasibility" in after
        self._probes = _probes(context) if set(after) <= {"feasibility"} else {}
        stand_ins = _stand_ins(context) if self.feasibility else {}
        if self.feasibility:
            # Where lightpaths are kept, the classes' own rows state (2), and leave stand-ins room.
            implied = ["Wavelengths"] * (bool(context.net.kept) and self._edits.keeps_to_w)
            master = context.library["master"].statements
            without = [s for s in master if s.name in ("Support", *implied)]
        if stand_ins:
            after = [*after, "stand_ins"]
            data = {"STAND_INS": list(stand_ins), "stand_in_size": STAND_IN_SIZE}
        self._opening: tuple[Mapping[int, Column], Data] = self._probes | stand_ins, data or {}
        """The made-up columns and the further data, which only the first translation needs."""
        super().__init__(context, configurations, after, without)
        self._opening = {}, {"STAND_INS": []} if stand_ins else {}
        if self._probes:
            self.model.fix("z", dict.fromkeys(self._probes, 0))

    def data(self) -> Data:
        """The configurations at hand."""
        return self._columns({number: c for c, number in self.numbers.items()})

    def values(self, variable: str) -> Values:
        return super().values(self.model.source.spelled(variable))

    def duals(self, constraint: str) -> Values:
        if self.feasibility and constraint == "Support":
            return super().duals("SupportOrMiss")
        source = self.model.source
        return (
            super().duals(source.spelled(constraint)) if constraint in source.declared else Sparse()
        )

    def round_down(self) -> Solution | None:
        """A solution from one LP: the largest z get the wavelengths, and x follows if it can."""
        lp = self.relax()
        if lp is None:
            return None
        z = {number: int(lp.z[number] + TOLERANCE) for number in self.numbers.values()}
        for kind in range(len(self.net.classes)):
            alike = [n for c, n in self.numbers.items() if c.wavelength_class == kind and lp.z[n]]
            spare = round(sum(lp.z[n] - z[n] for n in alike))
            for number in sorted(alike, key=lambda n: z[n] - lp.z[n])[:spare]:
                z[number] += 1
        return self.solve_with({c: z[number] for c, number in self.numbers.items()})

    def _columns(self, numbered: Mapping[int, Configuration]) -> Data:
        made_up, more = self._opening
        real = {number: model_data.column(self.net, c) for number, c in numbered.items()}
        layers = (*self._edits.master, *self._after)
        leading = {entry.name: entry.leading for entry in self._edits.entries.values()}
        return {**model_data.columns(self.net, {**real, **made_up}, layers, leading), **more}

    def _extend(self, new: Mapping[int, Configuration]) -> None:
        if self._edits.affine_columns:
            super()._extend(new)
        else:
            self.model.set_data(self.data())

    def _prices(self) -> Duals:
        """The layers' duals are read as they are. A variant's own rows may touch any part of a
        column, so their prices are read from the reduced costs of probes that are fixed at 0."""
        net, edits, plain = self.net, self._edits, super()._prices()
        layered = edits.on_load or net.occupied or net.protected
        if not (layered or edits.column_edits or edits.named_duals):
            return plain
        prices = Prices(
            **vars(plain), named={s.name: self.duals(s.name[2:]) for s in edits.named_duals}
        )
        if edits.on_load:
            charges = {net.fibre_number[fibre]: -u for fibre, u in self.model.duals("Load").items()}
            prices = replace(prices, fibres=charges)
        if net.occupied:
            rows = ["ClassWavelengths", *["KeptWavelengths"] * bool(net.kept)]
            prices = replace(prices, classes=_summed(map(self.model.duals, rows)))
        if net.protected:
            others = self.model.duals("UnprotectedSupport")
            backups = _summed(
                [self.model.duals("ProtectedSupport"), {p: -u for p, u in others.items()}]
            )
            prices = replace(prices, u3=_summed([plain.u3, others]), backups=backups)
        if not self._probes:
            return prices

        costs = self.model.reduced_costs("z")
        empty, u3, u13, entries = costs.get(_PROBE, 0.0), Sparse(), Sparse(), Sparse()
        for number, probe in self._probes.items():
            if abs(extra := costs.get(number, 0.0) - empty) > 1e-9:
                u3.update(dict.fromkeys(probe.routes, extra))
                u13.update((net.connection_labels[c], -extra) for c in probe.connections)
                entries.update(dict.fromkeys(probe.entries, extra))
        own = Duals(prices.u2, prices.u3, prices.u13)
        return replace(prices, u2=-empty, u3=u3, u13=u13, entries=entries, plain=own)

    def _solution(self, result: Result) -> Solution:
        # The probes show the cost of every part of a column, but an entry may be a fraction.
        known = not self._edits.column_edits or (bool(self._probes) and not self._edits.entries)
        solution = super()._solution(replace(result, integral=result.integral and known))
        if not self.net.protected:
            return solution
        y = dict(solution.y)
        for (s, d), value in self.model.values("y_protected").items():
            y[Service(s, d, True)] = round(value)
            y[Service(s, d)] = y.get(Service(s, d), 0) - round(value)
        return replace(solution, y={service: count for service, count in y.items() if count})


def _summed(parts: Iterable[Mapping[Any, float]]) -> Sparse:
    total = Sparse()
    for part in parts:
        for key, value in part.items():
            total[key] += value
    return total


def _probes(context: RunContext) -> dict[int, Column]:
    """An empty column, and one for each pair, connection and entry, where an edit needs them."""
    net, edits = context.net, context.edits
    if not edits.column_edits or not edits.affine_columns:
        return {}
    probes = [Column(), *(Column(routes={pair: 1}) for pair in net.demands)]
    probes += (Column(connections=[connection]) for connection in sorted(net.choices))
    probes += (Column(entries={member: 1}) for member in context.rules.entries)
    return dict(enumerate(probes, _PROBE))


def _stand_ins(context: RunContext) -> dict[int, Column]:
    """Columns that supply whatever phase 1 may lack, beyond the routes of (3)."""
    net, edits, much = context.net, context.edits, STAND_IN_SIZE
    if not edits.affine_columns:
        return {}
    pairs = net.demands if edits.spare else net.protected
    columns = [Column(routes={pair: much}) for pair in pairs]
    columns += (Column(routes={pair: much}, protected={pair: much}) for pair in net.protected)
    columns += (Column(fibres={f: much}) for f in range(len(net.fibres)) if edits.on_load)
    columns += (Column(entries={m: n}) for m in context.rules.entries for n in (much, -much))
    return dict(enumerate(columns, _STAND_IN))


def first_columns(context: RunContext) -> list[Configuration]:
    """Those that light nothing new. The master needs them where it keeps lightpaths or counts z."""
    net, edits = context.net, context.edits
    nothing_new = (bare(net, kind) for kind in range(len(net.classes)))
    needed = [c for c in nothing_new if c or (edits.column_edits and edits.affine_columns)]
    return [reading for c in needed for reading in context.feasibility.readings(c)]


def feasible_without(
    context: RunContext,
    configurations: Iterable[Configuration],
    rules: Collection[Statement],
    relax: bool = True,
    after: Sequence[str] = (),
) -> bool:
    """Whether the master may have a solution over some configurations, less some rules."""
    master = EditedMaster(context, configurations, after, without=rules)
    with master.model:
        return master.model.solve(relax=relax, nodes=100).status != "infeasible"


def score(
    context: RunContext, incumbent: Incumbent, z: Mapping[Configuration, int], x: Switching | None
) -> Solution | None:
    """What the master in use makes of admitted configurations. With x None, it chooses x too."""
    edits, z = context.edits, completed(context.net, z)
    incumbent.keep(z)
    master = EditedMaster(context, [*z, *(first_columns(context) if edits.column_edits else ())])
    with master.model:
        if x is not None:
            master.switch(x)
        solution = None if edits.column_edits else master.solve_with(z)
        return solution or master.solve(nodes=100)
