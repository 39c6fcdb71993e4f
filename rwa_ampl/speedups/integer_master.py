"""Solve the master in integers, and hand the solutions to the incumbent."""

from __future__ import annotations

import math

from rwa_ampl.driver import method
from rwa_ampl.driver.master import Master
from rwa_ampl.modelling import diagnosis
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.enumeration import list_configurations
from rwa_ampl.variants.master import feasible_without, first_columns, open_master


def integer_master(
    context: RunContext, incumbent: Incumbent, master: Master, nodes: int, mend: bool = True
) -> None:
    """Round, and then branch. With `mend`, also look for a plan that leaves no route unlit."""
    incumbent.phase("integer master")
    with incumbent.trace.timing("master"):
        incumbent.offer(method.round_wavelengths(master, master.relax))
        if not incumbent.done:
            incumbent.offer(master.solve(nodes, start=incumbent.best))
    if mend:
        solve_all_lit(context, incumbent, nodes)


def solve_all_lit(context: RunContext, incumbent: Incumbent, nodes: int) -> None:
    """Where an unlit route can break a rule, solve the master once more without such routes."""
    if context.edits.unlit_routes_matter and not incumbent.done:
        master = open_master(context, incumbent.configurations, ["all_lit"])
        with master.model:
            incumbent.offer(master.solve(nodes, start=incumbent.best))


def solve_listed(context: RunContext, incumbent: Incumbent) -> None:
    """On a small network, solve the master over every configuration.

    Edits such as all-or-nothing widen the integrality gap: the best plan then needs
    configurations that no LP asks for.
    """
    incumbent.phase("enumerating configurations")
    enumeration = list_configurations(context, incumbent.effort)
    if not enumeration.configurations and incumbent.best and context.net.choices:
        enumeration = list_configurations(context, incumbent.effort, incumbent.best.x)
    if not enumeration.configurations:
        return
    incumbent.keep([*first_columns(context), *enumeration.configurations])
    edits = context.edits
    after = ["all_lit"] if edits.unlit_routes_matter and not edits.columns.spare else []
    master = open_master(context, incumbent.configurations, after)
    with master.model:
        nodes = 3 * method.MASTER_NODES * incumbent.effort
        incumbent.offer(master.solve(nodes, start=incumbent.best))
    if enumeration.complete and master.bound > -math.inf:
        incumbent.prove(master.bound)
    elif enumeration.complete and not incumbent.best and not edits.stock_master:
        raise diagnosis.infeasible(
            master.model.source,
            lambda rules: feasible_without(context, master.numbers, rules, False, after),
            ", in whole lightpaths",
        )
