"""Plans for the most lightpaths under one switching, from estimated prices and no LP solver.

A start pushes in all the lightpaths that the estimate promises. Where they do not all fit, a climb
then adds a few at a time, and lets any request that pays its way take the place of another.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence

from rwa_ampl.bounds.lagrangian import LagrangianRelaxation
from rwa_ampl.bounds.tuning import MARGIN
from rwa_ampl.heuristic.assignment import Assignment, patience_for
from rwa_ampl.heuristic.ejection_chains import EjectionChains
from rwa_ampl.heuristic.options import varied_options
from rwa_ampl.heuristic.tuning import BRIEF_PATIENCE, CLIMBING_HOPS, LONG_MEMORY, SHORT_MEMORY
from rwa_ampl.problem.configuration import Configuration, Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score

FAR = 0.02
"""A first answer this far from its bound lacks continuous wavelengths, not exact prices."""
CLIMBERS = 3
"""Lightpaths that wait at a time. With many, they are hardly ever all placed at once."""
MORE_PATIENCE = 0.25
"""With each try that fails, so that a time limit buys longer tries as well as more."""
TRIES_PER_LISTING = 2
"""After so many failures the routes may be to blame, and others are listed."""
PATIENCE_FOR_ALL, ROUTES_FOR_ALL = 4, 2
"""Multiples of the usual in `dimension`, where one lightpath short costs a whole wavelength."""
HOPS_FOR_ALL = 2, 4
"""RELUCTANT_HOPS there, for each listing in turn. Some networks lack fibres, and others routes."""


class LocalSearch:
    """The pricing model must admit any routes that share no fibre. The master scores each plan."""

    def __init__(
        self,
        context: RunContext,
        incumbent: Incumbent,
        x: Switching,
        estimate: LagrangianRelaxation,
    ) -> None:
        """The estimate is under that switching, and has converged."""
        self._context, self._incumbent, self._net, self._x = context, incumbent, context.net, x
        self._estimate, self._all_or_nothing = estimate, incumbent.needed > -math.inf
        self._price, self._prices = estimate.route_prices(), estimate.prices()
        self.bound = estimate.bound
        """No plan under this switching accepts more."""
        self._hop_cost = estimate.shorten(lambda: incumbent.phase("estimating prices"))
        self._flows, self._hop_prices = estimate.flows(), estimate.prices()
        self._hops_for_all = itertools.cycle(HOPS_FOR_ALL)
        self._pushing = self._new_pushing()
        self._best = Assignment(self._net, self._net.wavelengths, {})

    @property
    def far(self) -> bool:
        """Whether solving the routing LP exactly would do little to close the gap."""
        return len(self._best.placed) < (1 - FAR) * self._target

    def routes(self) -> list[Route]:
        """Those that the estimate uses. The routing LP needs few others."""
        return [r for routes in self._flows.values() for r, n in routes.items() if n > INTEGRALITY]

    def adopt(self, wavelengths: Mapping[Configuration, int]) -> None:
        """Go on from a plan that was found otherwise, if it is the better one."""
        other = Assignment(self._net, self._net.wavelengths, wavelengths)
        if len(other.placed) > len(self._best.placed):
            self._best = other

    def sketch(self) -> None:
        """A brief start, on no other routes than the estimate has tried."""
        varied, self._pushing = self._pushing, self._new_pushing(breadth=0)
        self.start(BRIEF_PATIENCE)
        self._pushing = varied

    def start(self, patience: float) -> None:
        """`patience` multiplies the usual moves."""
        net, assignment = self._net, Assignment(self._net, self._net.wavelengths, {})
        wanted = self._whole_lightpaths()
        marginal = [s for s, price in self._price.items() if abs(price - 1) < MARGIN]
        reserve = {s: self._estimate.wanted[s] - wanted[s] for s in marginal}
        flows = {r: n for routes in self._flows.values() for r, n in routes.items()}
        for route in sorted(flows, key=lambda route: (flows[route] < 0.5, -len(route))):
            if count := math.ceil(flows[route] - MARGIN):
                service = net.service(route)
                wanted[service] -= assignment.first_fit(route, min(count, wanted[service]))
        self._push(assignment, list(wanted.elements()), reserve, patience)

    def improve(self, tries: int) -> None:
        """Until so many tries in a row gain nothing. Each is more patient than the one before."""
        failed = 0
        while failed < tries and not self._incumbent.reached(self.bound):
            before, patience = len(self._best.placed), 1 + failed * MORE_PATIENCE
            if failed and failed % TRIES_PER_LISTING == 0:
                self._pushing = self._new_pushing()
            if self._all_or_nothing:
                self._complete(patience)
            else:
                self._pushing.memory = SHORT_MEMORY if failed % 2 else LONG_MEMORY
                self._climb(patience)
            failed = 0 if len(self._best.placed) > before else failed + 1

    def _climb(self, patience: float) -> None:
        left, draw = self._left(), self._context.random.random
        reserve = Counter({s: left[s] for s, p in self._price.items() if p < 1 + MARGIN})
        short = self._target - len(self._best.placed)
        by_price = sorted(reserve.elements(), key=lambda s: self._price[s] + draw() / 10)
        waiting = by_price[: min(CLIMBERS, short)]
        reserve.subtract(waiting)
        self._push(self._best, waiting, reserve, patience, more=short - len(waiting))

    def _complete(self, patience: float) -> None:
        """Where only a plan for all requests is of use, there is nothing to choose."""
        waiting = [service for service in self._left().elements() if service in self._price]
        self._push(self._best, waiting, {}, patience * PATIENCE_FOR_ALL)

    def _left(self) -> Counter[Service]:
        return Counter(self._net.services) - self._best.carried()

    @property
    def _target(self) -> int:
        """The most new lightpaths that the bounds allow."""
        most = self._incumbent.attainable(min(self.bound, self._incumbent.bound))
        return math.floor(most) - len(self._net.kept)

    def _whole_lightpaths(self) -> Counter[Service]:
        """The estimate's, with as many rounded up as keeps the total."""
        amounts = {service: sum(routes.values()) for service, routes in self._flows.items()}
        whole = Counter({service: int(n + MARGIN) for service, n in amounts.items()})
        total = int(min(self.bound - len(self._net.kept), sum(amounts.values()) + 0.5) + 1e-6)
        fractional = [service for service, n in amounts.items() if n > whole[service]]
        fractional.sort(key=lambda service: whole[service] - amounts[service])
        room = [
            service for service in fractional if whole[service] < self._estimate.wanted[service]
        ]
        return whole + Counter(room[: max(total - whole.total(), 0)])

    def _new_pushing(self, breadth: int = 1) -> EjectionChains[Service]:
        net, closed, rng = self._net, self._net.choices - self._x, self._context.random
        hops = next(self._hops_for_all) if self._all_or_nothing else CLIMBING_HOPS
        breadth *= ROUTES_FOR_ALL if self._all_or_nothing else 1
        options = varied_options(
            net, closed, self._hop_prices, self._hop_cost, self._flows, rng, breadth, hops
        )
        pushing = EjectionChains(net, net.wavelengths, net.service, options)
        pushing.memory = SHORT_MEMORY if self._all_or_nothing else LONG_MEMORY
        return pushing

    def _push(
        self,
        assignment: Assignment,
        waiting: Sequence[Service],
        reserve: Mapping[Service, int],
        patience: float,
        more: int = 0,
    ) -> None:
        context, incumbent, before = self._context, self._incumbent, len(self._best.placed)

        def report(placed: int) -> None:
            incumbent.phase("assigning wavelengths", f"{placed + len(self._net.kept)} placed")

        incumbent.draft = lambda: (assignment.configurations(), self._x)
        report(len(assignment.placed))
        moves = patience_for(len(assignment.placed), patience)
        assignment.push(self._pushing, waiting, reserve, moves, context.random, report, more)
        if len(assignment.placed) > before:
            self._best = assignment
            if len(assignment.placed) + len(self._net.kept) >= incumbent.needed:
                earlier = incumbent.best
                incumbent.offer(score(context, incumbent, assignment.configurations(), self._x))
                if incumbent.best is not earlier and (self._x or not incumbent.fibre_prices):
                    incumbent.fibre_prices = self._prices
        incumbent.draft = lambda: (self._best.configurations(), self._x)
