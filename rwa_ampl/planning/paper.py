"""`--method paper`: the driver's method, with the run's edited models and the speed-ups."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.driver.algorithm_1 import Rounding
from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.driver.method import MASTER_NODES, paper_method
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups import events
from rwa_ampl.speedups.generation import ColumnGeneration
from rwa_ampl.speedups.integer_master import solve_all_lit, solve_listed
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import first_columns, open_master
from rwa_ampl.variants.switching_rules import SwitchingRules

BRANCHING_COLUMNS = 150
"""Over more configurations, branching takes longer than all else, and seldom beats the dive."""


def by_paper(context: RunContext, incumbent: Incumbent) -> None:
    """Run the published method, and hand its solutions and bounds to the incumbent."""
    refuse_shortfall(context)
    Paper(context, incumbent).run()


class Paper:
    """One run of the driver's `paper_method`, with the callbacks that speed it up."""

    def __init__(
        self, context: RunContext, incumbent: Incumbent, master: Master | None = None
    ) -> None:
        self._context, self._incumbent = context, incumbent
        self._generation = ColumnGeneration(context, incumbent)
        self._master = master or open_master(context, first_columns(context))
        self._ceiling = math.inf
        """The value of the last LP that was proven optimal. Fixing an x cannot raise it."""

    def run(self) -> None:
        context, incumbent = self._context, self._incumbent
        steps = paper_method(
            self._master,
            self._generate,
            allowed=lambda: self._rules.allow(self._master.fixed),
            optimal_x=self._optimal_x,
            relax=self._after_rounding,
        )
        with incumbent.trace.timing("master"):
            for step in steps:
                if isinstance(step, Rounding):
                    events.rounding(incumbent, context.net, step)
                else:
                    incumbent.offer(step)
                    if incumbent.done or not self._worth_branching():
                        break
            solve_all_lit(context, incumbent, MASTER_NODES)
            # Under an edit, the plans of the generated configurations may all be poor, or none.
            if incumbent.best is None or (
                context.edits.may_refuse(context.net) and not incumbent.done
            ):
                solve_listed(context, incumbent)

    def _generate(self) -> Relaxation | None:
        """Run column generation, which can stop as soon as the LP reaches a known upper bound."""
        if self._master.fixed:
            self._ceiling = min(self._ceiling, self._routing.ceiling(self._master.fixed))
        lp = self._generation.run(self._master, self._ceiling)
        if lp and self._generation.converged:
            self._ceiling = lp.value
        return lp

    def _after_rounding(self) -> Relaxation | None:
        """Solve the LP once a z is fixed, with a few new columns for the traffic that is left."""
        self._incumbent.phase("integer master")
        return self._generation.refresh(self._master)

    def _worth_branching(self) -> bool:
        """Return whether branch and bound is likely to pay for its time."""
        is_small = len(self._master.numbers) <= BRANCHING_COLUMNS
        has_time_limit = self._context.engine.deadline is not None
        return is_small or has_time_limit or not self._context.edits.stock_traffic

    def _optimal_x(self, lp: Relaxation) -> Mapping[str, float]:
        """Return an optimal x that spends each node's budget on its busiest connections.

        A solver tends to return x = load / W. That is below one half even on a node's busiest
        connection, which Algorithm 1 would then close first.
        """
        net, configurations = self._context.net, list(self._master.numbers)
        least: dict[int, float] = {}
        for number, z in lp.z.items():
            for connection in set(net.chosen(configurations[number - 1])):
                least[connection] = least.get(connection, 0.0) + z / net.wavelengths
        x = self._rules.spread(least, self._master.fixed) if self._rules.stock else None
        return {net.connection_labels[c]: value for c, value in x.items()} if x else lp.x

    @cached_property
    def _rules(self) -> SwitchingRules:
        return SwitchingRules(self._context)

    @cached_property
    def _routing(self) -> RoutingLP:
        return RoutingLP(self._context)
