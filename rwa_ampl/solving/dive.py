"""The default method: let the routing LP propose configurations, and close any gap by pricing."""

from __future__ import annotations

import math
from collections import Counter

from rwa_ampl.solving import events
from rwa_ampl.solving.column_generation import ColumnGeneration, Effort
from rwa_ampl.solving.construction import Construction
from rwa_ampl.solving.master import Duals, Master
from rwa_ampl.solving.pricing import LARGEST, Pricing
from rwa_ampl.solving.proposals import Proposer
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.search import Search, Switching

_ATTEMPTS = 6  # to undo and redo part of a plan that is short
_MORE = 50  # a time limit allows this many times the usual effort
_AFFORDABLE = 40_000  # flow variables, for a branch and bound on the pricing problem


def solve(search: Search) -> None:
    search.phase("routing LP")
    pricing, routing = Pricing(search), Routing(search)
    routing.generate()
    bound = routing.bound()
    if math.isfinite(bound):
        if routing.proves:
            search.prove(bound)
        events.routing(search, bound, routing.exact_duals.prices)
        if search.net.choices:
            from rwa_ampl.solving import switching

            switching.solve(
                search, routing, lambda x, attempts: build(search, routing, pricing, x, attempts)
            )
        else:
            build(search, routing, pricing, frozenset(), _ATTEMPTS, bound)
    if not search.done:
        generate_columns(search, routing, pricing)


def build(
    search: Search,
    routing: Routing,
    pricing: Pricing,
    x: Switching,
    attempts: int,
    bound: float | None = None,
) -> None:
    """Get as close as possible to what the routing LP promises for one switching."""
    construction = Construction(search, routing, pricing, x)
    if not construction.aim(bound) or construction.finished:
        return
    before, prices = search.best, routing.exact_duals.prices
    search.fibre_prices = search.fibre_prices or prices
    search.phase("assigning wavelengths")
    construction.assign(Counter())
    for attempt in range(attempts):
        if construction.finished:
            break
        kept = construction.undo(0.7) if attempt else Counter()
        if attempt % 3 == 0:
            kept = construction.dive(kept)
            if not construction.finished:
                construction.assign(construction.undo(1.0))
        else:
            construction.assign(kept)
    if search.best is not before:
        search.fibre_prices = prices


def generate_columns(search: Search, routing: Routing, pricing: Pricing) -> None:
    """Go on as the paper does, from the configurations at hand, within a sensible effort."""
    stock = search.edits.stock_pricing and routing.proves
    if stock and pricing.size > (1500 if search.net.choices else _AFFORDABLE):
        return
    effort = Effort(iterations=150, exact_calls=10 if pricing.size > 1500 else 150, nodes=50)
    if pricing.size > LARGEST:
        effort.exact_calls = 0
    generation = ColumnGeneration(
        search, pricing, Proposer(search, pricing, routing.routes), effort
    )
    master = Master(search, search.configurations)
    generation.run(master, ceiling=search.bound if False else math.inf)
    if not search.done:
        search.phase("integer master")
        search.offer(master.round())
        search.offer(master.solve(nodes=50, start=search.best))
