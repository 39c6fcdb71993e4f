"""The default method: let the routing LP propose configurations, and close any gap by pricing."""

from __future__ import annotations

import math
from collections import Counter

from rwa_ampl.solving import closing, events, switching
from rwa_ampl.solving.construction import Construction
from rwa_ampl.solving.pricing import Pricing
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.search import Search, Switching

ATTEMPTS = 6
"""To undo and redo part of a plan that is short."""


def solve(search: Search) -> None:
    search.phase("routing LP")
    Dive(search, Routing(search)).run()


class Dive:
    def __init__(self, search: Search, routing: Routing) -> None:
        self._search, self._routing, self._pricing = search, routing, Pricing(search)
        self._proven, self._patience = False, 1

    def run(self, attempts: int = ATTEMPTS, patience: int = 1) -> None:
        """`patience` multiplies the moves that the first assignment may take."""
        search, routing = self._search, self._routing
        self._patience = patience
        routing.generate()
        bound = routing.bound()
        if math.isfinite(bound):  # an edit can leave this LP infeasible or unbounded
            if routing.proves and not routing.banned:
                search.prove(bound)
            search.fibre_prices = routing.exact_duals.prices
            events.routing(search, bound, search.fibre_prices)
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
        before, prices = search.best, routing.exact_duals.prices

        construction.assign(Counter(), self._patience)
        if not search.edits.stock_pricing:
            attempts = min(attempts, search.effort)  # the LP knows too little of such an edit
            if not self._proven and not search.done:
                self._proven = True
                closing.prove_cheaply(search, routing, self._pricing)
                routing.switch(x)
        for attempt in range(attempts):
            if construction.finished:
                break
            kept = construction.undo(0.7) if attempt else Counter()
            if attempt % 3 == 0:
                dived = construction.dive(kept)
                if construction.finished:
                    break
                kept = construction.undo(1.0, dived)
            construction.assign(kept, patience=2)
        if search.best is not before:
            search.fibre_prices = prices
