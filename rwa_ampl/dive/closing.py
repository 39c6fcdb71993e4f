"""When the dive leaves a gap: lower the bound by pricing, and go on with column generation."""

from __future__ import annotations

import math
from collections.abc import Callable

from rwa_ampl import tuning
from rwa_ampl.dive.generation import Effort, Generation
from rwa_ampl.dive.proposals import Proposer
from rwa_ampl.dive.routing import Routing
from rwa_ampl.driver.pricing import Duals
from rwa_ampl.modelling import diagnosis
from rwa_ampl.record import Record
from rwa_ampl.variants.listing import list_configurations
from rwa_ampl.variants.master import EditedMaster, feasible_without, first_columns
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.setting import Setting


def close_gap(
    setting: Setting, record: Record, routing: Routing, pricing: EditedPricing, settled: bool
) -> None:
    """Go on as the paper does, from the configurations at hand, within a sensible effort.

    `settled` says that the plan has all that whole lightpaths promise. The gap is then one of
    integrality, which only listing can close.
    """
    if settled and pricing.size > tuning.SMALL_PRICING:
        return
    affordable = pricing.size <= min(
        tuning.AFFORDABLE_PRICING * record.effort, tuning.LARGEST_PRICING
    )
    # Unless an edit binds, the routing LP is nearly always as tight as the master's. For `oas`
    # that is the weak bound of (13), which only pricing on a small network can hope to improve.
    tight = routing.proves and not pricing.has_trimmed and not setting.edits.column_edits
    promising = pricing.size <= tuning.SMALL_PRICING if setting.net.choices else affordable
    if record.best and tight and not promising:
        return
    if affordable and record.best:
        record.phase("pricing for a bound")
        _prove_at_routing_duals(
            setting, record, routing, lambda duals: pricing.solve(duals, tuning.CLOSING_NODES).bound
        )
    if record.done:
        return

    effort = Effort(
        tuning.CLOSING_ITERATIONS * record.effort,
        tuning.CLOSING_EXACT_CALLS * record.effort,
        tuning.CLOSING_NODES,
    )
    if pricing.size <= tuning.SMALL_PRICING:
        effort = Effort(10 * effort.iterations, 10 * effort.iterations, 100 * tuning.CLOSING_NODES)
    elif pricing.size > tuning.LARGEST_PRICING or (not affordable and math.isfinite(record.bound)):
        effort.exact_calls = 0
    master = EditedMaster(setting, record.configurations)
    proposer = Proposer(setting, pricing, routing.routes)
    lp = Generation(setting, record, pricing, proposer, effort).run(master, until_done=True)
    if lp and not record.done:
        integer_master(setting, record, master, (effort.nodes or 0) * record.effort)
    if not record.done:
        solve_listed(setting, record, pricing)


def integer_master(
    setting: Setting, record: Record, master: EditedMaster, nodes: int, mend: bool = True
) -> None:
    """Round, and then branch. With `mend`, also look for a plan that leaves no route dark."""
    record.phase("integer master")
    record.offer(master.round())
    if not record.done:
        record.offer(master.solve(nodes, start=record.best))
    if mend and setting.edits.gated and not record.done:
        all_lit = EditedMaster(setting, record.configurations, ["all_lit"])
        with all_lit.model:
            record.offer(all_lit.solve(nodes, start=record.best))


def solve_listed(setting: Setting, record: Record, pricing: EditedPricing) -> None:
    """On a small network, solve an edited master over every configuration.

    Edits such as all-or-nothing widen the integrality gap: the best plan then needs
    configurations that no LP asks for.
    """
    record.phase("listing configurations")
    listing = list_configurations(setting, pricing, record.effort)
    if not listing.configurations and record.best and setting.net.choices:
        listing = list_configurations(setting, pricing, record.effort, record.best.x)
    if not listing.configurations:
        return
    record.keep([*first_columns(setting), *listing.configurations])
    after = ["all_lit"] * (setting.edits.gated and not setting.edits.spare)
    master = EditedMaster(setting, record.configurations, after)
    with master.model:
        record.offer(master.solve(10 * tuning.CLOSING_NODES * record.effort, start=record.best))
    if listing.complete and master.bound > -math.inf:
        record.prove(master.bound)
    elif listing.complete and not record.best:
        raise diagnosis.infeasible(
            master.model.source,
            lambda rules: feasible_without(setting, master.numbers, rules, False, after),
            ", in whole lightpaths",
        )


def _prove_at_routing_duals(
    setting: Setting, record: Record, routing: Routing, most: Callable[[Duals], float]
) -> None:
    """The routing LP's duals are good ones for the master too, with u2 the sum of all prices.

    Each wavelength then gains or loses at most the largest reduced cost (Lagrange).
    """
    # With layers, those duals are no longer all the prices there are.
    if not routing.proves or not setting.edits.plain_routing:
        return
    routing.reset()
    routing.generate()
    if math.isfinite(value := routing.bound()):
        found = routing.exact_duals
        u3 = {service.pair: worth for service, worth in found.worth.items()}
        u13 = {setting.net.connection_labels[c]: toll for c, toll in found.tolls.items()}
        duals = Duals(found.wavelength, u3, u13)
        record.prove(routing.proven(value) + setting.net.wavelengths * max(most(duals), -duals.u2))
