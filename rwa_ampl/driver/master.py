"""The master problem: master.mod, and oas.mod for `oas`, over the configurations known so far."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rwa_ampl.driver.duals import Duals, Sparse
from rwa_ampl.driver.formulation import Formulation
from rwa_ampl.driver.pricing import Column
from rwa_ampl.engines.protocol import Result, Values
from rwa_ampl.modelling import diagnosis, model_data
from rwa_ampl.modelling.dat import Data, merged
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Solution, Switching
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE

SMALL_MIP_NODES = 100
"""The branch-and-bound nodes for a master whose z are fixed or few. Most end at the root."""


@dataclass(frozen=True)
class Relaxation:
    """The solution of the master's LP."""

    value: float
    duals: Duals
    z: Mapping[int, float]
    """The wavelengths of each configuration, by the configuration's number."""
    x: Mapping[str, float]
    """The installed share of each connection, by its name, such as "A>B>C"."""


def paper_columns(net: Network, numbered: Mapping[int, Configuration]) -> Data:
    """Return the data CONFIGS, a and b for some configurations."""
    columns = {number: model_data.coefficients(net, c) for number, c in numbered.items()}
    return model_data.columns(net, columns)


class Master:
    """The restricted master problem, which stays open so that each LP starts from the last basis.

    The paper's master needs only `formulation`. The other arguments extend it:

    after, without  Further models to read, and statements to leave out.
    rewritten       Statements to read with another text.
    data            Further data, which is added to that of the first configurations.
    columns         Returns the data of some numbered configurations.
    separable       Whether a new configuration adds a variable and changes nothing else.
                    If not, the whole model is translated again for each new one.
    prices          Adds the duals of further constraints to those of (2), (3) and (13).
    solution        Adds the values of further variables to an integer solution.
    """

    def __init__(
        self,
        formulation: Formulation,
        configurations: Iterable[Configuration] = (),
        *,
        after: Sequence[str] = (),
        without: Collection[Statement] = (),
        rewritten: Mapping[Statement, str] | None = None,
        data: Data | None = None,
        columns: Callable[[Network, Mapping[int, Configuration]], Data] = paper_columns,
        separable: bool = True,
        prices: Callable[[Master, Duals], Duals] = lambda master, duals: duals,
        solution: Callable[[Master, Solution], Solution] = lambda master, solution: solution,
    ) -> None:
        self.net = formulation.net
        self._columns, self._separable = columns, separable
        self._prices, self._solution = prices, solution
        self.numbers: dict[Configuration, int] = {}
        """The number of each configuration in CONFIGS."""
        self.fixed: dict[int, int] = {}
        """The x that are fixed, by the connection's number."""
        self.free = True
        """Whether `fix` has never been called, so that the converged LP bounds all plans."""
        self.bound = math.inf
        """The bound that the last `solve` proved. It holds for the configurations at hand only."""
        first = merged(columns(self.net, self._number(configurations)), data or {})
        self.model = formulation.open([*formulation.master, *after], first, without, rewritten)

    def add(self, *columns: Column | Configuration) -> None:
        """Give each new configuration a variable z."""
        new = self._number(c.configuration if isinstance(c, Column) else c for c in columns)
        if new and self._separable:
            self.model.add_columns(self._columns(self.net, new))
        elif new:
            self.model.set_data(self.data())

    def data(self) -> Data:
        """Return the data of all configurations at hand."""
        return self._columns(self.net, {number: c for c, number in self.numbers.items()})

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        """Hold some members of a variable at these values from now on."""
        self.free = False
        if variable == "x":
            self.fixed.update((self.net.connection_number[c], round(n)) for c, n in values.items())
        self.model.fix(self.model.source.spelled(variable), values)

    def switch(self, switching: Switching) -> None:
        """Fix every x, at 1 for these connections and at 0 for the others."""
        if self.net.choices:
            label = self.net.connection_labels
            self.fix("x", {label[c]: int(c in switching) for c in self.net.choices})

    def values(self, variable: str) -> Values:
        """Return a variable's values in the last solution."""
        return Sparse(self.model.values(self.model.source.spelled(variable)))

    def duals(self, constraint: str) -> Values:
        """Return a constraint's duals in the last LP. They are 0 if it was left out."""
        source = self.model.source
        if constraint not in source.declared:
            return Sparse()
        return Sparse(self.model.duals(source.spelled(constraint)))

    def relax(self) -> Relaxation | None:
        """Solve the LP. Return None if it is infeasible."""
        result = self._solve(relax=True)
        if not result.solved:
            return None
        duals = Duals(
            u2=self.duals("Wavelengths")[()],
            u3=self.duals("Support"),
            u13=self.duals("Installed") if self.net.choices else Sparse(),
            closed=frozenset(c for c, installed in self.fixed.items() if not installed),
        )
        x = self.values("x") if self.net.choices else Sparse()
        return Relaxation(result.objective, self._prices(self, duals), self.values("z"), x)

    def solve(self, nodes: int, start: Solution | None = None) -> Solution | None:
        """Solve in integers within a number of branch-and-bound nodes, from a known solution."""
        known: dict[str, Values] = {}
        if start and all(configuration in self.numbers for configuration in start.z):
            known["z"] = {self.numbers[c]: copies for c, copies in start.z.items()}
            known["y"] = model_data.by_pair(start.y)
            if self.net.choices:
                known["x"] = {self.net.connection_labels[c]: 1 for c in start.x}
        result = self._solve(nodes=nodes, start=known, purpose="quick")
        self.bound = -math.inf if result.status == "infeasible" else result.bound
        if not result.solved:
            return None
        configurations = list(self.numbers)
        z = {configurations[number - 1]: copies for number, copies in self._counts("z").items()}
        y = {Service(*pair): count for pair, count in self._counts("y").items()}
        x = self._counts("x") if self.net.choices else {}
        installed = frozenset(self.net.connection_number[connection] for connection in x)
        return self._solution(self, Solution(result.objective, z, y, installed, result.integral))

    def solve_with(self, z: Mapping[Configuration, int]) -> Solution | None:
        """Return the best solution that takes each of these configurations exactly so often."""
        fixed = {self.numbers[c]: copies for c, copies in z.items()}
        self.model.fix("z", fixed)
        solution = self.solve(SMALL_MIP_NODES)
        self.model.unfix("z", fixed)
        return solution

    def round_down(self) -> Solution | None:
        """Round the LP's z down, and give the freed wavelengths to the largest fractional parts."""
        lp = self.relax()
        if lp is None:
            return None
        z = {number: int(lp.z[number] + TOLERANCE) for number in self.numbers.values()}
        for kind in range(len(self.net.classes)):
            used = [n for c, n in self.numbers.items() if c.wavelength_class == kind and lp.z[n]]
            freed = round(sum(lp.z[n] - z[n] for n in used))
            for number in sorted(used, key=lambda n: z[n] - lp.z[n])[:freed]:
                z[number] += 1
        return self.solve_with({c: z[number] for c, number in self.numbers.items()})

    def _number(self, configurations: Iterable[Configuration]) -> dict[int, Configuration]:
        """Number the configurations that are new, and return them."""
        new = [c for c in dict.fromkeys(configurations) if c not in self.numbers]
        numbered = dict(enumerate(new, len(self.numbers) + 1))
        self.numbers.update((c, number) for number, c in numbered.items())
        return numbered

    def _solve(self, **options: Any) -> Result:
        result = self.model.solve(**options)
        if result.status == "unbounded":
            raise diagnosis.unbounded(self.model.source)
        return result

    def _counts(self, variable: str) -> dict[Any, int]:
        """Return a variable's nonzero values. Raise if an edit left one fractional or negative."""
        values = self.values(variable)
        for key, value in values.items():
            if abs(value - round(value)) > INTEGRALITY or value < -INTEGRALITY:
                raise diagnosis.not_a_count(self.model.source, variable, key, value)
        return {key: round(value) for key, value in values.items() if round(value)}
