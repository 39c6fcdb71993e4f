"""The master under edits that give a configuration's column more than the paper does."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from rwa_ampl import model_data
from rwa_ampl.configuration import Configuration, Solution, Switching
from rwa_ampl.driver.master import Master
from rwa_ampl.driver.pricing import Duals, Sparse
from rwa_ampl.engines.protocol import Result, Values
from rwa_ampl.modelling.dat import Data, merged
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.record import Record
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.setting import Setting

_PROBE = 1_000_000  # the number of the first probe column


class EditedMaster(Master):
    """With `feasibility`, the master in phase 1 (feasibility.mod)."""

    def __init__(
        self,
        setting: Setting,
        configurations: Iterable[Configuration] = (),
        feasibility: bool = False,
        without: Collection[Statement] = (),
    ) -> None:
        self._edits, self.feasibility = setting.edits, feasibility
        self._probes = _probe_columns(setting) if setting.edits.column_edits else {}
        self._probes_due = True
        if feasibility:
            without = [s for s in setting.library.statements(setting.master) if s.name == "Support"]
        super().__init__(setting, configurations, ["feasibility"] * feasibility, without)
        self.model.fix("z", dict.fromkeys(self._probes, 0))

    def data(self) -> Data:
        """The configurations at hand."""
        return super()._columns({number: c for c, number in self.numbers.items()})

    def duals(self, constraint: str) -> Values:
        missing = self.feasibility and constraint == "Support"
        return super().duals("SupportOrMiss" if missing else constraint)

    def round_down(self) -> Solution | None:
        """A solution from one LP: the largest z get the wavelengths, and x follows if it can."""
        lp = self.relax()
        if lp is None:
            return None
        z = {number: int(lp.z[number] + TOLERANCE) for number in self.numbers.values()}
        spare = round(sum(lp.z.values())) - sum(z.values())
        for number in sorted(lp.z, key=lambda c: z[c] - lp.z[c])[:spare]:
            z[number] += 1
        return self.solve_with({c: z[number] for c, number in self.numbers.items()})

    def _columns(self, numbered: Mapping[int, Configuration]) -> Data:
        probes, self._probes_due = self._probes if self._probes_due else {}, False
        return merged(super()._columns(numbered), model_data.columns(self.net, probes))

    def _extend(self, new: Mapping[int, Configuration]) -> None:
        if self._edits.affine_columns:
            super()._extend(new)
        else:
            self.model.set_data(self.data())

    def _prices(self) -> Duals:
        duals = super()._prices()
        if not self._probes:
            return duals
        costs = self.model.reduced_costs("z")
        empty, u3, u13 = costs.get(_PROBE, 0.0), Sparse(), Sparse()
        for number, (pairs, connections) in self._probes.items():
            if abs(extra := costs.get(number, 0.0) - empty) > 1e-9:
                u3.update(dict.fromkeys(pairs, extra))
                u13.update((self.net.connection_labels[c], -extra) for c in connections)
        return replace(duals, u2=-empty, u3=u3, u13=u13)

    def _solution(self, result: Result) -> Solution:
        return super()._solution(
            replace(result, integral=result.integral and not self._edits.column_edits)
        )


def _probe_columns(setting: Setting) -> dict[int, model_data.Column]:
    """An edit gives z further rows or a cost, whose duals (6) knows nothing of.

    So the prices are read from the reduced costs of columns that are fixed at zero: an empty
    one, one for each pair, and one for each connection.
    """
    probes: list[model_data.Column] = [({}, [])]
    probes += (({pair: 1}, []) for pair in setting.net.demands)
    probes += (({}, [connection]) for connection in sorted(setting.net.choices))
    return dict(enumerate(probes, _PROBE)) if setting.edits.affine_columns else {}


def feasible_without(
    setting: Setting,
    configurations: Iterable[Configuration],
    rules: Collection[Statement],
    relax: bool = True,
) -> bool:
    """Whether the master may have a solution over some configurations, less some rules."""
    master = EditedMaster(setting, configurations, without=rules)
    with master.model:
        return master.model.solve(relax=relax, nodes=100).status != "infeasible"


def score(
    setting: Setting, record: Record, z: Mapping[Configuration, int], x: Switching | None
) -> Solution | None:
    """What the master in use makes of admitted configurations. With x None, it chooses x too."""
    record.keep(z)
    master = EditedMaster(setting, z)
    with master.model:
        if x is not None:
            master.switch(x)
        solution = None if setting.edits.column_edits else master.solve_with(z)
        return solution or master.solve(nodes=100)
