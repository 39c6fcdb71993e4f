"""Local search for the most lightpaths, by ejection chains with exchanges.

The relaxation may have chosen requests that cannot all share the wavelengths. So a few more
lightpaths at a time are brought into the best plan, and one that waits for a place may be exchanged
for any other request that is left out, provided that its route costs no more than it is worth.
"""

from __future__ import annotations

import math
from collections import Counter

from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.candidate_routes import candidate_routes
from rwa_ampl.heuristic.ejection_chains import EjectionChains
from rwa_ampl.heuristic.relaxing import FractionalRouting
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.problem.network import Service
from rwa_ampl.problem.routes import RouteFinder

AT_A_TIME = 3
"""Lightpaths that wait for a place together. With many, they are hardly ever all placed at once."""
LONG_DETOUR = 12
"""As DETOUR in assigning.py. Here the requests that fit nowhere leave space for longer routes."""


class LocalSearch:
    """A search that starts from the subproblem's best plan, and offers each better one."""

    def __init__(self, problem: Subproblem, routing: FractionalRouting) -> None:
        self._problem, self._net, self._routing = problem, problem.net, routing
        self._assignment = Assignment(self._net, self._net.wavelengths, problem.best)
        # In `dimension`, only a plan for all requests is of use, so there is nothing to exchange.
        self._needs_all = problem.incumbent.needed > -math.inf
        duals = routing.duals
        finder = RouteFinder(self._net, duals.prices, duals.tolls, problem.closed)
        limit = math.inf if self._needs_all else 1.02  # the prices are not exact
        prices = {service: finder.cheapest(service, limit)[0] for service in self._net.services}
        self._prices = {service: price for service, price in prices.items() if price < limit}

    def run(self) -> None:
        """Go on until `attempts` tries in a row have failed. Each retry gets more patience."""
        problem, assignment, failures = self._problem, self._assignment, 0
        chains = self._new_chains(failures)
        while failures < problem.attempts and not problem.finished:
            if failures and failures % 2 == 0:  # the routes may be to blame
                chains = self._new_chains(failures)
            problem.incumbent.draft = lambda: (assignment.configurations(), problem.switching)
            before, patience = len(assignment.placed), 1 + failures / 4
            missing = Counter(self._net.services) - assignment.carried()
            left_out = Counter({service: missing[service] for service in self._prices})
            if self._needs_all:
                chains.run(list(left_out.elements()), 4 * patience)
            else:
                self._exchange(chains, left_out, patience, long_memory=failures % 2 == 0)
            failures = 0 if len(assignment.placed) > before else failures + 1
            if not failures:
                problem.offer(assignment.configurations())

    def _exchange(
        self,
        chains: EjectionChains[Service],
        reserve: Counter[Service],
        patience: float,
        long_memory: bool,
    ) -> None:
        """Bring in the cheapest few of the requests that are left out, and more as they fit."""
        problem, noise = self._problem, self._problem.context.random.random
        most = problem.incumbent.attainable(min(problem.bound, problem.incumbent.bound))
        short = math.floor(most) - len(self._net.kept) - len(self._assignment.placed)
        by_price = sorted(reserve.elements(), key=lambda s: self._prices[s] + noise() / 10)
        waiting = by_price[: min(AT_A_TIME, short)]
        reserve.subtract(waiting)
        chains.run(waiting, patience, long_memory, reserve=reserve, more=short - len(waiting))

    def _new_chains(self, failures: int) -> EjectionChains[Service]:
        """List routes anew. If all must fit, long lists with detours of 2 or 4 hops work best."""
        problem = self._problem
        detour, breadth = (2 + failures % 4, 2) if self._needs_all else (LONG_DETOUR, 1)
        routes = candidate_routes(problem, self._routing, detour, breadth)
        random = problem.context.random
        return EjectionChains(self._assignment, self._net.service, routes, random, problem.report)
