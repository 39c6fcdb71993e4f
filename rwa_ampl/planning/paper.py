"""The published method: column generation, Algorithm 1 for `oas`, then the integer master."""

from __future__ import annotations

import math
from collections.abc import Mapping

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.driver.algorithm_1 import round_connections
from rwa_ampl.driver.master import Relaxation
from rwa_ampl.heuristic.tuning import LARGEST_PRICING
from rwa_ampl.planning.tuning import MASTER_NODES
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups import events
from rwa_ampl.speedups.generation import Effort, Generation
from rwa_ampl.speedups.heuristic_pricing import Proposer
from rwa_ampl.speedups.integer_master import integer_master, solve_listed
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import EditedMaster, first_columns
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.switching_rules import SwitchingRules


class Paper:
    """The master and pricing of one run, and the three steps that are taken with them."""

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        master: EditedMaster | None = None,
        pricing: EditedPricing | None = None,
    ) -> None:
        self._context, self._incumbent = context, incumbent
        self.pricing = pricing or EditedPricing(context)
        self._proposer = Proposer(context, self.pricing)
        # Where exact pricing cannot fit, the scheme runs without it and proves no bound.
        effort = Effort(exact_calls=math.inf if self.pricing.size <= LARGEST_PRICING else 0)
        self.generation = Generation(context, incumbent, self.pricing, self._proposer, effort)
        self.master = master or EditedMaster(context)
        self.master.add(*first_columns(context))

    def run(self) -> None:
        lp = self.generation.run(self.master)
        if lp and self._context.net.choices:
            self._algorithm_1(lp)
        self.integer_master()
        if self._incumbent.best is None:  # an edit can rule out every plan of these configurations
            solve_listed(self._context, self._incumbent, self.pricing)

    def integer_master(self, mend: bool = True) -> None:
        integer_master(self._context, self._incumbent, self.master, MASTER_NODES, mend)

    def _algorithm_1(self, first: Relaxation) -> None:
        net, master = self._context.net, self.master
        rules, routing = SwitchingRules(self._context), RoutingLP(self._context)

        def generate(last: Relaxation) -> Relaxation | None:
            # The new LP is worth no more than the last one, nor than its relaxation by routing.mod.
            # Reaching either value proves it optimal, and saves the call to exact pricing.
            before = last.value if self.generation.converged else math.inf
            ceiling = min(before, routing.ceiling(master.fixed))
            self._proposer.learn(routing.routes)
            return self.generation.run(master, ceiling)

        def allowed(connection: str, value: int) -> bool:
            return rules.allow({**master.fixed, net.connection_number[connection]: value})

        steps = round_connections(
            master, first, generate, allowed, lambda lp: self._optimal_x(rules, lp)
        )
        for step in steps:
            connection = net.connection_number[step.connection]
            events.rounding(self._incumbent, net, connection, step.value, step.to, step.forced)

    def _optimal_x(self, rules: SwitchingRules, lp: Relaxation) -> Mapping[str, float]:
        """Of the LP's many optimal x, one that spends each budget on the most used connections.

        A solver tends to return x = load / W. That is below one half even on a node's busiest
        connection, which Algorithm 1 would then close first.
        """
        net, configurations = self._context.net, list(self.master.numbers)
        least: dict[int, float] = {}
        for number, z in lp.z.items():
            for connection in set(net.chosen(configurations[number - 1])):
                least[connection] = least.get(connection, 0.0) + z / net.wavelengths
        x = rules.spread(least, self.master.fixed) if rules.stock else None
        return {net.connection_labels[c]: value for c, value in x.items()} if x else lp.x
