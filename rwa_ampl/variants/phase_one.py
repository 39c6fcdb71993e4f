"""Phase 1: find configurations for an edited master that those at hand cannot satisfy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.modelling import diagnosis
from rwa_ampl.problem.configuration import pack_greedily
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.enumeration import list_configurations
from rwa_ampl.variants.master import feasible_without, first_columns, open_master

Generate = Callable[[Master], tuple[Relaxation | None, bool]]
"""Runs column generation. Returns the last LP, and whether it is proven optimal."""


def restore_feasibility(context: RunContext, master: Master, generate: Generate) -> None:
    """Add the columns of phase 1. Raise if the master is proven infeasible with no x fixed."""
    known = [*master.numbers, *first_columns(context)]
    phase_one = open_master(context, known, ["feasibility"], fractional=True)
    with phase_one.model:
        if master.fixed:
            label = context.net.connection_labels
            phase_one.fix("x", {label[c]: value for c, value in master.fixed.items()})
        infeasible = _seed_or_prove_infeasible(context, phase_one)
        lp, converged = generate(phase_one)
    falls_short = lp and converged and lp.value < -TOLERANCE
    trusted = not context.library.edited(["feasibility", "stand_ins"])
    # An unedited master is not to blame: kept lightpaths then break a rule of pricing.
    if (infeasible or falls_short) and trusted and master.free and not context.edits.stock_master:
        why = ", on this network's fibres and wavelengths" if lp else ""
        feasible = partial(feasible_without, context, phase_one.numbers)
        raise diagnosis.infeasible(master.model.source, feasible, why)
    master.add(*phase_one.numbers)


def _seed_or_prove_infeasible(context: RunContext, phase_one: Master) -> bool:
    """Add columns until the phase 1 LP is feasible. Return True if it provably never can be.

    Under a rule such as sum z = W, an LP without columns has no solution, and so no duals.
    """
    net, edits = context.net, context.edits
    if phase_one.relax():
        return False
    if not feasible_without(context, phase_one.numbers, edits.columns.rules):
        return True
    closed = [c for c, installed in phase_one.fixed.items() if not installed]
    routes = sorted(RouteFinder(net, closed=closed).cheapest_routes(net.services), key=len)
    seeds = [pack_greedily(net, [r, *rest], net.services) for r in routes for rest in (routes, [])]
    phase_one.add(*filter(None, map(context.feasibility.admit, seeds)))
    if phase_one.relax():
        return False
    enumeration = list_configurations(context)
    phase_one.add(*enumeration.configurations)
    return enumeration.complete and not phase_one.relax()
