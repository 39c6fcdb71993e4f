"""`dimension`: the fewest wavelengths that carry all traffic, with a proven lower bound."""

from __future__ import annotations

import dataclasses
import math
import time
from typing import Any

from rwa_ampl import api
from rwa_ampl.configuration import (
    Solution,
)
from rwa_ampl.dive.attempts import ATTEMPTS
from rwa_ampl.dive.routing import Routing
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.errors import EngineError, InputError, ModelError
from rwa_ampl.instance import Instance, Pair
from rwa_ampl.network import Network
from rwa_ampl.plan import Plan
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.planning.steps import Dive, by_paper, try_harder
from rwa_ampl.planning.stopping import top_up
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.routes import RouteFinder
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.setting import Setting

_MOST_NAMED = 50
_THOROUGH_UP_TO = 1000  # pairs; beyond that, retries cost minutes and are left to a time limit


def dimension(instance: Instance | api.File, problem: str = "an", **options: Any) -> Plan:
    """A plan that carries every request on as few wavelengths as could be found.

    Its `wavelengths` is that number, and no plan needs fewer than its `wavelengths_bound`. The
    keyword arguments and the errors are those of `solve`, without `wavelengths`.
    """
    if "wavelengths" in options:
        raise InputError("dimension finds the number of wavelengths. Leave `wavelengths` out.")
    checked = api.Options(problem=problem, **options)
    with api.started(checked) as engine:
        return _Dimensioning(
            api.prepare(instance, checked, engine, any_wavelengths=True), checked
        ).run()


class _Dimensioning:
    """Try the lower bound, go up until a plan carries everything, then try harder below that."""

    def __init__(self, setting: Setting, options: api.Options) -> None:
        self._setting, self._net, self._options = setting, setting.net, options
        self._record = api.new_record(setting, dataclasses.replace(options, gap=0.0))
        self._requested = setting.net.instance.requested
        self._most = min(max(self._requested, 1), MAX_WAVELENGTHS)
        self._least = _counting_bound(setting.net)
        self._enough: Plan | None = None
        self._routing: Routing | None = None

    def run(self) -> Plan:
        setting, stop = self._setting, None
        try:
            self._search_wavelengths()
        except (OutOfTimeError, KeyboardInterrupt) as cause:
            stop = cause
            if self._enough is None:
                solution = top_up(setting, self._record, self._most)
                self._record = dataclasses.replace(self._record)
                self._record.keep(solution.z if solution else ())
                self._accept(solution)
        if self._enough is None:
            if isinstance(stop, KeyboardInterrupt):
                raise stop
            raise EngineError("The time ran out before any plan carried all traffic. Allow more.")
        proven = self._used == self._least and self._enough.gap == 0
        plan = dataclasses.replace(
            self._enough,
            wavelengths_bound=self._least,
            status="optimal" if proven else "feasible" if stop is None else "stopped",
            seconds=round(time.monotonic() - setting.engine.started, 3),
        )
        if isinstance(stop, KeyboardInterrupt):
            raise api.Interrupted(plan)
        return plan

    def _search_wavelengths(self) -> None:
        if self._least <= self._most:
            self._raise_bound()
        if self._least > self._most:
            raise InputError(
                f"{_where(self._net)}: this traffic needs more than the limit of "
                f"{MAX_WAVELENGTHS:,} wavelengths. Add fibres, or check the demands' unit."
            )
        short, wavelengths, step = self._least - 1, self._least, 1.0
        while not self._try(wavelengths, thorough=wavelengths == self._most):
            if wavelengths == self._most:
                raise self._never_enough()
            short, wavelengths = wavelengths, min(wavelengths + int(step), self._most)
            step *= 1.5
        while self._used - short > 1:
            if not self._try(middle := (short + self._used) // 2, thorough=False):
                short = middle
        while self._used * (1 - self._options.gap) > self._least:
            if not self._try(self._used - 1, thorough=True) and not try_harder(
                self._setting, self._record
            ):
                break

    def _raise_bound(self) -> None:
        """Find the fewest wavelengths at which the routing LP carries all traffic."""
        self._resize(self._most)  # so that W holds nothing back in (13)
        setting, record = self._setting, self._record
        record.phase("routing LP")
        routing = self._routing = Routing(setting)
        if routing.proves and setting.edits.stock_master:
            fewest = routing.fewest_wavelengths()
            if math.isfinite(fewest):
                self._least = max(self._least, math.ceil(fewest - 100 * TOLERANCE))

    def _try(self, wavelengths: int, thorough: bool) -> bool:
        self._resize(wavelengths)
        setting, record = self._setting, self._record
        record.progress.begin(f"W = {wavelengths} (at least {self._least})")
        # At the very end even a plan that is short is wanted, to name what it leaves out.
        all_or_nothing = setting.edits.stock_objective and wavelengths < self._most
        record.needed = self._requested if all_or_nothing else -math.inf
        try:
            if self._options.method == "paper":
                by_paper(setting, record)
            else:
                assert self._routing
                retries = len(self._net.demands) <= _THOROUGH_UP_TO or record.effort > 1
                Dive(setting, record, self._routing).run(
                    ATTEMPTS if thorough and retries else 0, patience=5 if thorough else 1
                )
        except ModelError:  # an edited model may be infeasible on few wavelengths only
            if wavelengths == self._most:
                raise
        if record.bound < record.needed and setting.edits.stock_master:
            self._least = max(self._least, wavelengths + 1)
        return self._accept(record.best)

    def _accept(self, solution: Solution | None) -> bool:
        if solution is None or sum(solution.y.values()) < self._requested:
            return False
        setting, record = self._setting, self._record
        record.offer(solution)
        if setting.edits.stock_master:  # an edited one may count on W in other ways
            record.prove(self._requested)
            self._net.wavelengths = max(sum(solution.z.values()), 1)
        self._enough = verified_plan(setting, record, solution, self._options.method, stopped=False)
        return True

    @property
    def _used(self) -> int:
        assert self._enough
        return self._enough.wavelengths

    def _resize(self, wavelengths: int) -> None:
        """Start afresh, with this many wavelengths."""
        self._net.wavelengths = wavelengths
        self._record = dataclasses.replace(self._record)
        if self._routing:
            self._routing.resize()

    def _never_enough(self) -> InputError:
        best = self._record.best
        left = [s.pair for s, n in self._net.services.items() if not best or best.y.get(s, 0) < n]
        return _refusal(
            self._net,
            left,
            f"even with {self._most} wavelengths, no plan was found that serves",
            "The budgets or the edited models stand in the way.",
        )


def _counting_bound(net: Network) -> int:
    """Lightpaths must fit on the fibres at their ends, and their hops on all fibres together."""
    finder = RouteFinder(net)
    hops = {pair: len(finder.cheapest(pair)[1]) for pair in net.demands}
    if unserved := [pair for pair in hops if not hops[pair]]:
        cure = "Add links or connections, or remove these demands."
        raise _refusal(net, unserved, "no number of wavelengths helps, as no route serves", cure)
    sent, received = dict.fromkeys(net.nodes, 0), dict.fromkeys(net.nodes, 0)
    for (source, target), count in net.demands.items():
        sent[source] += count
        received[target] += count
    loads = [(sum(hops[pair] * n for pair, n in net.demands.items()), len(net.fibres))]
    loads += ((sent[node], len(net.leaving[node])) for node in net.nodes)
    loads += ((received[node], len(net.entering[node])) for node in net.nodes)
    return max((-(-load // fibres) for load, fibres in loads if load), default=1)


def _refusal(net: Network, pairs: list[Pair], cause: str, cure: str) -> InputError:
    named = [f"{net.name_of[s]} > {net.name_of[d]}" for s, d in pairs[:_MOST_NAMED]]
    more = f" and {len(pairs) - _MOST_NAMED} more" if len(pairs) > _MOST_NAMED else ""
    return InputError(f"{_where(net)}: {cause} {', '.join(named)}{more}. {cure}")


def _where(net: Network) -> str:
    return net.instance.path or net.instance.name
