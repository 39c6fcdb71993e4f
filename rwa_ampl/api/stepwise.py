"""`formulate`: the master and pricing of `--method paper`, for a loop of your own."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rwa_ampl.api import solving
from rwa_ampl.driver.column_generation import Iteration
from rwa_ampl.driver.master import Relaxation
from rwa_ampl.driver.pricing import Column, Duals
from rwa_ampl.engines.protocol import Values
from rwa_ampl.errors import InputError
from rwa_ampl.planning import display
from rwa_ampl.planning.paper import Paper
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.problem.configuration import Configuration
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.filling import fill
from rwa_ampl.variants.master import EditedMaster
from rwa_ampl.variants.pricing import EditedPricing


class StepMaster(EditedMaster):
    """The master, with errors for mistakes, phase 1 where it is needed, and `plan`."""

    paper: Paper
    incumbent: Incumbent
    last: Relaxation | None = None
    """The last LP, while it is the LP of every plan: nothing has been fixed."""
    _free = True

    def relax(self) -> Relaxation:
        """Solve the LP over the configurations added so far."""
        lp = super().relax()
        if lp is None:
            self.paper.generation.restore_feasibility(self)
            lp = super().relax()
        if lp is None:
            raise InputError(
                "The master's LP has no solution with these variables fixed. "
                "Fix the last one at another value: a later `fix` replaces an earlier one."
            )
        self.last = lp if self._free else None
        return lp

    def add(self, *columns: Column | Configuration) -> None:
        super().add(*columns)
        self.incumbent.keep(self.numbers)

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        display.require(self.model.source, variable, ("var",))
        members = {"x": {self.net.connection_labels[c] for c in self.net.choices}}
        members |= {"y": set(self.net.demands), "z": set(self.numbers.values())}  # type: ignore[arg-type]
        for key in values:
            if key not in members.get(variable, [key]):
                example = min(members[variable], default=None)
                raise InputError(
                    f"{variable} has no member {key!r}. One that it has is {example!r}."
                )
        self._free, self.last = False, None
        super().fix(variable if variable == "x" else self.model.source.spelled(variable), values)

    def values(self, variable: str) -> Values:
        display.require(self.model.source, variable, ("var",))
        return super().values(variable)

    def duals(self, constraint: str) -> Values:
        display.require(self.model.source, constraint, ("constraint",))
        return super().duals(constraint)

    def plan(self) -> Plan:
        """Solve in integers over the configurations added so far, and return the verified plan."""
        context, incumbent = self._context, self.incumbent
        incumbent.best = None  # an earlier plan need not keep to what has been fixed since
        self.paper.integer_master(mend=self._free)
        if incumbent.best is None:
            raise InputError(
                "The master has no solution in whole numbers over these configurations. "
                "Add more, or fix fewer variables."
            )
        if self._free:
            fill(context, incumbent)
        plan = verified_plan(context, incumbent, incumbent.best, "paper", stopped=False)
        return replace(plan, seconds=round(time.monotonic() - context.engine.started, 3))


class StepPricing(EditedPricing):
    """Pricing that passes on what it proves, so that the plan has its bound."""

    master: StepMaster

    def solve(self, duals: Duals, nodes: int | None = None) -> Column:
        column, master = super().solve(duals, nodes), self.master
        if master.last and master.last.duals is duals:
            master.paper.generation.prove(Iteration(0, master.last, (), column.bound))
        return column


@dataclass(frozen=True)
class Models:
    master: StepMaster
    pricing: StepPricing


@contextlib.contextmanager
def formulate(
    instance: Instance | solving.File, problem: str = "an", **options: Any
) -> Iterator[Models]:
    """Open the master, with no configuration yet, and the pricing problem.

    The keywords are `models`, `engine`, `solver`, `wavelengths`, `cover_ports`, `keep` and `seed`,
    as in `solve`. docs/solving.md has the loop.
    """
    checked = solving.Options(problem=problem, **options)
    with solving.started(checked) as engine:
        context = solving.prepare(instance, checked, engine)
        yield _models(context, solving.new_incumbent(context, checked))


def _models(context: RunContext, incumbent: Incumbent) -> Models:
    master, pricing = StepMaster(context), StepPricing(context)
    master.incumbent, pricing.master = incumbent, master
    master.paper = Paper(context, incumbent, master, pricing)
    return Models(master, pricing)
