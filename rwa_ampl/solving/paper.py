"""The published method: column generation, Algorithm 1 for `oas`, then the integer master."""

from __future__ import annotations

import math
from collections.abc import Mapping

from rwa_ampl.solving import events
from rwa_ampl.solving.closing import solve_listed
from rwa_ampl.solving.column_generation import ColumnGeneration, Effort
from rwa_ampl.solving.master import Master, Relaxation
from rwa_ampl.solving.pricing import LARGEST, Pricing
from rwa_ampl.solving.proposals import Proposer
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.rules import SwitchingRules
from rwa_ampl.solving.search import Search

_WHOLE = 1e-4  # an x this close to 0 or 1 is not fractional
_NODES = 200  # for the integer master, which branching alone would seldom close


def solve(search: Search) -> None:
    pricing = Pricing(search)
    proposer = Proposer(search, pricing)
    # Where exact pricing cannot fit, the scheme runs without it and proves no bound.
    effort = Effort(exact_calls=math.inf if pricing.size <= LARGEST else 0)
    generation = ColumnGeneration(search, pricing, proposer, effort)
    master = Master(search, [])

    lp = generation.run(master)
    if lp and search.net.choices:
        algorithm_1(search, master, generation, proposer, lp)
    search.phase("integer master")
    search.offer(master.round())
    if not search.done:
        search.offer(master.solve(_NODES, start=search.best))
    if search.best is None:  # an edit can rule out every plan that these configurations make
        solve_listed(search, pricing)


def algorithm_1(
    search: Search,
    master: Master,
    generation: ColumnGeneration,
    proposer: Proposer,
    lp: Relaxation | None,
) -> None:
    """Round the largest fractional x, generate columns again, and repeat until none is left."""
    rules, routing = SwitchingRules(search), Routing(search)
    while lp:
        x = _optimal_x(search, rules, master, lp)
        fractional = [c for c in x if _WHOLE < x[c] < 1 - _WHOLE]
        if not fractional:
            master.switch(frozenset(c for c in x if x[c] > 0.5))
            return
        connection = max(fractional, key=lambda c: round(x[c], 5))
        nearest = int(x[connection] >= 0.5 - _WHOLE)
        # Plain rounding can leave (14) and (15) with no solution. Then round the other way.
        to = nearest if rules.allow({**master.fixed, connection: nearest}) else 1 - nearest
        events.rounding(search, connection, x[connection], to, forced=to != nearest)
        master.fix({connection: to})

        # The new LP is worth no more than the last one, nor than its relaxation by routing.mod.
        # Reaching either value proves it optimal, and saves the call to exact pricing.
        ceiling = min(lp.value if generation.converged else math.inf, routing.ceiling(master.fixed))
        proposer.learn(routing.routes)
        lp = generation.run(master, ceiling)


def _optimal_x(
    search: Search, rules: SwitchingRules, master: Master, lp: Relaxation
) -> Mapping[int, float]:
    """Of the LP's many optimal x, one that spends each budget on the most used connections.

    A solver tends to return x = load / W. That is below one half even on a node's busiest
    connection, which Algorithm 1 would then close first.
    """
    net = search.net
    least: dict[int, float] = {}
    for configuration, z in lp.z.items():
        for connection in set(net.chosen(configuration)):
            least[connection] = least.get(connection, 0.0) + z / net.wavelengths
    return (rules.stock and rules.spread(least, master.fixed)) or lp.x
