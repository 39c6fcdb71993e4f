"""Stage 2, round: turn a fractional routing into a whole number of lightpaths for each service."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from rwa_ampl.bounds.routing_lp import MANY_PAIRS
from rwa_ampl.heuristic.relaxing import FractionalRouting, last_routing
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.problem.network import Service
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.support.tolerances import INTEGRALITY, TOLERANCE

FEW_NODES, MANY_NODES = 30, 200
"""Branch-and-bound nodes for a usual rounding, and for the one that sets the target under an
edited master. The best solutions come from the solver's own heuristics, and so come early."""


@dataclass(frozen=True)
class Lightpaths:
    """The lightpaths that stage 3 is to place."""

    wanted: Counter[Service]
    routing: FractionalRouting
    """It suggests their routes, and has the wavelengths that are fixed already."""
    wavelengths: int
    """How many wavelengths they may use, the fixed ones included."""


def by_largest_remainders(problem: Subproblem, routing: FractionalRouting) -> Lightpaths:
    """Round down, and then round up the largest remainders until the total is as it was."""
    net, amounts = problem.net, routing.wanted
    limits = Counter(net.services) - net.carried(route for route, _ in net.kept)
    whole = Counter({service: int(n + INTEGRALITY) for service, n in amounts.items()})
    total = int(min(problem.bound - len(net.kept), sum(amounts.values()) + 0.5) + TOLERANCE)
    fractional = [s for s, n in amounts.items() if whole[s] < min(n, limits[s])]
    fractional.sort(key=lambda service: whole[service] - amounts[service])
    whole += Counter(fractional[: max(total - whole.total(), 0)])
    return Lightpaths(whole, routing, net.wavelengths)


def by_integer_program(problem: Subproblem, routing: FractionalRouting) -> Lightpaths:
    """Solve the routing model in integers, unless each service has whole lightpaths already."""
    lp, incumbent = problem.lp, problem.incumbent
    is_whole = all(abs(n - round(n)) < INTEGRALITY for n in routing.wanted.values())
    is_slow = len(problem.net.demands) > MANY_PAIRS and problem.context.edits.stock_traffic
    if is_whole or (is_slow and not problem.might_be_optimal):
        return by_largest_remainders(problem, routing)
    incumbent.phase("rounding the routing LP")
    target = incumbent.attainable(lp.objective())
    # First try only the routes of zero reduced cost. They are far fewer, and usually enough.
    costs = lp.model.reduced_costs("route_flow")
    dear = [number for number in costs if costs[number] < -lp.hop_cost / 2]
    # Routes that break a guessed limit are fixed at 0 already, and must not be unfixed below.
    dear = [number for number in dear if not broken_rule(problem.net, lp.routes[number])]
    gap = problem.bound - incumbent.attainable(problem.bound) + lp.unit / 2
    lp.model.fix("route_flow", dict.fromkeys(dear, 0))
    reached = _solve(problem, gap, FEW_NODES) and lp.objective() >= target - TOLERANCE
    lp.model.unfix("route_flow", dear)
    if not reached and not _solve(problem, gap, FEW_NODES):
        return by_largest_remainders(problem, routing)
    return by_largest_remainders(problem, last_routing(lp, routing.fixed))


def for_an_edited_master(problem: Subproblem, routing: FractionalRouting) -> Lightpaths | None:
    """Solve the routing model in integers, with more routes and more effort.

    A rule such as all-or-nothing is kept only by an integer solution as a whole. With nothing
    fixed, that solution's value becomes the subproblem's target. Returns None if none is found.
    """
    lp, net, incumbent = problem.lp, problem.net, problem.incumbent
    incumbent.phase("rounding the routing LP", "in whole lightpaths")
    if not routing.fixed:  # whole lightpaths need routes that the fractional ones did without
        finder = lp.finder()
        lp.include(route for service in net.services for _, route in finder.in_order(service, 4))
    # The hop costs only break ties, so the solver should not spend its time on them.
    gap = lp.unit / 2 if incumbent.integral else 10 * lp.hop_cost
    if not _solve(problem, gap, FEW_NODES if routing.fixed else MANY_NODES * incumbent.effort):
        return None
    if not routing.fixed:
        problem.target = min(problem.target, lp.objective())
    solution, wavelengths = last_routing(lp, routing.fixed), net.wavelengths
    if problem.context.edits.columns.sums and not net.occupied:  # the master counts lit wavelengths
        newly_lit = math.ceil(lp.model.values("route_lit").get((), 0.0) - INTEGRALITY)
        wavelengths = min(routing.fixed.total() + newly_lit, wavelengths)
    wanted = Counter({service: round(n) for service, n in solution.wanted.items()})
    return Lightpaths(wanted, solution, wavelengths)


def _solve(problem: Subproblem, gap: float, nodes: int) -> bool:
    """Return whether the routing model has an integer solution without artificial variables."""
    model = problem.lp.model
    solved = model.solve(absolute_gap=gap, nodes=nodes, purpose="quick").solved
    return solved and sum(model.values("route_loan").values()) < INTEGRALITY
