"""When a time limit or Ctrl-C cuts in: turn the work in progress into a solution, promptly."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator, Mapping

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.network import Configuration, Wavelengths
from rwa_ampl.routes import RouteFinder
from rwa_ampl.solving.assignment import Assignment
from rwa_ampl.solving.master import Master, score
from rwa_ampl.solving.rules import SwitchingRules
from rwa_ampl.solving.search import Search, Solution, Switching

_SECONDS = 1.5
_LAST_RESORT = 20.0  # far more than the stock models need; an edited one might never finish


def salvage(search: Search, round_master: bool) -> None:
    """Score the draft or round the master LP, and fall back on first fit if no plan is left."""
    with _grace(search, _SECONDS):
        if search.draft:
            kept, x = search.draft()
            search.offer(score(search, _first_fit(search, kept, x), x))
        elif round_master and search.configurations:
            search.offer(Master(search, search.configurations).round_down())
    if search.best is None:
        with _grace(search, _LAST_RESORT):
            x = _any_switching(search)
            search.offer(score(search, _first_fit(search, {}, x), x))


def top_up(search: Search, wavelengths: int) -> Solution | None:
    """The work in progress, with the traffic that it lacks on further wavelengths."""
    with _grace(search, _LAST_RESORT):
        best = search.best
        kept, x = search.draft() if search.draft else (best.z, best.x) if best else ({}, None)
        search.resize(wavelengths)
        x = _any_switching(search) if x is None else x
        return score(search, _first_fit(search, kept, x), x)
    return None


@contextlib.contextmanager
def _grace(search: Search, seconds: float) -> Iterator[None]:
    """A little more time, on an engine that the stop may have killed."""
    search.engine.close_models()
    search.engine.deadline = time.monotonic() + seconds
    with contextlib.suppress(OutOfTimeError):
        yield


def _any_switching(search: Search) -> Switching:
    """As much of the given switching as the rules allow."""
    return SwitchingRules(search).witness if search.net.choices else frozenset()


def _first_fit(search: Search, kept: Mapping[Configuration, int], x: Switching) -> Wavelengths:
    """Add shortest routes, short ones first. An edited pricing model would have to admit them."""
    net = search.net
    assignment, carried = Assignment(net, net.wavelengths, kept), net.total(kept)
    if search.edits.stock_pricing:
        routes = RouteFinder(net, closed=net.choices - x).cheapest_routes(net.demands)
        for route in sorted(routes, key=len):
            pair = net.pair(route)
            assignment.first_fit(route, max(net.demands[pair] - carried[pair], 0))
    return assignment.configurations()
