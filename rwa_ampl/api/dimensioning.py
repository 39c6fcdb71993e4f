"""`dimension`: the fewest wavelengths that carry all traffic, with a proven lower bound."""

from __future__ import annotations

import dataclasses
import math
import time
from collections import Counter
from typing import Any

from rwa_ampl.api import solving
from rwa_ampl.bounds.counting import counting_bound, highest_in_use
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.errors import EngineError, InputError, ModelError
from rwa_ampl.heuristic.first_answer import estimate_prices, is_large
from rwa_ampl.heuristic.switching import large
from rwa_ampl.heuristic.tuning import ATTEMPTS
from rwa_ampl.planning.finishing import shortened
from rwa_ampl.planning.result import verified_plan
from rwa_ampl.planning.steps import Dive, by_paper, try_harder
from rwa_ampl.planning.stopping import top_up
from rwa_ampl.problem.configuration import Solution, as_written, numbered
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.problem.plan import Plan
from rwa_ampl.problem.routes import reasons
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.columns import depending_on
from rwa_ampl.variants.context import RunContext

_MOST_NAMED = 50
_UNSERVED = {
    "no_route": ("no route", "Add links or connections"),
    "out_of_reach": ("no route within reach", "Raise reach_km, add links or connections"),
    "no_backup": ("no route with a backup", "Add links or connections, drop the protection"),
    "rule": ("no route that keeps the route rules", "Loosen those rules"),
}


def dimension(instance: Instance | solving.File, problem: str = "an", **options: Any) -> Plan:
    """A plan that carries every request on as few wavelengths as could be found.

    Its `wavelengths` is that number, and no plan needs fewer than its `wavelengths_bound`. The
    keyword arguments and the errors are those of `solve`, without `wavelengths`.
    """
    if "wavelengths" in options:
        raise InputError("dimension finds the number of wavelengths. Leave `wavelengths` out.")
    checked = solving.Options(problem=problem, **options)
    with solving.started(checked) as engine:
        context = solving.prepare(instance, checked, engine, any_wavelengths=True)
        return _Dimensioning(context, checked).run()


class _Dimensioning:
    """Try the lower bound, go up until a plan carries everything, then try harder below that."""

    def __init__(self, context: RunContext, options: solving.Options) -> None:
        self._context, self._net, self._options = context, context.net, options
        self._incumbent = solving.new_incumbent(context, dataclasses.replace(options, gap=0.0))
        net, edits = context.net, context.edits
        _refuse_route_rules_on_w(context)
        _check_routes(net)
        self._requested = net.instance.requested
        # Past all that is occupied, each request can have a wavelength of its own.
        occupied = max((mask.bit_length() for mask in net.taken), default=0)
        self._most = min(max(occupied + self._requested, 1), MAX_WAVELENGTHS)
        self._least = counting_bound(net)
        self._stock = edits.stock_master and edits.stock_pricing
        rules = context.library.added(edits.pricing)
        self._more_is_no_worse = edits.stock_master and not any("W" in s.tokens for s in rules)
        """Whether a proof that some wavelengths are too few holds for any fewer as well."""
        self._without_lp = (
            options.method == "dive"
            and self._stock
            and (large.suits(context) if net.choices else is_large(net))
        )
        self._enough: Plan | None = None
        self._routing: RoutingLP | None = None

    def run(self) -> Plan:
        context, stop = self._context, None
        try:
            self._search_wavelengths()
        except (OutOfTimeError, KeyboardInterrupt) as cause:
            stop = cause
            if self._enough is None:
                solution = top_up(context, self._incumbent, self._most)
                self._incumbent = dataclasses.replace(self._incumbent)
                self._incumbent.keep(solution.z if solution else ())
                self._incumbent.offer(solution)
                self._accept(stopped=True)
        if self._enough is None:
            if isinstance(stop, KeyboardInterrupt):
                raise stop
            raise EngineError("The time ran out before any plan carried all traffic. Allow more.")
        proven = self._used == self._least and self._enough.gap == 0
        plan = dataclasses.replace(
            self._enough,
            wavelengths_bound=self._least,
            status="optimal" if proven else "feasible" if stop is None else "stopped",
            seconds=round(time.monotonic() - context.engine.started, 3),
        )
        if isinstance(stop, KeyboardInterrupt):
            raise solving.Interrupted(plan)
        return plan

    def _search_wavelengths(self) -> None:
        if self._least <= self._most and not self._without_lp:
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
            short = max(wavelengths, self._least - 1)
            wavelengths = min(max(wavelengths + int(step), self._least), self._most)
            step *= 1.5
        while self._used - (short := max(short, self._least - 1)) > 1:
            if not self._try(middle := (short + self._used) // 2, thorough=False):
                short = middle
        while self._used * (1 - self._options.gap) > self._least:
            if not self._try(self._used - 1, thorough=True) and not try_harder(
                self._context, self._incumbent
            ):
                break

    def _raise_bound(self) -> None:
        """Find the fewest wavelengths at which the routing LP carries all traffic."""
        self._resize(self._most)  # so that W holds nothing back in (13)
        context, incumbent = self._context, self._incumbent
        incumbent.phase("routing LP")
        routing = self._routing = RoutingLP(context)
        # Where spectrum is occupied, what W leaves of a fibre is not linear in W.
        if routing.proves and self._more_is_no_worse and not self._net.occupied:
            fewest = routing.fewest_wavelengths()
            if math.isfinite(fewest):
                self._least = max(self._least, math.ceil(fewest - INTEGRALITY))

    def _try(self, wavelengths: int, thorough: bool) -> bool:
        self._resize(wavelengths)
        context, incumbent = self._context, self._incumbent
        incumbent.progress.begin(f"W = {wavelengths} (at least {self._least})")
        # At the very end even a plan that is short is wanted, to name what it leaves out.
        all_or_nothing = context.edits.stock_objective and wavelengths < self._most
        incumbent.needed = self._requested if all_or_nothing else -math.inf
        try:
            if self._options.method == "paper":
                by_paper(context, incumbent)
            elif self._without_lp:
                self._try_without_lp(thorough)
            else:
                assert self._routing
                attempts = ATTEMPTS if thorough else 0
                Dive(context, incumbent, self._routing).run(attempts)
        except ModelError:  # an edited model may be infeasible on few wavelengths only
            if wavelengths == self._most:
                raise
        if incumbent.bound < incumbent.needed and (
            self._more_is_no_worse or wavelengths == self._least
        ):
            self._least = max(self._least, wavelengths + 1)
        return self._accept()

    def _try_without_lp(self, thorough: bool) -> None:
        from rwa_ampl.heuristic.local_search import LocalSearch

        context, incumbent = self._context, self._incumbent
        estimate = estimate_prices(context, incumbent)
        if (missing := self._requested - estimate.bound - INTEGRALITY) > 0:
            more = math.ceil(missing / estimate.slope)
            self._least = max(self._least, self._net.wavelengths + more)
        elif self._net.choices:
            large.Large(context, incumbent).run(ATTEMPTS if thorough else 0)
        else:
            climb = LocalSearch(context, incumbent, frozenset(), estimate)
            climb.start(1)
            climb.improve(ATTEMPTS * incumbent.effort if thorough else 0)

    def _accept(self, stopped: bool = False) -> bool:
        """Take the record's solution for the answer, if it carries everything."""
        context, incumbent = self._context, self._incumbent
        if incumbent.best is None or sum(incumbent.best.y.values()) < self._requested:
            return False
        solution = incumbent.best
        if context.edits.stock_master:  # an edited one may count on W in other ways
            incumbent.prove(self._requested)
        if self._more_is_no_worse:
            solution = self._without_idle_wavelengths(solution)
        solution = shortened(context, incumbent, solution, stopped)
        self._enough = verified_plan(
            context, incumbent, solution, self._options.method, stopped=False
        )
        return True

    def _without_idle_wavelengths(self, solution: Solution) -> Solution:
        """Lower W to the highest wavelength in use. The classes that remain keep their numbers."""
        net = self._net
        lit = [configuration for configuration in as_written(net, solution) if configuration]
        net.wavelengths = max([1, highest_in_use(net), *(w + 1 for _, w in numbered(net, lit))])
        return dataclasses.replace(solution, z=Counter(lit))

    @property
    def _used(self) -> int:
        assert self._enough
        return self._enough.wavelengths

    def _resize(self, wavelengths: int) -> None:
        """Start afresh, with this many wavelengths."""
        self._net.wavelengths = wavelengths
        self._incumbent = dataclasses.replace(self._incumbent)
        if self._routing:
            self._routing.resize()

    def _never_enough(self) -> InputError:
        best = self._incumbent.best
        left = [s for s, n in self._net.services.items() if not best or best.y.get(s, 0) < n]
        return _refusal(
            self._net,
            left,
            f"even with {self._most} wavelengths, no plan was found that serves",
            "The budgets or the edited models stand in the way.",
        )


def _refuse_route_rules_on_w(context: RunContext) -> None:
    """Route rules are read once, so they cannot follow the number of wavelengths."""
    own = context.library.added([*context.edits.pricing, *context.edits.route])
    on_routes = context.library.added(context.edits.route)
    for rule in depending_on(["W"], own):
        if rule in on_routes and rule.kind == "constraint":
            raise rule.place.error(
                f"{rule.name} depends on W, which dimension is to find. Give it a number instead."
            )


def _check_routes(net: Network) -> None:
    why = reasons(net, net.services)
    for reason, (lacking, cure) in _UNSERVED.items():
        if unserved := [service for service in why if why[service] == reason]:
            cause = f"no number of wavelengths helps, as {lacking} serves"
            raise _refusal(net, unserved, cause, f"{cure}, or remove these demands.")


def _refusal(net: Network, services: list[Service], cause: str, cure: str) -> InputError:
    pairs = list(dict.fromkeys(service.pair for service in services))
    named = [f"{net.name_of[s]} > {net.name_of[d]}" for s, d in pairs[:_MOST_NAMED]]
    more = f" and {len(pairs) - _MOST_NAMED} more" if len(pairs) > _MOST_NAMED else ""
    return InputError(f"{_where(net)}: {cause} {', '.join(named)}{more}. {cure}")


def _where(net: Network) -> str:
    return net.instance.path or net.instance.name
