"""The attempts at a plan under one switching: assign, then push on while it is short."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

from rwa_ampl import tuning
from rwa_ampl.configuration import Switching
from rwa_ampl.dive.construction import Construction
from rwa_ampl.dive.first_answer import is_large, prepare_climb
from rwa_ampl.dive.routing import Routing
from rwa_ampl.record import Record
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.setting import Setting

if TYPE_CHECKING:
    from rwa_ampl.dive.climb import Climb

ATTEMPTS = tuning.ATTEMPTS


class Attempts:
    def __init__(
        self, setting: Setting, record: Record, routing: Routing, pricing: EditedPricing
    ) -> None:
        self._setting, self._record = setting, record
        self._routing, self._pricing = routing, pricing
        self.climbs: dict[Switching, Climb] = {}
        """The last one, by its switching."""

    def build(self, x: Switching, attempts: int, bound: float | None = None) -> None:
        """Get as close as possible to what the routing LP promises under one switching."""
        setting, record, routing = self._setting, self._record, self._routing
        routing.reset()
        routing.switch(x)
        if bound is None:
            routing.generate()
            bound = routing.bound()
        construction = Construction(setting, record, routing, self._pricing, x, bound)
        if not math.isfinite(bound) or construction.finished:
            return
        before, prices, tolerance = record.best, routing.exact_duals.prices, 0.0

        if (
            setting.net.wavelengths > tuning.MANY_WAVELENGTHS
            and setting.net.instance.requested > tuning.MANY_REQUESTS
            and setting.edits.plain_routing  # the scale model knows no layer
        ):
            construction.assign_by_scale_model(tuning.NEGLIGIBLE / 2 * abs(bound))
            if record.effort == 1 and record.needed == -math.inf:
                tolerance = tuning.NEGLIGIBLE * abs(bound)
        if not construction.within(tolerance):
            passing = not attempts and not construction.decisive
            construction.assign(Counter(), tuning.BRIEF_PATIENCE if passing else 1)
        if attempts and setting.edits.stock_traffic and not construction.within(tolerance):
            if x not in self.climbs:
                self.climbs = {x: prepare_climb(setting, record, x)}
            climb = self.climbs[x]
            climb.bound = min(climb.bound, bound)
            climb.adopt(construction.best)
            share = tuning.DEAR_TRIES if is_large(setting.net) else 1 if x else tuning.CHEAP_TRIES
            climb.improve(math.ceil(share * attempts))
        if record.best is not before:
            record.fibre_prices = prices
