"""A quick proof that an edited master asks for more than the network's fibres can carry."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rwa_ampl.dive.routing import Routing
from rwa_ampl.modelling import diagnosis
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.variants.setting import Setting


def refuse_shortfall(setting: Setting, routing: Routing | None = None) -> None:
    """Raise if the routing LP proves that, and name the first rule with which it falls short."""
    if setting.edits.stock_traffic:
        return
    first = routing or Routing(setting)

    def feasible_without(rules: Sequence[Statement]) -> bool:
        other = Routing(setting, first.routes, without=rules)
        with other.model:
            return math.isfinite(other.generate()) and not other.lacks_routes()

    first.generate()
    if first.lacks_routes():
        why = ", on this network's fibres and wavelengths"
        raise diagnosis.infeasible(setting.source(setting.master), feasible_without, why)
    if routing is None:
        first.model.close()
