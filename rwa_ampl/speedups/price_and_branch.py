"""Price and branch: column generation within a limited effort, and then the integer master.

The default method ends with this when its plan has not met the bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from rwa_ampl.driver.duals import Duals
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.flows import AFFORDABLE_PRICING, SMALL_PRICING
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route
from rwa_ampl.speedups.generation import ColumnGeneration, Effort
from rwa_ampl.speedups.integer_master import integer_master, solve_listed
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import open_master
from rwa_ampl.variants.pricing import LARGEST_PRICING, open_pricing

USUAL_EFFORT = Effort(iterations=100, exact_calls=3, nodes=50)
"""The tail of column generation is long, and what it gains comes early."""
SMALL_NETWORK_EFFORT = Effort(iterations=1000, exact_calls=1000, nodes=5000)
"""Where exact pricing takes milliseconds, column generation may run to its end."""


def price_and_branch(
    context: RunContext, incumbent: Incumbent, routes: Iterable[Route] = ()
) -> None:
    """Generate columns from the incumbent's and from good routes, then solve in integers."""
    generation = ColumnGeneration(context, incumbent, routes)
    base = SMALL_NETWORK_EFFORT if generation.pricing.size <= SMALL_PRICING else USUAL_EFFORT
    times = incumbent.effort
    generation.effort = Effort(base.iterations * times, base.exact_calls * times, base.nodes)
    if not is_affordable(context, incumbent) and math.isfinite(incumbent.bound):
        generation.effort.exact_calls = 0
    master = open_master(context, incumbent.configurations)
    with master.model:
        if generation.run(master, until_done=True) and not incumbent.done:
            integer_master(context, incumbent, master, (base.nodes or 0) * times)
    if not incumbent.done:
        solve_listed(context, incumbent)


def is_affordable(context: RunContext, incumbent: Incumbent) -> bool:
    """Return whether a few nodes of exact pricing fit the effort that the run may spend."""
    return flows.size(context.net) <= min(AFFORDABLE_PRICING * incumbent.effort, LARGEST_PRICING)


def largest_reduced_cost(context: RunContext, incumbent: Incumbent, duals: Duals) -> float:
    """Return an upper bound on the reduced costs, or infinity if pricing would take too long."""
    if not is_affordable(context, incumbent):
        return math.inf
    return open_pricing(context).solve(duals, USUAL_EFFORT.nodes).bound
