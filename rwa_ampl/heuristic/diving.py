"""Diving: fill one wavelength, solve the routing LP for the others, and repeat.

It serves variants whose pricing rules tie the routes of a wavelength together, such as "as many
lightpaths one way as the other". The pricing model itself chooses each wavelength's routes, from a
short list that the LP values, so every configuration keeps the rules.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from rwa_ampl.heuristic import events
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.problem.configuration import Configuration, Wavelengths, unassigned
from rwa_ampl.problem.network import Route, Service
from rwa_ampl.support.tolerances import INTEGRALITY

STEPS = 30
"""A step may fill up to 1/STEPS of the wavelengths left, so that large W needs fewer steps."""
ROUTES_PER_SERVICE = 4
"""For the pricing model to choose from, besides the LP's own. It slows down quickly with more."""


def dive(problem: Subproblem, fixed: Wavelengths) -> Wavelengths:
    """Return the fixed wavelengths, with a configuration for as many others as can take one."""
    incumbent, lp, net = problem.incumbent, problem.lp, problem.net
    chosen, value, exhausted = Counter(fixed), math.inf, set[int]()
    incumbent.draft = lambda: (chosen, problem.switching)
    while left := {k: n for k, n in (+unassigned(net, chosen)).items() if k not in exhausted}:
        count = sum(left.values())
        incumbent.phase("diving", f"{count} wavelengths left")
        lp.fix_wavelengths(chosen)
        # Fixing a wavelength cannot raise the LP, so its last value is good enough.
        if not math.isfinite(value := lp.generate(enough=value - 10 * lp.hop_cost)):
            break
        wanted = {service: math.ceil(n - INTEGRALITY) for service, n in lp.wanted().items()}
        # The most occupied class of wavelengths has the least choice, and goes first.
        kind = max(left, key=lambda k: (len(net.classes[k].kept), len(net.classes[k].unavailable)))
        configuration = _next_configuration(problem, wanted, kind, count)
        new = net.carried(route for route in configuration if route not in net.classes[kind].kept)
        if not new:
            exhausted.add(kind)
            continue
        repeats = (wanted[service] // n for service, n in new.items())
        copies = max(1, min(count // STEPS, left[kind], *repeats))
        chosen[configuration] += copies
        events.dive(incumbent, net, count, lp.objective(), configuration, copies)
    return chosen


def _next_configuration(
    problem: Subproblem, wanted: Mapping[Service, int], kind: int, wavelengths_left: int
) -> Configuration:
    """Return the best configuration of routes whose reduced cost is next to 0.

    The duals decide. Ties go to routes that the LP uses, and to those on nearly full edges.
    """
    net, lp, feasibility = problem.net, problem.lp, problem.context.feasibility
    duals, hop, flows = lp.duals, lp.hop_cost, lp.flows()
    fullness = defaultdict[int, float](float)
    for route, flow in flows.items():
        for edge in net.edges(route):
            fullness[edge] += flow / wavelengths_left
    worth = _worth_without_rules(problem)
    scale = 10 / max([*duals.prices, hop, *worth.values()])  # the duals outweigh the ties tenfold

    def value(route: Route) -> float:
        by_duals = max(worth.get(net.service(route), 0.0) - hop * len(route), 0.0)
        by_fullness = sum(0.05 + fullness[edge] ** 4 for edge in net.edges(route))
        return scale * by_duals + by_fullness * (1 + 0.2 * min(flows.get(route, 0.0), 1))

    values = {route: value(route) for route in flows if wanted.get(net.service(route))}
    finder = lp.finder(wavelength_class=kind)
    for service in wanted:
        limit = duals.worth.get(service, 0.0) + hop / 2
        values |= {r: value(r) for _, r in finder.in_order(service, ROUTES_PER_SERVICE, limit)}
    entries = {member: scale * price - 0.01 for member, price in duals.entries.items()}
    found = feasibility.best(values, wanted, kind, entries, gap=0.01)
    if 2 * len(found) >= sum(flows.values()) / wavelengths_left:
        return found
    # That is under half of the LP's mean. So the rules ask for routes that the LP sees no need
    # for, such as a second way round.
    for service in wanted:
        for cost, route in finder.in_order(service, ROUTES_PER_SERVICE + 1):
            loss = scale * max(cost - duals.worth.get(service, 0.0), 0.0)
            values.setdefault(route, max(value(route) - loss, 0.01))
    return feasibility.best(values, wanted, kind, entries, gap=0.05)


def _worth_without_rules(problem: Subproblem) -> dict[Service, float]:
    """Return each service's dual, less the effect of the rules that the pricing model enforces."""
    lp, uses = problem.lp, problem.context.rules.uses
    rows = lp.model.duals("RouteRule") if uses else {}
    return {
        service: lp.duals.worth.get(service, 0.0)
        + sum(use * rows.get(g, 0.0) for g, use in uses.get(("a", service.pair), {}).items())
        for service in problem.net.services
    }
