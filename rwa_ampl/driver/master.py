"""The master problem: master.mod, and oas.mod for `oas`, over the configurations known so far."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.driver.pricing import Column, Duals, Sparse
from rwa_ampl.engines.protocol import Result, Values
from rwa_ampl.modelling import diagnosis, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Solution, Switching
from rwa_ampl.problem.network import Service
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE


@dataclass(frozen=True)
class Relaxation:
    """The solution of the master's LP."""

    value: float
    duals: Duals
    z: Mapping[int, float]
    """By the configuration's number."""
    x: Mapping[str, float]
    """By connection, such as "A>B>C"."""


class Master:
    def __init__(
        self,
        formulation: Formulation,
        configurations: Iterable[Configuration] = (),
        after: Sequence[str] = (),
        without: Collection[Statement] = (),
    ) -> None:
        """`after` are further models to read, and `without` statements to leave out."""
        self.net = formulation.net
        self.numbers: dict[Configuration, int] = {}
        """The members of CONFIGS."""
        self.fixed: dict[int, int] = {}
        """The x that are fixed, by the connection's number."""
        self.bound = math.inf
        """What the last `solve` proved, for the configurations at hand only."""
        data = self._columns(self._number(configurations))
        self.model = formulation.open([*formulation.master, *after], data, without)

    def add(self, *columns: Column | Configuration) -> None:
        """Give each new configuration a variable z."""
        found = (c.configuration if isinstance(c, Column) else c for c in columns)
        if new := self._number(found):
            self._extend(new)

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        """Hold some members of a variable at these values from now on."""
        if variable == "x":
            self.fixed.update((self.net.connection_number[c], round(n)) for c, n in values.items())
        self.model.fix(variable, values)

    def switch(self, switching: Switching) -> None:
        """Fix every x."""
        if self.net.choices:
            label = self.net.connection_labels
            self.fix("x", {label[c]: int(c in switching) for c in self.net.choices})

    def values(self, variable: str) -> Values:
        """A variable in the last solution."""
        return Sparse(self.model.values(variable))

    def duals(self, constraint: str) -> Values:
        """A constraint's duals in the last LP."""
        return Sparse(self.model.duals(constraint))

    def relax(self) -> Relaxation | None:
        """Solve the LP. None when it is infeasible."""
        result = self._solve(relax=True)
        if not result.solved:
            return None
        x = self.values("x") if self.net.choices else Sparse()
        return Relaxation(result.objective, self._prices(), self.values("z"), x)

    def solve(self, nodes: int, start: Solution | None = None) -> Solution | None:
        """Solve in integers, within a number of branch-and-bound nodes."""
        known: dict[str, Values] = {}
        if start and all(configuration in self.numbers for configuration in start.z):
            known["z"] = {self.numbers[c]: copies for c, copies in start.z.items()}
            known["y"] = model_data.by_pair(start.y)
            if self.net.choices:
                known["x"] = {self.net.connection_labels[c]: 1 for c in start.x}
        result = self._solve(nodes=nodes, start=known, purpose="quick")
        self.bound = -math.inf if result.status == "infeasible" else result.bound
        return self._solution(result) if result.solved else None

    def solve_with(self, z: Mapping[Configuration, int]) -> Solution | None:
        """The best solution that takes each of these configurations exactly so often."""
        fixed = {self.numbers[c]: copies for c, copies in z.items()}
        self.model.fix("z", fixed)
        solution = self.solve(nodes=100)
        self.model.unfix("z", fixed)
        return solution

    def round(self) -> Solution | None:
        """Fix the z that is closest to its ceiling, solve the LP again, and repeat."""
        fixed: dict[int, int] = {}
        while self._solve(relax=True).solved:
            z = self.values("z")
            fractional = [c for c in z if abs(z[c] - round(z[c])) > 10 * TOLERANCE]
            if not fractional:
                self.model.unfix("z", fixed)
                return self.solve_with({c: round(z[number]) for c, number in self.numbers.items()})
            c = max(fractional, key=lambda c: z[c] % 1)
            fixed[c] = math.ceil(z[c])
            self.model.fix("z", {c: fixed[c]})
        self.model.unfix("z", fixed)
        return None

    def _number(self, configurations: Iterable[Configuration]) -> dict[int, Configuration]:
        """Number those that are new, and return them."""
        new = [c for c in dict.fromkeys(configurations) if c not in self.numbers]
        numbered = dict(enumerate(new, len(self.numbers) + 1))
        self.numbers.update((c, number) for number, c in numbered.items())
        return numbered

    def _columns(self, numbered: Mapping[int, Configuration]) -> Data:
        """The data CONFIGS, a and b."""
        columns = {number: model_data.column(self.net, c) for number, c in numbered.items()}
        return model_data.columns(self.net, columns)

    def _extend(self, new: Mapping[int, Configuration]) -> None:
        self.model.add_columns(self._columns(new))

    def _prices(self) -> Duals:
        """The duals of (2), (3) and (13)."""
        return Duals(
            u2=self.duals("Wavelengths")[()],
            u3=self.duals("Support"),
            u13=self.duals("Installed") if self.net.choices else Sparse(),
            closed=frozenset(c for c, installed in self.fixed.items() if not installed),
        )

    def _solve(self, **options: Any) -> Result:
        result = self.model.solve(**options)
        if result.status == "unbounded":
            raise diagnosis.unbounded(self.model.source)
        return result

    def _solution(self, result: Result) -> Solution:
        configurations = list(self.numbers)
        z = {configurations[number - 1]: copies for number, copies in self._whole("z").items()}
        x = self._whole("x") if self.net.choices else {}
        y = {Service(*pair): count for pair, count in self._whole("y").items()}
        installed = frozenset(self.net.connection_number[connection] for connection in x)
        return Solution(result.objective, z, y, installed, result.integral)

    def _whole(self, variable: str) -> dict[Any, int]:
        values = self.values(variable)
        for key, value in values.items():
            if abs(value - round(value)) > INTEGRALITY or value < -INTEGRALITY:
                raise diagnosis.not_a_count(self.model.source, variable, key, value)
        return {key: round(value) for key, value in values.items() if round(value)}
