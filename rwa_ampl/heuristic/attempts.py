"""The attempts at a plan under one switching: assign, then push on while it is short."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.heuristic.construction import Construction
from rwa_ampl.heuristic.first_answer import is_large, prepare_climb
from rwa_ampl.heuristic.tuning import BRIEF_PATIENCE, MANY_WAVELENGTHS
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.pricing import EditedPricing

if TYPE_CHECKING:
    from rwa_ampl.heuristic.local_search import LocalSearch

MANY_REQUESTS, NEGLIGIBLE = 15_000, 0.001
"""That takes so many requests too. Such a gap is then left to a time limit."""
CHEAP_TRIES, DEAR_TRIES = 2, 0.5
"""Multiples of that after the routing LP: under given switching, and on a large network."""


class Attempts:
    def __init__(
        self, context: RunContext, incumbent: Incumbent, routing: RoutingLP, pricing: EditedPricing
    ) -> None:
        self._context, self._incumbent = context, incumbent
        self._routing, self._pricing = routing, pricing
        self.climbs: dict[Switching, LocalSearch] = {}
        """The last one, by its switching."""

    def build(self, x: Switching, attempts: int, bound: float | None = None) -> None:
        """Get as close as possible to what the routing LP promises under one switching."""
        context, incumbent, routing = self._context, self._incumbent, self._routing
        routing.reset()
        routing.switch(x)
        if bound is None:
            routing.generate()
            bound = routing.bound()
        construction = Construction(context, incumbent, routing, self._pricing, x, bound)
        if not math.isfinite(bound) or construction.finished:
            return
        before, prices, tolerance = incumbent.best, routing.exact_duals.prices, 0.0

        if (
            context.net.wavelengths > MANY_WAVELENGTHS
            and context.net.instance.requested > MANY_REQUESTS
            and context.edits.plain_routing  # the scale model knows no layer
        ):
            construction.assign_by_scale_model(NEGLIGIBLE / 2 * abs(bound))
            if incumbent.effort == 1 and incumbent.needed == -math.inf:
                tolerance = NEGLIGIBLE * abs(bound)
        if not construction.within(tolerance):
            passing = not attempts and not construction.decisive
            construction.assign(Counter(), BRIEF_PATIENCE if passing else 1)
        if attempts and context.edits.stock_traffic and not construction.within(tolerance):
            if x not in self.climbs:
                self.climbs = {x: prepare_climb(context, incumbent, x)}
            climb = self.climbs[x]
            climb.bound = min(climb.bound, bound)
            climb.adopt(construction.best)
            share = DEAR_TRIES if is_large(context.net) else 1 if x else CHEAP_TRIES
            climb.improve(math.ceil(share * attempts))
        if incumbent.best is not before:
            incumbent.fibre_prices = prices
