"""The master problem (master.mod, and oas.mod for `oas`) over some configurations."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rwa_ampl import model_data
from rwa_ampl.engines.protocol import Result, Values
from rwa_ampl.instance import Pair
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.network import Configuration, Network, Route
from rwa_ampl.solving import diagnosis
from rwa_ampl.solving.search import TOLERANCE, Search, Solution, Switching

_PROBE = 1_000_000  # the number of the first probe column


@dataclass(frozen=True)
class Duals:
    u2: float
    u3: Mapping[Pair, float]
    u13: Mapping[int, float] = field(default_factory=dict)

    def worth(self, net: Network, route: Route) -> float:
        tolls = sum(self.u13.get(c, 0.0) for c in net.crossings(route)) if self.u13 else 0.0
        return self.u3.get(net.pair(route), 0.0) - tolls

    def reduced_cost(self, net: Network, configuration: Configuration) -> float:
        return sum(self.worth(net, route) for route in configuration) - self.u2


@dataclass(frozen=True)
class Relaxation:
    """The master LP's solution."""

    value: float
    duals: Duals
    z: Mapping[Configuration, float]
    x: Mapping[int, float]


class Master:
    """With `feasibility`, the master in phase 1 (feasibility.mod)."""

    def __init__(
        self,
        search: Search,
        configurations: Iterable[Configuration],
        feasibility: bool = False,
        without: Collection[Statement] = (),
    ) -> None:
        self._search, self._net, self.feasibility = search, search.net, feasibility
        self._configurations: dict[int, Configuration] = {}
        self._columns: dict[int, model_data.Column] = {}
        self._probes = self._probe_columns() if search.edits.column_edits else {}
        self._support = "SupportOrMiss" if feasibility else "Support"
        names = [*search.edits.master, *["feasibility"] * feasibility]
        if feasibility:
            without = [s for s in search.library.statements(names) if s.name == "Support"]
        self._number(configurations)
        self.model = search.open(names, self.data(probes=True), without)
        self.model.fix("z", dict.fromkeys(self._probes, 0))
        self.fixed: dict[int, int] = {}
        """The x that are fixed, by connection."""
        self.bound = math.inf
        """What the last `solve` proved, for the configurations at hand only."""

    def data(self, probes: bool = False) -> dict[str, Any]:
        return model_data.columns(self._net, self._columns | (self._probes if probes else {}))

    def add(self, configurations: Iterable[Configuration]) -> None:
        new = self._number(configurations)
        if new and self._search.edits.affine_columns:
            self.model.add_columns(model_data.columns(self._net, new))
        elif new:
            self.model.set_data(self.data(probes=True))

    def __contains__(self, configuration: Configuration) -> bool:
        return self._search.configurations.get(configuration) in self._columns

    def fix(self, x: Mapping[int, int]) -> None:
        self.fixed.update(x)
        if x:
            self.model.fix("x", {self._net.connection_labels[c]: value for c, value in x.items()})

    @property
    def closed(self) -> frozenset[int]:
        """The connections whose x is fixed at 0."""
        return frozenset(c for c, installed in self.fixed.items() if not installed)

    def switch(self, switching: Switching) -> None:
        self.fix({c: int(c in switching) for c in self._net.choices})

    def relax(self) -> Relaxation | None:
        """Solve the LP. None when it is infeasible."""
        result = self._solve(relax=True)
        if not result.solved:
            return None
        z = {self._configurations[c]: value for c, value in self.model.values("z").items()}
        return Relaxation(result.objective, self._duals(), z, self._x())

    def solve(self, nodes: int, start: Solution | None = None) -> Solution | None:
        """Solve the integer master, within a number of branch-and-bound nodes."""
        label, numbers = self._net.connection_labels, self._search.configurations
        known: dict[str, Values] = {}
        if start and all(configuration in self for configuration in start.z):
            known = {"z": {numbers[c]: n for c, n in start.z.items()}, "y": dict(start.y)}
            known |= {"x": {label[c]: 1 for c in start.x}} if self._net.choices else {}
        result = self._solve(nodes=nodes, start=known, purpose="quick")
        self.bound = -math.inf if result.status == "infeasible" else result.bound
        if not result.solved:
            return None
        self._search.integral |= result.integral and not self._search.edits.column_edits
        z = {self._configurations[c]: n for c, n in self._whole("z").items()}
        x = self._whole("x") if self._net.choices else {}
        installed = frozenset(self._net.connection_number[connection] for connection in x)
        return Solution(result.objective, z, self._whole("y"), installed)

    def solve_with(self, z: Mapping[Configuration, int]) -> Solution | None:
        """The best solution that takes each of these configurations exactly so often."""
        fixed = {self._search.configurations[c]: n for c, n in z.items()}
        self.model.fix("z", fixed)
        solution = self.solve(nodes=100)
        self.model.unfix("z", fixed)
        return solution

    def round(self) -> Solution | None:
        """Fix the z that is closest to its ceiling, solve the LP again, and repeat."""
        fixed: dict[int, int] = {}
        while self._solve(relax=True).solved:
            z = self.model.values("z")
            fractional = [c for c in z if abs(z[c] - round(z[c])) > 10 * TOLERANCE]
            if not fractional:
                self.model.unfix("z", fixed)
                whole = {c: round(z.get(number, 0)) for number, c in self._configurations.items()}
                return self.solve_with(whole)
            c = max(fractional, key=lambda c: z[c] % 1)
            fixed[c] = math.ceil(z[c])
            self.model.fix("z", {c: fixed[c]})
        self.model.unfix("z", fixed)
        return None

    def round_down(self) -> Solution | None:
        """A solution from one LP: the largest z get the wavelengths, and x follows if it can."""
        lp = self.relax()
        if lp is None:
            return None
        z = {c: int(lp.z.get(c, 0) + TOLERANCE) for c in self._configurations.values()}
        spare = round(sum(lp.z.values())) - sum(z.values())
        for configuration in sorted(lp.z, key=lambda c: z[c] - lp.z[c])[:spare]:
            z[configuration] += 1
        return self.solve_with(z)

    def _solve(self, **options: Any) -> Result:
        result = self.model.solve(**options)
        if result.status == "unbounded":
            raise diagnosis.unbounded(self.model.source)
        return result

    def _whole(self, variable: str) -> dict[Any, int]:
        values = self.model.values(variable)
        for key, value in values.items():
            if abs(value - round(value)) > 1e-4 or value < -1e-4:
                raise diagnosis.not_a_count(self.model.source, variable, key, value)
        return {key: round(value) for key, value in values.items() if round(value)}

    def _x(self) -> dict[int, float]:
        values = self.model.values("x") if self._net.choices else {}
        return {self._net.connection_number[label]: value for label, value in values.items()}

    def _number(self, configurations: Iterable[Configuration]) -> dict[int, model_data.Column]:
        new = {}
        for configuration in configurations:
            number = self._search.keep(configuration)
            if number not in self._columns:
                self._configurations[number] = configuration
                self._columns[number] = new[number] = model_data.column(self._net, configuration)
        return new

    def _duals(self) -> Duals:
        if self._probes:
            return self._probed_duals()
        u13 = self.model.duals("Installed") if self._net.choices else {}
        return Duals(
            self.model.duals("Wavelengths").get((), 0.0),
            self.model.duals(self._support),
            {self._net.connection_number[label]: toll for label, toll in u13.items()},
        )

    def _probe_columns(self) -> dict[int, model_data.Column]:
        """An edit gives z further rows or a cost, whose duals (6) knows nothing of.

        So the prices are read from the reduced costs of columns that are fixed at zero: an empty
        one, one for each pair, and one for each connection.
        """
        probes: list[model_data.Column] = [({}, [])]
        probes += (({pair: 1}, []) for pair in self._net.demands)
        probes += (({}, [connection]) for connection in sorted(self._net.choices))
        return dict(enumerate(probes, _PROBE)) if self._search.edits.affine_columns else {}

    def _probed_duals(self) -> Duals:
        costs = self.model.reduced_costs("z")
        empty, u3, u13 = costs.get(_PROBE, 0.0), {}, {}
        for number, (pairs, connections) in self._probes.items():
            if abs(extra := costs.get(number, 0.0) - empty) > 1e-9:
                u3.update(dict.fromkeys(pairs, extra))
                u13.update(dict.fromkeys(connections, -extra))
        return Duals(-empty, u3, u13)


def feasible_without(search: Search, rules: Collection[Statement], relax: bool = True) -> bool:
    """Whether the master may have a solution, over the configurations so far, less some rules."""
    master = Master(search, search.configurations, without=rules)
    with master.model:
        return master.model.solve(relax=relax, nodes=100).status != "infeasible"


def score(search: Search, z: Mapping[Configuration, int], x: Switching | None) -> Solution | None:
    """What the master in use makes of admitted configurations. With x None, it chooses x too."""
    master = Master(search, z)
    with master.model:
        if x is not None:
            master.switch(x)
        solution = None if search.edits.column_edits else master.solve_with(z)
        return solution or master.solve(nodes=100)
