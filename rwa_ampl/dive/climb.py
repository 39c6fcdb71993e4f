"""Plans for the most lightpaths under one switching, from estimated prices and no LP solver.

A start pushes in all the lightpaths that the estimate promises. Where they do not all fit, a climb
then adds a few at a time, and lets any request that pays its way take the place of another.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence

from rwa_ampl import tuning
from rwa_ampl.configuration import Configuration, Switching
from rwa_ampl.dive.assignment import Assignment, patience_for
from rwa_ampl.dive.estimate import Estimate
from rwa_ampl.dive.options import varied_options
from rwa_ampl.dive.pushing import Pushing
from rwa_ampl.network import Route, Service
from rwa_ampl.record import Record
from rwa_ampl.tuning import WHOLE
from rwa_ampl.variants.master import score
from rwa_ampl.variants.setting import Setting


class Climb:
    """The pricing model must admit any routes that share no fibre. The master scores each plan."""

    def __init__(self, setting: Setting, record: Record, x: Switching, estimate: Estimate) -> None:
        """The estimate is under that switching, and has converged."""
        self._setting, self._record, self._net, self._x = setting, record, setting.net, x
        self._estimate, self._all_or_nothing = estimate, record.needed > -math.inf
        self._price, self._prices = estimate.route_prices(), estimate.prices()
        self.bound = estimate.bound
        """No plan under this switching accepts more."""
        self._hop_cost = estimate.shorten(lambda: record.phase("estimating prices"))
        self._flows, self._hop_prices = estimate.flows(), estimate.prices()
        self._hops_for_all = itertools.cycle(tuning.HOPS_FOR_ALL)
        self._pushing = self._new_pushing()
        self._best = Assignment(self._net, self._net.wavelengths, {})

    @property
    def far(self) -> bool:
        """Whether solving the routing LP exactly would do little to close the gap."""
        return len(self._best.placed) < (1 - tuning.FAR) * self._target

    def routes(self) -> list[Route]:
        """Those that the estimate uses. The routing LP needs few others."""
        return [r for routes in self._flows.values() for r, n in routes.items() if n > WHOLE]

    def adopt(self, wavelengths: Mapping[Configuration, int]) -> None:
        """Go on from a plan that was found otherwise, if it is the better one."""
        other = Assignment(self._net, self._net.wavelengths, wavelengths)
        if len(other.placed) > len(self._best.placed):
            self._best = other

    def sketch(self) -> None:
        """A brief start, on no other routes than the estimate has tried."""
        varied, self._pushing = self._pushing, self._new_pushing(breadth=0)
        self.start(tuning.BRIEF_PATIENCE)
        self._pushing = varied

    def start(self, patience: float) -> None:
        """`patience` multiplies the usual moves."""
        net, assignment = self._net, Assignment(self._net, self._net.wavelengths, {})
        wanted = self._whole_lightpaths()
        marginal = [s for s, price in self._price.items() if abs(price - 1) < tuning.MARGIN]
        reserve = {s: self._estimate.wanted[s] - wanted[s] for s in marginal}
        flows = {r: n for routes in self._flows.values() for r, n in routes.items()}
        for route in sorted(flows, key=lambda route: (flows[route] < 0.5, -len(route))):
            if count := math.ceil(flows[route] - tuning.MARGIN):
                service = net.service(route)
                wanted[service] -= assignment.first_fit(route, min(count, wanted[service]))
        self._push(assignment, list(wanted.elements()), reserve, patience)

    def improve(self, tries: int) -> None:
        """Until so many tries in a row gain nothing. Each is more patient than the one before."""
        failed = 0
        while failed < tries and not self._record.reached(self.bound):
            before, patience = len(self._best.placed), 1 + failed * tuning.MORE_PATIENCE
            if failed and failed % tuning.TRIES_PER_LISTING == 0:
                self._pushing = self._new_pushing()
            if self._all_or_nothing:
                self._complete(patience)
            else:
                self._pushing.memory = tuning.SHORT_MEMORY if failed % 2 else tuning.LONG_MEMORY
                self._climb(patience)
            failed = 0 if len(self._best.placed) > before else failed + 1

    def _climb(self, patience: float) -> None:
        left, draw = self._left(), self._setting.random.random
        reserve = Counter({s: left[s] for s, p in self._price.items() if p < 1 + tuning.MARGIN})
        short = self._target - len(self._best.placed)
        by_price = sorted(reserve.elements(), key=lambda s: self._price[s] + draw() / 10)
        waiting = by_price[: min(tuning.CLIMBERS, short)]
        reserve.subtract(waiting)
        self._push(self._best, waiting, reserve, patience, more=short - len(waiting))

    def _complete(self, patience: float) -> None:
        """Where only a plan for all requests is of use, there is nothing to choose."""
        waiting = [service for service in self._left().elements() if service in self._price]
        self._push(self._best, waiting, {}, patience * tuning.PATIENCE_FOR_ALL)

    def _left(self) -> Counter[Service]:
        return Counter(self._net.services) - self._best.carried()

    @property
    def _target(self) -> int:
        """The most new lightpaths that the bounds allow."""
        most = self._record.attainable(min(self.bound, self._record.bound))
        return math.floor(most) - len(self._net.kept)

    def _whole_lightpaths(self) -> Counter[Service]:
        """The estimate's, with as many rounded up as keeps the total."""
        amounts = {service: sum(routes.values()) for service, routes in self._flows.items()}
        whole = Counter({service: int(n + tuning.MARGIN) for service, n in amounts.items()})
        total = int(min(self.bound - len(self._net.kept), sum(amounts.values()) + 0.5) + 1e-6)
        fractional = [service for service, n in amounts.items() if n > whole[service]]
        fractional.sort(key=lambda service: whole[service] - amounts[service])
        room = [
            service for service in fractional if whole[service] < self._estimate.wanted[service]
        ]
        return whole + Counter(room[: max(total - whole.total(), 0)])

    def _new_pushing(self, breadth: int = 1) -> Pushing[Service]:
        net, closed, rng = self._net, self._net.choices - self._x, self._setting.random
        hops = next(self._hops_for_all) if self._all_or_nothing else tuning.CLIMBING_HOPS
        breadth *= tuning.ROUTES_FOR_ALL if self._all_or_nothing else 1
        options = varied_options(
            net, closed, self._hop_prices, self._hop_cost, self._flows, rng, breadth, hops
        )
        pushing = Pushing(net, net.wavelengths, net.service, options)
        pushing.memory = tuning.SHORT_MEMORY if self._all_or_nothing else tuning.LONG_MEMORY
        return pushing

    def _push(
        self,
        assignment: Assignment,
        waiting: Sequence[Service],
        reserve: Mapping[Service, int],
        patience: float,
        more: int = 0,
    ) -> None:
        setting, record, before = self._setting, self._record, len(self._best.placed)

        def report(placed: int) -> None:
            record.phase("assigning wavelengths", f"{placed + len(self._net.kept)} placed")

        record.draft = lambda: (assignment.configurations(), self._x)
        report(len(assignment.placed))
        moves = patience_for(len(assignment.placed), patience)
        assignment.push(self._pushing, waiting, reserve, moves, setting.random, report, more)
        if len(assignment.placed) > before:
            self._best = assignment
            if len(assignment.placed) + len(self._net.kept) >= record.needed:
                earlier = record.best
                record.offer(score(setting, record, assignment.configurations(), self._x))
                if record.best is not earlier and (self._x or not record.fibre_prices):
                    record.fibre_prices = self._prices
        record.draft = lambda: (self._best.configurations(), self._x)
