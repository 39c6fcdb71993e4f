"""`oas` where the routing LP is too slow: estimated prices take its place throughout."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rwa_ampl.heuristic.first_answer import estimate_prices, first_answer, is_large
from rwa_ampl.heuristic.switching import search
from rwa_ampl.heuristic.switching.goal import Goals
from rwa_ampl.heuristic.tuning import MANY_WAVELENGTHS
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.variants.context import RunContext

if TYPE_CHECKING:
    from rwa_ampl.heuristic.local_search import LocalSearch

SLOW_LP = 80_000
"""Services times fibres. Beyond this, estimated prices give each switching its plan sooner."""


def suits(context: RunContext) -> bool:
    """Whether the network is large, and the models just count lightpaths under rules on x."""
    net, edits = context.net, context.edits
    many = len(net.services) * len(net.fibres) > SLOW_LP
    large = is_large(net) or (many and net.wavelengths <= MANY_WAVELENGTHS)
    plain = edits.stock_pricing and not edits.column_edits
    return bool(net.choices) and large and plain and Goals(context).counts_lightpaths


class Large:
    def __init__(self, context: RunContext, incumbent: Incumbent) -> None:
        self._context, self._incumbent = context, incumbent
        self._climbs: dict[Switching, LocalSearch] = {}
        self._prices = estimate_prices(context, incumbent).prices()

    def run(self, attempts: int) -> None:
        search.solve(self._context, self._incumbent, self._prices, self._build, attempts)

    def _build(self, x: Switching, attempts: int) -> None:
        if x not in self._climbs:
            self._climbs = {x: first_answer(self._context, self._incumbent, x)}
        climb = self._climbs[x]
        # A start alone falls 1 to 2% short, which only the given connections can afford.
        climb.improve(attempts or int(x != self._context.net.given))
