"""The last step of the paper's method: solve the master in integers over known configurations."""

from __future__ import annotations

import math

from rwa_ampl.modelling import diagnosis
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups.tuning import CLOSING_NODES
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.enumeration import list_configurations
from rwa_ampl.variants.master import EditedMaster, feasible_without, first_columns
from rwa_ampl.variants.pricing import EditedPricing


def integer_master(
    context: RunContext, incumbent: Incumbent, master: EditedMaster, nodes: int, mend: bool = True
) -> None:
    """Round, and then branch. With `mend`, also look for a plan that leaves no route dark."""
    incumbent.phase("integer master")
    incumbent.offer(master.round())
    if not incumbent.done:
        incumbent.offer(master.solve(nodes, start=incumbent.best))
    if mend and context.edits.gated and not incumbent.done:
        all_lit = EditedMaster(context, incumbent.configurations, ["all_lit"])
        with all_lit.model:
            incumbent.offer(all_lit.solve(nodes, start=incumbent.best))


def solve_listed(context: RunContext, incumbent: Incumbent, pricing: EditedPricing) -> None:
    """On a small network, solve an edited master over every configuration.

    Edits such as all-or-nothing widen the integrality gap: the best plan then needs
    configurations that no LP asks for.
    """
    incumbent.phase("listing configurations")
    listing = list_configurations(context, pricing, incumbent.effort)
    if not listing.configurations and incumbent.best and context.net.choices:
        listing = list_configurations(context, pricing, incumbent.effort, incumbent.best.x)
    if not listing.configurations:
        return
    incumbent.keep([*first_columns(context), *listing.configurations])
    after = ["all_lit"] * (context.edits.gated and not context.edits.spare)
    master = EditedMaster(context, incumbent.configurations, after)
    with master.model:
        incumbent.offer(master.solve(10 * CLOSING_NODES * incumbent.effort, start=incumbent.best))
    if listing.complete and master.bound > -math.inf:
        incumbent.prove(master.bound)
    elif listing.complete and not incumbent.best:
        raise diagnosis.infeasible(
            master.model.source,
            lambda rules: feasible_without(context, master.numbers, rules, False, after),
            ", in whole lightpaths",
        )
