"""Stage 3, assign: give wavelengths to the rounded lightpaths, and offer the plan to the master."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.heuristic.candidate_routes import candidate_routes
from rwa_ampl.heuristic.diving import dive
from rwa_ampl.heuristic.rounding import Lightpaths
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.heuristic.wavelength_masks import WavelengthMasks
from rwa_ampl.problem.configuration import Wavelengths
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.support.tolerances import INTEGRALITY

DETOUR = 4
"""A route with so many more hops is as bad as ejecting a lightpath of the same weight."""
RESTARTS, NEARLY_ALL = 3, 0.995
"""Whether the last few lightpaths fit is a matter of luck. So if the share NEARLY_ALL of them has
been placed, the ejection chains start afresh, up to RESTARTS times."""
BRIEF = 0.05
"""The share of the usual moves for a plan that will probably be replaced soon."""


def by_ejection_chains(problem: Subproblem, lightpaths: Lightpaths) -> None:
    """Use first fit, and make a place for the rest by ejection chains."""
    problem.offer(_fit(problem, problem.net, lightpaths))


def under_pricing_rules(problem: Subproblem, lightpaths: Lightpaths) -> None:
    """Assign as if there were no rules, and keep what they admit. If they refuse any, dive."""
    context, fixed = problem.context, lightpaths.routing.fixed
    if not problem.needs_diving:
        networks = [problem.net]
        if masks := WavelengthMasks(context, problem.incumbent, problem.lp):
            # The masks allow only as much of each column coefficient as the LP used. If all their
            # duals are 0, more would cost nothing, so the network without masks is tried too.
            is_free = all(abs(u) < INTEGRALITY for u in problem.lp.exact_duals.entries.values())
            networks = [masks.network(fixed), *(networks if is_free and not fixed else [])]
        for net in networks:
            if not problem.finished:
                problem.offer(_admitted(problem, _fit(problem, net, lightpaths)))
    if problem.needs_diving and not problem.finished:
        problem.offer(dive(problem, fixed))


def _admitted(problem: Subproblem, wavelengths: Wavelengths) -> Wavelengths:
    """Return as much of each configuration as the pricing model allows."""
    feasibility, admitted = problem.context.feasibility, Wavelengths()
    for configuration, copies in feasibility.in_batches(wavelengths):
        allowed = feasibility.admit(configuration, problem.lp.duals.worth)
        problem.needs_diving |= allowed.routes != configuration.routes
        admitted[allowed] += copies
    return admitted


def _fit(problem: Subproblem, net: Network, lightpaths: Lightpaths) -> Wavelengths:
    """Place as many of the lightpaths as possible. `net` may have more wavelengths closed."""
    context, routing = problem.context, lightpaths.routing
    assignment = Assignment(net, lightpaths.wavelengths, routing.fixed)
    if context.edits.stock_pricing:
        problem.incumbent.draft = lambda: (assignment.configurations(), problem.switching)
    problem.report(len(assignment.placed))

    # Long routes have the least choice of wavelength, so they go first.
    flows, left, stuck = routing.flows, Counter(lightpaths.wanted), Counter[Route]()
    may_reroute = not context.edits.on_load  # a rule on loads holds only on the routes as they are
    for route in sorted(flows, key=lambda route: (flows[route] < 0.5, -len(route), route)):
        service = net.service(route)
        count = min(math.ceil(flows[route] - 0.02), left[service])  # so small a flow is only noise
        fitted = assignment.first_fit(route, count)
        stuck[route] = count - fitted
        left[service] -= fitted if may_reroute else count
    if not +(left if may_reroute else stuck):
        return assignment.configurations()

    from rwa_ampl.heuristic.ejection_chains import EjectionChains  # it loads numpy

    chains: EjectionChains[Any]
    if may_reroute:
        routes = candidate_routes(problem, routing, DETOUR)
        chains = EjectionChains(assignment, net.service, routes, context.random, problem.report)
        waiting: list[Any] = list(filter(routes, left.elements()))
    else:
        chains = EjectionChains(assignment, tuple, lambda r: {r: 0}, context.random, problem.report)
        waiting = list(stuck.elements())
    if not (problem.attempts or problem.might_be_optimal) and context.edits.stock_traffic:
        chains.run(waiting, patience=BRIEF)
        return assignment.configurations()
    start, wanted = assignment.placed, len(assignment.placed) + len(waiting)
    chains.run(waiting, patience=1)
    for _ in range(RESTARTS * problem.incumbent.effort):
        if NEARLY_ALL * wanted <= len(assignment.placed) < wanted:
            chains.run(waiting, patience=2, long_memory=True, start=start)
    return assignment.configurations()
