"""A quick proof that an edited master asks for more than the network's fibres can carry."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.variants.context import RunContext


def refuse_shortfall(context: RunContext, routing: RoutingLP | None = None) -> None:
    """Raise if the routing LP proves that, and name the first rule with which it falls short."""
    if context.edits.stock_traffic:
        return
    first = routing or RoutingLP(context)

    def feasible_without(rules: Sequence[Statement]) -> bool:
        other = RoutingLP(context, first.routes, without=rules)
        with other.model:
            return math.isfinite(other.generate()) and not other.lacks_routes()

    first.generate()
    if first.lacks_routes():
        why = ", on this network's fibres and wavelengths"
        raise diagnosis.infeasible(context.source(context.master), feasible_without, why)
    if routing is None:
        first.model.close()
