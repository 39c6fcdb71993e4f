"""When a time limit or Ctrl-C cuts in: turn the work in progress into a solution, promptly."""

from __future__ import annotations

import contextlib
import time
from collections import Counter

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.network import Configuration
from rwa_ampl.routes import RouteFinder
from rwa_ampl.solving.assignment import Assignment
from rwa_ampl.solving.master import Master, score
from rwa_ampl.solving.search import Search, Switching

_SECONDS = 1.0


def salvage(search: Search, round_master: bool) -> None:
    """Score the draft, round the master LP, and fall back on first fit if there is still no plan."""
    engine = search.engine
    engine.close_models()
    engine.deadline = time.monotonic() + _SECONDS
    with contextlib.suppress(OutOfTimeError):
        if search.draft:
            search.offer(score(search, *search.draft()))
        elif round_master and search.configurations:
            search.offer(Master(search, search.configurations).round_down())
    if search.best is None:
        engine.close_models()
        engine.deadline = None
        x = _any_switching(search)
        search.offer(score(search, _first_fit(search, x), x))


def _any_switching(search: Search) -> Switching:
    from rwa_ampl.solving.rules import SwitchingRules

    net = search.net
    if not net.choices:
        return frozenset()
    rules = SwitchingRules(search)
    rules.allow({c: int(c in net.given) for c in net.choices})
    return rules.witness


def _first_fit(search: Search, x: Switching) -> Counter[Configuration]:
    """Shortest routes, short ones first. An edited pricing model would have to admit each one."""
    net = search.net
    assignment = Assignment(net, net.wavelengths)
    if search.edits.stock_pricing:
        for route in sorted(
            RouteFinder(net, closed=net.choices - x).cheapest_routes(net.demands), key=len
        ):
            assignment.first_fit(route, net.demands[net.pair(route)])
    return assignment.configurations()
