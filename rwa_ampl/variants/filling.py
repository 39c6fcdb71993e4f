"""Add to a finished plan the lightpaths that still fit and that the variant allows.

A request that has a free wavelength is reported as blocked by a `rule`. That is true only once the
models have been offered the lightpath and have turned it down.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rwa_ampl.driver.master import SMALL_MIP_NODES
from rwa_ampl.problem.configuration import (
    Configuration,
    Solution,
    as_written,
    pack_greedily,
    with_free_fibres,
)
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.problem.routes.finder import FEW_ROUTES
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import first_columns, open_master

FILLING_SINGLES = 300
"""The most columns of one round that extend a configuration by a single route."""


def fill(context: RunContext, incumbent: Incumbent) -> None:
    """Add routes to the plan's configurations and solve the master, until it stops improving."""
    edits, best = context.edits, None
    # A pricing model that steers may have avoided routes that the rules allow.
    if not (edits.may_refuse(context.net) or edits.pricing_edits.steers):
        return
    while incumbent.best and incumbent.best is not best:
        if incumbent.value >= incumbent.bound - TOLERANCE:
            return
        best = incumbent.best
        incumbent.phase("filling what is free")
        if not (fuller := _fuller(context, best)):
            return
        columns = [*best.z, *first_columns(context), *fuller]
        master = open_master(context, columns, ["all_lit"] if edits.unlit_routes_matter else [])
        with master.model:
            master.switch(best.x)
            solution = master.solve(SMALL_MIP_NODES, start=best)
        incumbent.keep(solution.z if solution else ())
        incumbent.offer(solution)


def _fuller(context: RunContext, solution: Solution) -> list[Configuration]:
    """Return the plan's wavelengths with one more route each, and with as many more as fit."""
    net, feasibility = context.net, context.feasibility
    left: Counter[Service] = Counter(net.services) - Counter(solution.y)
    anywhere = RouteFinder(feasibility.plausible, closed=net.choices - solution.x)
    routable = [service for service in left if anywhere.exists(service)]
    written = [replace(c, spare=()) for c in as_written(net, solution) if c]
    found, singles = [], FILLING_SINGLES
    for lit, costs in with_free_fibres(net, written):
        kind = lit.wavelength_class
        finder = RouteFinder(feasibility.plausible, costs, closed=net.choices - solution.x)
        routes = [r for service in routable for _, r in finder.in_order(service, FEW_ROUTES)]
        if not routes:
            continue
        routes.sort(key=len)
        new = [route for route in lit if route not in net.classes[kind].kept]
        most = left + net.carried(new)
        if context.edits.stock_pricing:
            found.append(pack_greedily(net, [*new, *routes], most, kind))
        else:
            worth = dict.fromkeys(routes, 1.0)
            found.append(feasibility.best(worth, most, kind, feasibility.entry_prices, new))
        for route in routes[:singles] if not context.edits.stock_traffic else ():
            found += feasibility.readings(Configuration.of([*lit, route], kind))
        singles = max(singles - len(routes), 0)
    return [c for c in dict.fromkeys(found) if c and c not in solution.z]
