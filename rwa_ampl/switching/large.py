"""`oas` where the routing LP is too slow: estimated prices take its place throughout."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rwa_ampl import tuning
from rwa_ampl.configuration import Switching
from rwa_ampl.dive.first_answer import estimate_prices, first_answer, is_large
from rwa_ampl.record import Record
from rwa_ampl.switching import search
from rwa_ampl.switching.goal import Goals
from rwa_ampl.tuning import MANY_WAVELENGTHS
from rwa_ampl.variants.setting import Setting

if TYPE_CHECKING:
    from rwa_ampl.dive.climb import Climb


def suits(setting: Setting) -> bool:
    """Whether the network is large, and the models just count lightpaths under rules on x."""
    net, edits = setting.net, setting.edits
    many = len(net.services) * len(net.fibres) > tuning.SLOW_LP
    large = is_large(net) or (many and net.wavelengths <= MANY_WAVELENGTHS)
    plain = edits.stock_pricing and not edits.column_edits
    return bool(net.choices) and large and plain and Goals(setting).counts_lightpaths


class Large:
    def __init__(self, setting: Setting, record: Record) -> None:
        self._setting, self._record = setting, record
        self._climbs: dict[Switching, Climb] = {}
        self._prices = estimate_prices(setting, record).prices()

    def run(self, attempts: int) -> None:
        search.solve(self._setting, self._record, self._prices, self._build, attempts)

    def _build(self, x: Switching, attempts: int) -> None:
        if x not in self._climbs:
            self._climbs = {x: first_answer(self._setting, self._record, x)}
        climb = self._climbs[x]
        # A start alone falls 1 to 2% short, which only the given connections can afford.
        climb.improve(attempts or int(x != self._setting.net.given))
