"""The published method: column generation, Algorithm 1 for `oas`, then the integer master."""

from __future__ import annotations

import math

from rwa_ampl.solving import events
from rwa_ampl.solving.column_generation import ColumnGeneration, Effort
from rwa_ampl.solving.master import Master, Relaxation
from rwa_ampl.solving.pricing import LARGEST, Pricing
from rwa_ampl.solving.proposals import Proposer
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.rules import SwitchingRules
from rwa_ampl.solving.search import TOLERANCE, Search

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


def algorithm_1(
    search: Search,
    master: Master,
    generation: ColumnGeneration,
    proposer: Proposer,
    lp: Relaxation | None,
) -> None:
    """Round the largest fractional x, generate columns again, and repeat until none is left."""
    rules, routing = SwitchingRules(search), Routing(search)
    while lp and (
        fractional := [c for c, x in lp.x.items() if 10 * TOLERANCE < x < 1 - 10 * TOLERANCE]
    ):
        x = lp.x
        connection = max(fractional, key=lambda c: round(x[c], 9))
        nearest = int(x[connection] >= 0.5 - TOLERANCE)
        # Plain rounding can leave (14) and (15) with no solution. Then round the other way.
        to = nearest if rules.allow({**master.fixed, connection: nearest}) else 1 - nearest
        events.rounding(search, connection, x[connection], to, forced=to != nearest)
        master.fix({connection: to})

        # The new LP is worth no more than the last one, nor than its relaxation by routing.mod.
        # Reaching either value proves it optimal, and saves the call to exact pricing.
        ceiling = min(lp.value if generation.converged else math.inf, routing.ceiling(master.fixed))
        proposer.learn(routing.routes)
        lp = generation.run(master, ceiling)
    if lp:
        master.switch(frozenset(c for c, x in lp.x.items() if x > 0.5))
