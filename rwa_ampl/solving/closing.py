"""When the dive leaves a gap: lower the bound by pricing, and go on with column generation."""

from __future__ import annotations

import math
from collections.abc import Callable

from rwa_ampl.solving import diagnosis
from rwa_ampl.solving.column_generation import ColumnGeneration, Effort
from rwa_ampl.solving.listing import list_configurations
from rwa_ampl.solving.master import Duals, Master, feasible_without
from rwa_ampl.solving.pricing import LARGEST, SMALL, Pricing
from rwa_ampl.solving.proposals import Proposer
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.search import Search

_AFFORDABLE = 40_000  # flow variables, for a branch and bound on the pricing problem
_ITERATIONS = 100
_EXACT_CALLS = 3
_NODES = 50


def close_gap(search: Search, routing: Routing, pricing: Pricing) -> None:
    """Go on as the paper does, from the configurations at hand, within a sensible effort."""
    affordable = pricing.size <= min(_AFFORDABLE * search.effort, LARGEST)
    # Unless an edit binds, the routing LP is nearly always as tight as the master's. For `oas`
    # that is the weak bound of (13), which only pricing on a small network can hope to improve.
    tight = routing.proves and not pricing.has_trimmed and not search.edits.column_edits
    promising = pricing.size <= SMALL if search.net.choices else affordable
    if search.best and tight and not promising:
        return
    if affordable and search.best:
        search.phase("pricing for a bound")
        _prove_at_routing_duals(search, routing, lambda duals: pricing.exact(duals, (), _NODES)[1])
    if search.done:
        return

    effort = Effort(_ITERATIONS * search.effort, _EXACT_CALLS * search.effort, _NODES)
    if pricing.size <= SMALL:
        effort = Effort(10 * effort.iterations, 10 * effort.iterations, 100 * _NODES)
    elif pricing.size > LARGEST or (not affordable and math.isfinite(search.bound)):
        effort.exact_calls = 0
    master = Master(search, search.configurations)
    proposer = Proposer(search, pricing, routing.routes)
    lp = ColumnGeneration(search, pricing, proposer, effort).run(master, until_done=True)
    if lp and not search.done:
        search.phase("integer master")
        search.offer(master.round())
    if lp and not search.done:
        search.offer(master.solve((effort.nodes or 0) * search.effort, start=search.best))
    if not search.done:
        solve_listed(search, pricing)


def solve_listed(search: Search, pricing: Pricing) -> None:
    """On a small network, solve an edited master over every configuration.

    Edits such as all-or-nothing widen the integrality gap: the best plan then needs
    configurations that no LP asks for.
    """
    if search.edits.stock_master and search.edits.stock_pricing:
        return
    search.phase("listing configurations")
    listing = list_configurations(search, pricing)
    if not listing.configurations and search.best and search.net.choices:
        listing = list_configurations(search, pricing, search.best.x)
    if not listing.configurations:
        return
    master = Master(search, [*search.configurations, *listing.configurations])
    with master.model:
        search.offer(master.solve(10 * _NODES * search.effort, start=search.best))
    if listing.complete and master.bound > -math.inf:
        search.prove(master.bound)
    elif listing.complete and not search.best:
        raise diagnosis.infeasible(
            master.model.source,
            lambda rules: feasible_without(search, rules, relax=False),
            ", in whole lightpaths",
        )


def prove_cheaply(search: Search, routing: Routing, pricing: Pricing) -> None:
    """Bounds that know of an edited pricing model, from its LP alone."""
    if pricing.size > LARGEST or not search.edits.keeps_to_w:
        return
    search.phase("pricing for a bound")
    _prove_at_routing_duals(search, routing, pricing.relaxed)
    if not search.done:
        master = Master(search, search.configurations)
        with master.model:
            lp = master.relax()
        if lp:
            search.prove(lp.value + search.net.wavelengths * max(pricing.relaxed(lp.duals), 0.0))


def _prove_at_routing_duals(
    search: Search, routing: Routing, most: Callable[[Duals], float]
) -> None:
    """The routing LP's duals are good ones for the master too, with u2 the sum of all prices.

    Each wavelength then gains or loses at most the largest reduced cost (Lagrange).
    """
    if not routing.proves:
        return
    routing.reset()
    routing.generate()
    if math.isfinite(value := routing.bound()):
        found = routing.exact_duals
        duals = Duals(found.wavelength, found.worth, found.tolls)
        search.prove(value + search.net.wavelengths * max(most(duals), -duals.u2))
