"""Add the lightpaths that fit and that the variant wants, so that `rule` is a true reason."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rwa_ampl import tuning
from rwa_ampl.configuration import (
    Configuration,
    Solution,
    as_written,
    pack_greedily,
    with_free_fibres,
)
from rwa_ampl.network import Service
from rwa_ampl.record import Record
from rwa_ampl.routes import RouteFinder
from rwa_ampl.variants.master import EditedMaster, first_columns
from rwa_ampl.variants.setting import Setting


def fill(setting: Setting, record: Record) -> None:
    """Offer the master each wavelength with more on it, for as long as that gains."""
    edits, best = setting.edits, None
    steered = edits.steering or not edits.stock_reduced_cost  # it may have shunned good routes
    while (edits.restricts or steered) and record.best and record.best is not best:
        if record.value >= record.bound - tuning.TOLERANCE:
            return
        best = record.best
        record.phase("filling what is free")
        if not (fuller := _fuller(setting, best)):
            return
        columns = [*best.z, *first_columns(setting), *fuller]
        master = EditedMaster(setting, columns, ["all_lit"] * setting.edits.gated)
        with master.model:
            master.switch(best.x)
            solution = master.solve(tuning.GATE_NODES, start=best)
        record.keep(solution.z if solution else ())
        record.offer(solution)


def _fuller(setting: Setting, solution: Solution) -> list[Configuration]:
    """The plan's wavelengths with one more route each, and with as many more as fit."""
    net, judge = setting.net, setting.judge
    left: Counter[Service] = Counter(net.services) - Counter(solution.y)
    anywhere = RouteFinder(judge.plausible, closed=net.choices - solution.x)
    routable = [service for service in left if anywhere.exists(service)]
    written = [replace(c, spare=()) for c in as_written(net, solution) if c]
    found, singles = [], tuning.FILLING_SINGLES
    for lit, costs in with_free_fibres(net, written):
        kind = lit.wavelength_class
        finder = RouteFinder(judge.plausible, costs, closed=net.choices - solution.x)
        routes = [
            r for service in routable for _, r in finder.in_order(service, tuning.PROPOSAL_ROUTES)
        ]
        if not routes:
            continue
        routes.sort(key=len)
        new = [route for route in lit if route not in net.classes[kind].kept]
        most = left + net.carried(new)
        if setting.edits.stock_pricing:
            found.append(pack_greedily(net, [*new, *routes], most, kind))
        else:
            found.append(
                judge.best(dict.fromkeys(routes, 1.0), most, kind, judge.entry_prices, new)
            )
        for route in routes[:singles] if not setting.edits.stock_traffic else ():
            found += judge.readings(Configuration.of([*lit, route], kind))
        singles = max(singles - len(routes), 0)
    return [c for c in dict.fromkeys(found) if c and c not in solution.z]
