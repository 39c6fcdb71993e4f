"""Which steps a run takes, under each method."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.bounds.tightening import Tightening
from rwa_ampl.heuristic import closing
from rwa_ampl.heuristic.attempts import Attempts
from rwa_ampl.heuristic.first_answer import first_answer, is_large
from rwa_ampl.heuristic.ruled import Ruled
from rwa_ampl.heuristic.tuning import ATTEMPTS
from rwa_ampl.heuristic.whole import Whole, close_integer_gap
from rwa_ampl.planning.paper import Paper
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups import events
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.tuning import AFFORDABLE_PRICING

if TYPE_CHECKING:
    from rwa_ampl.heuristic.local_search import LocalSearch

EFFORT_WITH_TIME_LIMIT = 32
"""A time limit says that the user will wait, so a gap gets this many times the usual work."""


def by_paper(context: RunContext, incumbent: Incumbent) -> None:
    refuse_shortfall(context)
    Paper(context, incumbent).run()


def by_dive(context: RunContext, incumbent: Incumbent) -> None:
    climb = None
    if context.net.choices:
        from rwa_ampl.heuristic.switching import (
            large,  # it loads numpy, which other small runs do without
        )

        if large.suits(context):
            choice = large.Large(context, incumbent)
            choice.run(ATTEMPTS)
            if not incumbent.done and try_harder(context, incumbent):
                choice.run(ATTEMPTS)
            return
    if is_large(context.net) and not context.net.choices:
        climb = first_answer(context, incumbent)
        if context.edits.stock_master and context.edits.stock_pricing and climb.far:
            climb.improve(ATTEMPTS)
            if try_harder(context, incumbent):
                climb.improve(ATTEMPTS * incumbent.effort)
            return
    if incumbent.done:
        return
    incumbent.phase("routing LP")
    dive = Dive(context, incumbent, RoutingLP(context, climb.routes() if climb else ()), climb)
    dive.run()
    if not incumbent.done and try_harder(context, incumbent):
        dive.run()


METHODS = {"dive": by_dive, "paper": by_paper}


def try_harder(context: RunContext, incumbent: Incumbent) -> bool:
    """Once the usual work is done, a time limit buys more. Returns whether it just did."""
    if context.engine.deadline is None or incumbent.effort > 1:
        return False
    incumbent.effort = EFFORT_WITH_TIME_LIMIT
    return True


class Dive:
    """The default method: the routing LP proposes configurations, and pricing closes any gap."""

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        routing: RoutingLP,
        climb: LocalSearch | None = None,
    ) -> None:
        self._context, self._incumbent, self._routing = context, incumbent, routing
        self._pricing = EditedPricing(context)
        self._attempts = Attempts(context, incumbent, routing, self._pricing)
        self._whole = Whole(context, incumbent, routing)
        self._ruled = None
        if not context.edits.stock_pricing:
            self._ruled = Ruled(context, incumbent, routing, self._pricing)
        self._tightening = Tightening(context, incumbent, routing)
        self._attempts.climbs = {frozenset(): climb} if climb else {}

    def run(self, attempts: int = ATTEMPTS) -> None:
        context, incumbent, routing = self._context, self._incumbent, self._routing
        if self._ruled and not incumbent.best and is_large(context.net) and not context.net.choices:
            self._ruled.first_fit()
        routing.reset()
        routing.generate()
        refuse_shortfall(context, routing)
        if not context.net.choices:
            routing.cut(incumbent.phase)
        bound = routing.bound()
        if math.isfinite(bound):  # an edit can leave this LP infeasible or unbounded
            incumbent.prove(routing.proven(bound))
            incumbent.fibre_prices = incumbent.fibre_prices or routing.exact_duals.prices
            events.routing(incumbent, context.net, bound, routing.exact_duals.prices)
            prices = routing.exact_duals.prices
            if self._ruled and not incumbent.done:
                self._ruled.start()
            if context.net.choices:
                from rwa_ampl.heuristic.switching import search as switching

                guide = self._ruled.routing if self._ruled else routing
                switching.solve(context, incumbent, prices, self._build, attempts, guide)
            else:
                self._build(frozenset(), attempts * incumbent.effort, bound)
        blind = self._ruled and self._ruled.routing.screen  # to a rule that matters far more
        if attempts and not incumbent.done and len(context.net.classes) > 1 and not blind:
            self._bound_by_class()
        promise = self._whole.promise
        uneven = promise < incumbent.bound - INTEGRALITY or self._tightening.applies
        if attempts and not incumbent.done and uneven:
            close_integer_gap(context, incumbent, routing, self._tightening, attempts)
        settled = uneven and incumbent.reached(min(promise, self._tightening.left))
        # Where exact pricing is out of reach, columns only repeat what the judge's dives have done.
        futile = self._ruled and incumbent.best and self._pricing.size > AFFORDABLE_PRICING
        # Nor do they find room for all the traffic where the screened routes have none.
        futile = futile or (blind and incumbent.needed > -math.inf)
        if attempts and not incumbent.done and not futile:
            closing.close_gap(context, incumbent, routing, self._pricing, settled)

    def _build(self, x: Switching, attempts: int, bound: float | None = None) -> None:
        """Plan under one switching, with the search that suits the models in use."""
        if not self._ruled and (guess := self._tightening.guess(x)):
            with guess.model:
                Whole(self._context, self._incumbent, guess).build(x, attempts)
            if self._incumbent.best:
                return
        if self._ruled:
            self._ruled.build(x, attempts)
            self._whole = Whole(self._context, self._incumbent, self._ruled.routing)
        else:
            self._attempts.build(x, attempts, bound)
        if not (self._context.edits.stock_traffic or self._incumbent.done):
            self._whole.build(x, attempts)

    def _bound_by_class(self) -> None:
        """The routing LP again, with capacities for each class of wavelengths."""
        context, incumbent = self._context, self._incumbent
        incumbent.phase("routing LP", "for each class of wavelengths")
        planned = [route for c in incumbent.best.z for route in c] if incumbent.best else []
        self._routing.reset()
        self._routing.generate()
        routing = RoutingLP(context, [*planned, *self._routing.flows()], by_class=True)
        with routing.model:
            if math.isfinite(bound := routing.bound()):
                incumbent.prove(routing.proven(bound))
