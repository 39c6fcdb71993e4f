"""The LP relaxation of pricing: a quick limit on all reduced costs, and good routes."""

from __future__ import annotations

import math

from rwa_ampl.driver.duals import Duals
from rwa_ampl.driver.pricing import Pricing
from rwa_ampl.engines.engine import Model
from rwa_ampl.modelling import flows
from rwa_ampl.problem.network import Route
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices
from rwa_ampl.variants.pricing import lit_may_overcount


class RelaxedPricing:
    """One LP that stays open, so that each solve starts from the basis of the last."""

    def __init__(self, context: RunContext, pricing: Pricing) -> None:
        """`pricing` must allow every configuration that the pricing problem in use allows."""
        self._context, self._net, self._pricing = context, context.net, pricing
        self._model: Model | None = None
        self._closed: frozenset[int] = frozenset()

    def most(self, duals: Duals) -> float:
        """Return a proven limit on the reduced costs, which is infinite where this LP has none."""
        net, prices = self._net, Prices.of(duals)
        charges = [*prices.u13.values(), *prices.fibres.values()]
        # The LP may know nothing of backups or of the way back, so lit arcs must never be a gain.
        if prices.entries or prices.backups or min(charges, default=0) < -1e-9:
            return math.inf
        if charges and lit_may_overcount(self._context):
            return math.inf
        if self._model is None:
            self._model = self._pricing.open(Duals(0.0, {}))
        model, label = self._model, net.connection_labels
        if duals.closed != self._closed:
            model.unfix("lit", [label[c] for c in self._closed - duals.closed])
            model.fix("lit", {label[c]: 0 for c in duals.closed - self._closed})
            self._closed = duals.closed
        # New data would mean a new translation, which takes longer than the solve.
        lit = {net.fibre_labels[f]: -u for f, u in prices.fibres.items()}
        lit |= {connection: -u for connection, u in prices.u13.items()}
        result = model.solve(relax=True, prefer={"a": dict(prices.u3), "lit": lit})
        rent = min(prices.classes.get(kind, 0.0) for kind in range(len(net.classes)))
        return max(result.bound, 0.0) - prices.u2 - rent

    def routes(self) -> dict[Route, float]:
        """Return the last solution of pricing by source as routes, each with its flow."""
        model, net = self._model, self._net
        if not model or "pricing_by_source" not in model.source.names or flows.layers(net):
            return {}
        return flows.decompose(net, model.values("carries"))
