"""`oas` where the routing LP is too slow: estimated prices take its place throughout."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rwa_ampl.configuration import Switching
from rwa_ampl.dive.first_answer import estimate_prices, first_answer
from rwa_ampl.record import Record
from rwa_ampl.switching import search
from rwa_ampl.switching.goal import Goals
from rwa_ampl.variants.setting import Setting

if TYPE_CHECKING:
    from rwa_ampl.dive.climb import Climb


def suits(setting: Setting) -> bool:
    """Whether the models just count lightpaths, under whatever rules on x."""
    edits = setting.edits
    return edits.stock_pricing and not edits.column_edits and Goals(setting).counts_lightpaths


class Large:
    def __init__(self, setting: Setting, record: Record) -> None:
        self._setting, self._record = setting, record
        self._climbs: dict[Switching, Climb] = {}
        self._prices = estimate_prices(setting, record).prices()

    def run(self, attempts: int) -> None:
        search.solve(self._setting, self._record, self._prices, self._build, attempts)

    def _build(self, x: Switching, attempts: int) -> None:
        record = self._record
        if x not in self._climbs:
            self._climbs = {x: first_answer(self._setting, record, x)}
        climb = self._climbs[x]
        if attempts and not record.reached(climb.bound):
            climb.improve(attempts)
