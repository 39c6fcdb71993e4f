"""A plan and a bound before any LP is solved, for networks where that would take long."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rwa_ampl import tuning
from rwa_ampl.configuration import Switching
from rwa_ampl.dive.assignment import Assignment
from rwa_ampl.network import Network
from rwa_ampl.record import Record
from rwa_ampl.routes import RouteFinder
from rwa_ampl.variants.master import score
from rwa_ampl.variants.setting import Setting

if TYPE_CHECKING:
    from rwa_ampl.dive.climb import Climb
    from rwa_ampl.dive.estimate import Estimate


def is_large(net: Network) -> bool:
    return len(net.services) * len(net.fibres) > tuning.LARGE


def first_answer(setting: Setting, record: Record, x: Switching = frozenset()) -> Climb:
    """Offer first fit, and then a brief start from estimated prices. The climb can go on."""
    net, admitted = setting.net, setting.edits.stock_pricing
    if admitted and record.best is None and record.needed < 0:
        record.phase("first fit")
        assignment = Assignment(net, net.wavelengths, {})
        assignment.fill(RouteFinder(net, closed=net.choices - x))
        record.offer(score(setting, record, assignment.configurations(), x))
    climb = prepare_climb(setting, record, x)
    if admitted and not record.reached(climb.bound):
        climb.sketch()
    return climb


def prepare_climb(setting: Setting, record: Record, x: Switching) -> Climb:
    from rwa_ampl.dive.climb import Climb

    return Climb(setting, record, x, estimate_prices(setting, record, setting.net.choices - x))


def estimate_prices(setting: Setting, record: Record, closed: Switching = frozenset()) -> Estimate:
    """With no connection closed, this proves a bound, unless an edit stands in the way."""
    from rwa_ampl.dive.estimate import Estimate

    edits, estimate = setting.edits, Estimate(setting.net, closed)
    counts_lightpaths = edits.stock_objective and not setting.library.lost(edits.master)
    proves = counts_lightpaths and edits.routing_relaxes and not closed

    def after_round() -> None:
        if proves:
            record.prove(estimate.bound)
        record.phase("estimating prices")

    record.phase("estimating prices")
    estimate.converge(after_round)
    return estimate
