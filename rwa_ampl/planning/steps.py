"""Which steps a run takes, under each method."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rwa_ampl import tuning
from rwa_ampl.configuration import Switching
from rwa_ampl.dive import closing, events
from rwa_ampl.dive.attempts import ATTEMPTS, Attempts
from rwa_ampl.dive.first_answer import first_answer, is_large
from rwa_ampl.dive.routing import Routing
from rwa_ampl.dive.ruled import Ruled
from rwa_ampl.dive.shortfall import refuse_shortfall
from rwa_ampl.dive.tightening import Tightening
from rwa_ampl.dive.whole import Whole, close_integer_gap
from rwa_ampl.planning.paper import Paper
from rwa_ampl.record import Record
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.setting import Setting

if TYPE_CHECKING:
    from rwa_ampl.dive.climb import Climb


def by_paper(setting: Setting, record: Record) -> None:
    refuse_shortfall(setting)
    Paper(setting, record).run()


def by_dive(setting: Setting, record: Record) -> None:
    climb = None
    if setting.net.choices:
        from rwa_ampl.switching import large  # it loads numpy, which other small runs do without

        if large.suits(setting):
            choice = large.Large(setting, record)
            choice.run(ATTEMPTS)
            if not record.done and try_harder(setting, record):
                choice.run(ATTEMPTS)
            return
    if is_large(setting.net) and not setting.net.choices:
        climb = first_answer(setting, record)
        if setting.edits.stock_master and setting.edits.stock_pricing and climb.far:
            climb.improve(ATTEMPTS)
            if try_harder(setting, record):
                climb.improve(ATTEMPTS * record.effort)
            return
    if record.done:
        return
    record.phase("routing LP")
    dive = Dive(setting, record, Routing(setting, climb.routes() if climb else ()), climb)
    dive.run()
    if not record.done and try_harder(setting, record):
        dive.run()


METHODS = {"dive": by_dive, "paper": by_paper}


def try_harder(setting: Setting, record: Record) -> bool:
    """Once the usual work is done, a time limit buys more. Returns whether it just did."""
    if setting.engine.deadline is None or record.effort > 1:
        return False
    record.effort = tuning.EFFORT_WITH_TIME_LIMIT
    return True


class Dive:
    """The default method: the routing LP proposes configurations, and pricing closes any gap."""

    def __init__(
        self, setting: Setting, record: Record, routing: Routing, climb: Climb | None = None
    ) -> None:
        self._setting, self._record, self._routing = setting, record, routing
        self._pricing = EditedPricing(setting)
        self._attempts = Attempts(setting, record, routing, self._pricing)
        self._whole = Whole(setting, record, routing)
        self._ruled = None
        if not setting.edits.stock_pricing:
            self._ruled = Ruled(setting, record, routing, self._pricing)
        self._tightening = Tightening(setting, record, routing)
        self._attempts.climbs = {frozenset(): climb} if climb else {}

    def run(self, attempts: int = ATTEMPTS) -> None:
        setting, record, routing = self._setting, self._record, self._routing
        if self._ruled and not record.best and is_large(setting.net) and not setting.net.choices:
            self._ruled.first_fit()
        routing.reset()
        routing.generate()
        refuse_shortfall(setting, routing)
        if not setting.net.choices:
            routing.cut(record.phase)
        bound = routing.bound()
        if math.isfinite(bound):  # an edit can leave this LP infeasible or unbounded
            record.prove(routing.proven(bound))
            record.fibre_prices = record.fibre_prices or routing.exact_duals.prices
            events.routing(record, setting.net, bound, routing.exact_duals.prices)
            prices = routing.exact_duals.prices
            if self._ruled and not record.done:
                self._ruled.start()
            if setting.net.choices:
                from rwa_ampl.switching import search as switching

                guide = self._ruled.routing if self._ruled else routing
                switching.solve(setting, record, prices, self._build, attempts, guide)
            else:
                self._build(frozenset(), attempts * record.effort, bound)
        blind = self._ruled and self._ruled.routing.screen  # to a rule that matters far more
        if attempts and not record.done and len(setting.net.classes) > 1 and not blind:
            self._bound_by_class()
        promise = self._whole.promise
        uneven = promise < record.bound - tuning.WHOLE or self._tightening.applies
        if attempts and not record.done and uneven:
            close_integer_gap(setting, record, routing, self._tightening, attempts)
        settled = uneven and record.reached(min(promise, self._tightening.left))
        # Where exact pricing is out of reach, columns only repeat what the judge's dives have done.
        futile = self._ruled and record.best and self._pricing.size > tuning.AFFORDABLE_PRICING
        # Nor do they find room for all the traffic where the screened routes have none.
        futile = futile or (blind and record.needed > -math.inf)
        if attempts and not record.done and not futile:
            closing.close_gap(setting, record, routing, self._pricing, settled)

    def _build(self, x: Switching, attempts: int, bound: float | None = None) -> None:
        """Plan under one switching, with the search that suits the models in use."""
        if not self._ruled and (guess := self._tightening.guess(x)):
            with guess.model:
                Whole(self._setting, self._record, guess).build(x, attempts)
            if self._record.best:
                return
        if self._ruled:
            self._ruled.build(x, attempts)
            self._whole = Whole(self._setting, self._record, self._ruled.routing)
        else:
            self._attempts.build(x, attempts, bound)
        if not (self._setting.edits.stock_traffic or self._record.done):
            self._whole.build(x, attempts)

    def _bound_by_class(self) -> None:
        """The routing LP again, with capacities for each class of wavelengths."""
        setting, record = self._setting, self._record
        record.phase("routing LP", "for each class of wavelengths")
        planned = [route for c in record.best.z for route in c] if record.best else []
        self._routing.reset()
        self._routing.generate()
        routing = Routing(setting, [*planned, *self._routing.flows()], by_class=True)
        with routing.model:
            if math.isfinite(bound := routing.bound()):
                record.prove(routing.proven(bound))
