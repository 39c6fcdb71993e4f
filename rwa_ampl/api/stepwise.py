"""`formulate`: the master and pricing of `--method paper`, for a loop of your own.

The two classes here wrap the driver's `Master` and `Pricing`. They add errors for a user's
mistakes, phase 1 where it is needed, and the bookkeeping that gives the final plan its bound.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rwa_ampl.api import solving
from rwa_ampl.driver import method
from rwa_ampl.driver.column_generation import Iteration
from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.master import Relaxation
from rwa_ampl.driver.pricing import Column
from rwa_ampl.engines.protocol import Values
from rwa_ampl.errors import InputError
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.source import OWN
from rwa_ampl.planning import display
from rwa_ampl.planning.paper import Paper
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.problem.configuration import Configuration, Solution
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.problem.plan import Plan
from rwa_ampl.speedups.generation import ColumnGeneration
from rwa_ampl.speedups.integer_master import integer_master
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.filling import fill
from rwa_ampl.variants.master import first_columns, open_master
from rwa_ampl.variants.pricing import open_pricing


class StepMaster:
    """The master problem. Whatever is not defined here comes from the driver's `Master`."""

    feasibility = False
    """Whether this is the master of phase 1. It never is: `relax` runs that phase itself."""

    def __init__(self, context: RunContext, new_incumbent: Callable[[], Incumbent]) -> None:
        self._context, self._new_incumbent = context, new_incumbent
        context.net.chain_arcs.complete()  # pricing finds configurations, and no chains
        self._master = open_master(context, first_columns(context))
        self._last: Relaxation | None = None
        self._forget_bounds()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._master, name)

    @property
    def last(self) -> Relaxation | None:
        """A copy of the last LP, while nothing is fixed."""
        return self._in_user_scale(self._last) if self._last and self._master.free else None

    @property
    def paper(self) -> Paper:
        """The whole method on this master. Its `run` does what a loop of your own would."""
        return Paper(self._context, self.record, self._master)

    def relax(self) -> Relaxation:
        """Solve the LP over the configurations added so far."""
        lp = self._master.relax()
        if lp is None:
            self.generation.restore_feasibility(self._master)
            lp = self._master.relax()
        if lp is None:
            raise InputError(
                "The master's LP has no solution with these variables fixed. "
                "Fix the last one at another value: a later `fix` replaces an earlier one."
            )
        self._last = lp
        return self._in_user_scale(lp)

    def add(self, *columns: Column | Configuration) -> None:
        """Give each new configuration a variable z."""
        self._master.add(*columns)
        self.record.keep(self._master.numbers)

    def reduced_cost(self, column: Column) -> float:
        """Return a column's reduced cost in the last LP, whichever duals it was priced at."""
        if self._last is None:
            raise InputError("There is no LP yet to give a reduced cost. Call `relax` first.")
        duals = self._last.duals.times(self._context.edits.unit)
        return duals.reduced_cost(self._context.net, column.configuration)

    def fix(self, variable: str, values: Mapping[Any, float]) -> None:
        """Hold some members of a variable at these values from now on."""
        net = self._context.net
        display.require(self._master.model.source, variable, ("var",))
        members: dict[str, set[Any]] = {"x": {net.connection_labels[c] for c in net.choices}}
        members |= {
            "y": {service.pair for service in net.requests},
            "z": set(self._master.numbers.values()),
        }
        for key in values:
            if key not in members.get(variable, [key]):
                example = min(members[variable], default=None)
                raise InputError(
                    f"{variable} has no member {key!r}. One that it has is {example!r}."
                )
        self._master.fix(self._master.model.source.as_users_mean(variable), values)

    def set(self, parameter: str, value: float | Mapping[Any, float]) -> None:
        """Give a parameter of the variant's master a new value, or new values by index.

        That makes it another problem, so the bounds that were proven before are forgotten.
        """
        library, edits = self._context.library, self._context.edits
        taken = {s.name for s in library.statements(edits.pricing)}
        taken |= {word for name in edits.master for s in library[name].data for word in s.tokens}
        settable = [
            s.name
            for s in library.added(edits.master)
            if s.kind == "param" and s.awaits_data and s.name not in taken
            if "CONFIGS" not in s.tokens
        ]
        if parameter not in settable:
            raise InputError(
                f"{parameter!r} cannot be set. Declare it in the master alone, with a default and "
                f"no data, as in `param weight default 1;`. This master has "
                f"{', '.join(settable) or 'no such parameter'}."
            )
        if isinstance(value, Mapping):
            data: Data = {OWN + parameter: {key: float(number) for key, number in value.items()}}
        else:
            data = {OWN + parameter: float(value)}
        self._master.model.set_data(data)
        self._context.traffic.update(data)  # for the models that check the plan
        self._forget_bounds()

    def values(self, variable: str) -> Values:
        """Return a variable's values in the last solution."""
        display.require(self._master.model.source, variable, ("var",))
        return self._master.values(self._master.model.source.as_users_mean(variable))

    def duals(self, constraint: str) -> Values:
        """Return a constraint's duals in the last LP."""
        display.require(self._master.model.source, constraint, ("constraint",))
        return display.duals(self._context, self._master, constraint)

    def round(self) -> Solution | None:
        """Return an integer solution from rounding z, without branching."""
        return method.round_wavelengths(self._master, self._master.relax)

    def plan(self) -> Plan:
        """Solve in integers over the configurations added so far, and return the verified plan."""
        context, incumbent, master = self._context, self.record, self._master
        incumbent.best = None  # an earlier plan need not keep to what has been fixed since
        integer_master(context, incumbent, master, method.MASTER_NODES, mend=master.free)
        if incumbent.best is None:
            raise InputError(
                "The master has no solution in whole numbers over these configurations. "
                "Add more, or fix fewer variables."
            )
        if master.free:
            fill(context, incumbent)
        plan = verified_plan(context, incumbent, incumbent.best, "paper", stopped=False)
        return replace(plan, seconds=context.engine.elapsed)

    def price(self, duals: Duals, nodes: int | None = None) -> Column:
        """Solve pricing. That proves a bound only at exactly the duals of the last LP."""
        last, unit, pricing = self._last, self._context.edits.unit, self.generation.pricing
        if last and self._master.free and duals == last.duals.times(unit):
            column = pricing.solve(last.duals, nodes)
            self.generation.prove(Iteration(0, last, (), column.bound))
        else:
            column = pricing.solve(duals.times(1 / unit), nodes)
        return replace(column, reduced_cost=column.reduced_cost * unit, bound=column.bound * unit)

    def _in_user_scale(self, lp: Relaxation) -> Relaxation:
        """Return a copy of an LP in the user's scale, so that changing it cannot spoil a bound."""
        unit = self._context.edits.unit
        return replace(lp, value=lp.value * unit, duals=lp.duals.times(unit))

    def _forget_bounds(self) -> None:
        self.record = self._new_incumbent()
        """The `Incumbent` that holds this master's best solution and bound."""
        self.record.keep(self._master.numbers)
        self.generation = ColumnGeneration(self._context, self.record)
        self._last = None


class StepPricing:
    """The pricing problem. Whatever is not defined here comes from the driver's `Pricing`."""

    def __init__(self, context: RunContext, master: StepMaster) -> None:
        self._context, self.master = context, master
        self.has_trimmed = False
        """Whether `admit` has ever taken routes out of a configuration."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self.master.generation.pricing, name)

    def solve(self, duals: Duals, nodes: int | None = None) -> Column:
        """Return the best configuration at any duals, or the best within so many nodes."""
        return self.master.price(duals, nodes)

    def restricted(self, duals: Duals, routes: Iterable[Route]) -> Configuration:
        """Return the best configuration in which each pair keeps to the arcs of given routes."""
        pricing = open_pricing(self._context, routes=routes)
        return pricing.solve(duals.times(1 / self._context.edits.unit)).configuration

    def admit(
        self, proposal: Configuration, worth: Mapping[Service, float] | None = None
    ) -> Configuration:
        """Return as much of a configuration as the pricing model in use allows."""
        admitted = self._context.feasibility.admit(proposal, worth)
        self.has_trimmed |= admitted.routes != proposal.routes
        return admitted


@dataclass(frozen=True)
class Models:
    """The master and the pricing problem that `formulate` opens."""

    master: StepMaster
    pricing: StepPricing


@contextlib.contextmanager
def formulate(
    instance: Instance | solving.File, problem: str = "an", **options: Any
) -> Iterator[Models]:
    """Open the master, with no configuration yet, and the pricing problem.

    The keywords are `models`, `engine`, `solver`, `wavelengths`, `cover_ports`, `keep` and `seed`,
    as in `solve`. docs/paper-method.md has the loop.
    """
    checked = solving.Options(problem=problem, **options)
    with solving.started(checked) as engine:
        context = solving.prepare(instance, checked, engine)
        master = StepMaster(context, lambda: solving.new_incumbent(context, checked))
        yield Models(master, StepPricing(context, master))
