"""The default method: let the routing LP propose configurations, and close any gap by pricing."""

from __future__ import annotations

import math
from collections import Counter

from rwa_ampl.solving import closing, events, switching
from rwa_ampl.solving.construction import MANY_WAVELENGTHS, Construction
from rwa_ampl.solving.pricing import Pricing
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.search import Search, Switching

ATTEMPTS = 6
"""To undo and redo part of a plan that is short."""
_PASSING_PATIENCE = 0.05  # with a switching that will probably be bettered soon
_MANY_REQUESTS = 15_000
_NEGLIGIBLE = 0.001  # with very many wavelengths and requests, such a gap is left to a time limit
_DIVE_PAIRS = 600  # beyond this a dive takes minutes, and is left to a time limit
_MANY_PAIRS = 1500  # beyond this the same goes for most attempts


def solve(search: Search) -> None:
    search.phase("routing LP")
    dive = Dive(search, Routing(search))
    dive.run()
    if not search.done and search.try_harder():
        dive.run()


class Dive:
    def __init__(self, search: Search, routing: Routing) -> None:
        self._search, self._routing, self._pricing = search, routing, Pricing(search)
        self._proven, self._patience = False, 1

    def run(self, attempts: int = ATTEMPTS, patience: int = 1) -> None:
        """`patience` multiplies the moves that the first assignment may take."""
        search, routing = self._search, self._routing
        self._patience = patience
        routing.reset()
        routing.generate()
        if not search.net.choices:
            routing.cut()
        bound = routing.bound()
        if math.isfinite(bound):  # an edit can leave this LP infeasible or unbounded
            routing.prove(bound)
            search.fibre_prices = search.fibre_prices or routing.exact_duals.prices
            events.routing(search, bound, routing.exact_duals.prices)
            if not search.edits.stock_pricing:
                routing.screen = self._pricing.refused
            if search.net.choices:
                switching.solve(search, routing, self.build, attempts)
            else:
                self.build(frozenset(), attempts * search.effort, None if routing.screen else bound)
        if attempts and not search.done:
            closing.close_gap(search, routing, self._pricing)

    def build(self, x: Switching, attempts: int, bound: float | None = None) -> None:
        """Get as close as possible to what the routing LP promises under one switching."""
        search, routing = self._search, self._routing
        routing.reset()
        routing.switch(x)
        if bound is None:
            routing.generate()
            bound = routing.bound()
        construction = Construction(search, routing, self._pricing, x, bound)
        if not math.isfinite(bound) or construction.finished:
            return
        before, prices, tolerance = search.best, routing.exact_duals.prices, 0.0

        if (
            search.net.wavelengths > MANY_WAVELENGTHS
            and search.net.instance.requested > _MANY_REQUESTS
        ):
            construction.assign_by_scale_model(_NEGLIGIBLE / 2 * abs(bound))
            if search.effort == 1 and search.needed == -math.inf:
                tolerance = _NEGLIGIBLE * abs(bound)
        if not construction.within(tolerance):
            passing = not attempts and not construction.decisive
            construction.assign(Counter(), _PASSING_PATIENCE if passing else self._patience)
        if self._pricing.has_trimmed and not self._proven and not search.done:
            self._proven = True
            closing.prove_cheaply(search, routing, self._pricing)
            routing.switch(x)
        self._redo(construction, attempts, tolerance)
        if search.best is not before:
            search.fibre_prices = prices

    def _redo(self, construction: Construction, attempts: int, tolerance: float) -> None:
        """Undo part of the plan and assign it again. Every third attempt dives first."""
        search, first_dive = self._search, 1
        if self._pricing.has_trimmed:  # only the dive asks pricing as it goes
            attempts, first_dive = min(attempts, search.effort), 0
        pairs = len(search.net.demands) / search.effort
        dives = pairs <= _DIVE_PAIRS or self._pricing.has_trimmed
        for attempt in range(attempts // 3 if pairs > _MANY_PAIRS else attempts):
            if construction.within(tolerance):
                return
            kept = Counter() if attempt == first_dive else construction.undo()
            if attempt % 3 == first_dive and dives:
                dived = construction.dive(kept)
                if construction.finished:
                    return
                kept = construction.undo(dived)
            construction.assign(kept, patience=2)
