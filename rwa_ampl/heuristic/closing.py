"""When the dive leaves a gap: lower the bound by pricing, and go on with column generation."""

from __future__ import annotations

import math
from collections.abc import Callable

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.driver.pricing import Duals
from rwa_ampl.heuristic.tuning import LARGEST_PRICING
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups.generation import Effort, Generation
from rwa_ampl.speedups.heuristic_pricing import Proposer
from rwa_ampl.speedups.integer_master import integer_master, solve_listed
from rwa_ampl.speedups.tuning import CLOSING_EXACT_CALLS, CLOSING_ITERATIONS, CLOSING_NODES
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import EditedMaster
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.tuning import AFFORDABLE_PRICING, SMALL_PRICING


def close_gap(
    context: RunContext,
    incumbent: Incumbent,
    routing: RoutingLP,
    pricing: EditedPricing,
    settled: bool,
) -> None:
    """Go on as the paper does, from the configurations at hand, within a sensible effort.

    `settled` says that the plan has all that whole lightpaths promise. The gap is then one of
    integrality, which only listing can close.
    """
    if settled and pricing.size > SMALL_PRICING:
        return
    affordable = pricing.size <= min(AFFORDABLE_PRICING * incumbent.effort, LARGEST_PRICING)
    # Unless an edit binds, the routing LP is nearly always as tight as the master's. For `oas`
    # that is the weak bound of (13), which only pricing on a small network can hope to improve.
    tight = routing.proves and not pricing.has_trimmed and not context.edits.column_edits
    promising = pricing.size <= SMALL_PRICING if context.net.choices else affordable
    if incumbent.best and tight and not promising:
        return
    if affordable and incumbent.best:
        incumbent.phase("pricing for a bound")
        _prove_at_routing_duals(
            context, incumbent, routing, lambda duals: pricing.solve(duals, CLOSING_NODES).bound
        )
    if incumbent.done:
        return

    effort = Effort(
        CLOSING_ITERATIONS * incumbent.effort,
        CLOSING_EXACT_CALLS * incumbent.effort,
        CLOSING_NODES,
    )
    if pricing.size <= SMALL_PRICING:
        effort = Effort(10 * effort.iterations, 10 * effort.iterations, 100 * CLOSING_NODES)
    elif pricing.size > LARGEST_PRICING or (not affordable and math.isfinite(incumbent.bound)):
        effort.exact_calls = 0
    master = EditedMaster(context, incumbent.configurations)
    proposer = Proposer(context, pricing, routing.routes)
    lp = Generation(context, incumbent, pricing, proposer, effort).run(master, until_done=True)
    if lp and not incumbent.done:
        integer_master(context, incumbent, master, (effort.nodes or 0) * incumbent.effort)
    if not incumbent.done:
        solve_listed(context, incumbent, pricing)


def _prove_at_routing_duals(
    context: RunContext, incumbent: Incumbent, routing: RoutingLP, most: Callable[[Duals], float]
) -> None:
    """The routing LP's duals are good ones for the master too, with u2 the sum of all prices.

    Each wavelength then gains or loses at most the largest reduced cost (Lagrange).
    """
    # With layers, those duals are no longer all the prices there are.
    if not routing.proves or not context.edits.plain_routing:
        return
    routing.reset()
    routing.generate()
    if math.isfinite(value := routing.bound()):
        found = routing.exact_duals
        u3 = {service.pair: worth for service, worth in found.worth.items()}
        u13 = {context.net.connection_labels[c]: toll for c, toll in found.tolls.items()}
        duals = Duals(found.wavelength, u3, u13)
        incumbent.prove(
            routing.proven(value) + context.net.wavelengths * max(most(duals), -duals.u2)
        )
