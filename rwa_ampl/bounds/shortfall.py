"""A quick proof that an edited master asks for more than the network's fibres can carry.

It is phase 1 of the simplex method on the routing LP: minimise the artificial variables.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext


def refuse_shortfall(context: RunContext, routing: RoutingLP | None = None) -> None:
    """Raise an error if there is such a proof, and name the first rule that asks too much.

    `routing` is an LP that has just been solved, if the caller has one.
    """
    if context.edits.stock_traffic or context.library.edited(["routing_shortfall"]):
        return
    if routing is None:
        routing = RoutingLP(context)
        with routing.model:
            routing.generate()
            refuse_shortfall(context, routing)
        return

    def missing_routes(rules: Sequence[Statement]) -> float:
        """Return a lower bound on the routes missing without these rules, or inf if infeasible."""
        phase_one = RoutingLP(context, routing.routes, without=rules, after=["routing_shortfall"])
        phase_one.hop_cost = 0.0
        with phase_one.model:
            value = phase_one.generate()
        return -phase_one.proven(value) if math.isfinite(value) else math.inf

    uses_artificials = math.isfinite(routing.solve()) and routing.model.values("route_loan")
    if uses_artificials and INTEGRALITY < missing_routes(()) < math.inf:
        raise diagnosis.infeasible(
            context.source(context.master),
            lambda rules: missing_routes(rules) <= INTEGRALITY,
            ", on this network's fibres and wavelengths",
        )
