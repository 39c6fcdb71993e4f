"""Stage 5, bound: where a gap is left, try the tighter relaxations that are worth their time."""

from __future__ import annotations

import math

from rwa_ampl.bounds import flow_mip
from rwa_ampl.bounds.routing_layers import has_layers
from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.bounds.share_scan import find_share
from rwa_ampl.driver.duals import Duals
from rwa_ampl.heuristic.rounding import MANY_NODES
from rwa_ampl.heuristic.subproblem import Subproblem
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.flows import SMALL_PRICING
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups.price_and_branch import is_affordable, largest_reduced_cost, price_and_branch
from rwa_ampl.variants.context import RunContext


def tighten_bound(
    context: RunContext, incumbent: Incumbent, lp: RoutingLP, last: Subproblem | None
) -> None:
    """Try the relaxation that suits each cause of a gap. Pricing may also find a better plan.

    `last` is the subproblem that was planned last.
    """
    has_integrality_gap = (last is not None and last.has_integrality_gap) or (
        not incumbent.done
        and find_share(context) is not None  # a share is rounded up for each pair
    )
    if not incumbent.done and len(context.net.classes) > 1:
        _by_wavelength_class(context, incumbent, lp)
    if not context.net.chain_arcs.is_complete:
        return  # the other steps would bound only the plans that have the chains at hand
    if not incumbent.done and has_integrality_gap:
        _by_branching(context, incumbent)
    if not incumbent.done and _configurations_may_help(context, incumbent, lp, has_integrality_gap):
        _by_pricing(context, incumbent, lp)
        if not incumbent.done:
            price_and_branch(context, incumbent, lp.routes)


def _by_wavelength_class(context: RunContext, incumbent: Incumbent, lp: RoutingLP) -> None:
    """Where spectrum is occupied, a route must find the same wavelength free from end to end."""
    incumbent.phase("routing LP", "for each class of wavelengths")
    lp.reset()
    if math.isfinite(lp.generate()):
        planned = [route for c in incumbent.best.z for route in c] if incumbent.best else []
        by_class = RoutingLP(context, [*planned, *lp.flows()], by_class=True)
        with by_class.model:
            if math.isfinite(bound := by_class.bound()):
                incumbent.prove(by_class.proven(bound))


def _by_branching(context: RunContext, incumbent: Incumbent) -> None:
    """Keep the master's integers in the relaxation. Flows need no list of routes for a proof."""
    has_own_variables = any(s.kind == "var" for s in context.library.added(context.master))
    is_new = has_own_variables or not context.net.choices  # `oas` has branched on x already
    if is_new and flow_mip.size(context.net) <= flow_mip.LARGEST * incumbent.effort:
        incumbent.phase("bounding", "in whole lightpaths")
        flow_mip.branch(context, incumbent, MANY_NODES * incumbent.effort)


def _configurations_may_help(
    context: RunContext, incumbent: Incumbent, lp: RoutingLP, has_integrality_gap: bool
) -> bool:
    """Return whether the paper's master and pricing are likely to repay their time."""
    edits, size = context.edits, flows.size(context.net)
    if size <= SMALL_PRICING or not incumbent.best or not math.isfinite(incumbent.bound):
        return True
    if has_integrality_gap:  # the master's LP is fractional too, and cannot close such a gap
        return False
    affordable = is_affordable(context, incumbent)
    if not edits.stock_pricing:
        return affordable
    if edits.columns.edited or not lp.proves:  # the routing LP may be blind to a rule
        return True
    return affordable and not context.net.choices  # for `oas`, (13) makes the master's LP weak


def _by_pricing(context: RunContext, incumbent: Incumbent, lp: RoutingLP) -> None:
    """Take the master's Lagrangian bound at the routing LP's duals, with u2 the sum of all prices.

    u2 is the dual of the limit on wavelengths. Each wavelength adds at most the largest reduced
    cost of a configuration, or -u2 if it stays unlit.
    """
    if not lp.proves or has_layers(context):  # a layer has prices that these duals would lack
        return
    net = context.net
    incumbent.phase("pricing for a bound")
    lp.reset()
    lp.generate()
    if math.isfinite(value := lp.bound()):
        found = lp.exact_duals
        u3 = {service.pair: worth for service, worth in found.worth.items()}
        u13 = {net.connection_labels[c]: u for c, u in found.tolls.items() if c in net.choices}
        duals = Duals(found.wavelength, u3, u13)
        most = max(largest_reduced_cost(context, incumbent, duals), -duals.u2)
        incumbent.prove(lp.proven(value) + net.wavelengths * most)
