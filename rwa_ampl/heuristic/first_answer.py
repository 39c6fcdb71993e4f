"""A plan and a bound before any LP is solved, for networks where that would take long."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rwa_ampl.heuristic.assignment import Assignment
from rwa_ampl.problem.configuration import Switching
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import score

if TYPE_CHECKING:
    from rwa_ampl.bounds.lagrangian import LagrangianRelaxation
    from rwa_ampl.heuristic.local_search import LocalSearch

LARGE = 600_000
"""Services times fibres. Beyond this the routing LP takes longer than compiling the estimate."""


def is_large(net: Network) -> bool:
    return len(net.services) * len(net.fibres) > LARGE


def first_answer(
    context: RunContext, incumbent: Incumbent, x: Switching = frozenset()
) -> LocalSearch:
    """Offer first fit, and then a brief start from estimated prices. The climb can go on."""
    net, admitted = context.net, context.edits.stock_pricing
    if admitted and incumbent.best is None and incumbent.needed < 0:
        incumbent.phase("first fit")
        assignment = Assignment(net, net.wavelengths, {})
        assignment.fill(RouteFinder(net, closed=net.choices - x))
        incumbent.offer(score(context, incumbent, assignment.configurations(), x))
    climb = prepare_climb(context, incumbent, x)
    if admitted and not incumbent.reached(climb.bound):
        climb.sketch()
    return climb


def prepare_climb(context: RunContext, incumbent: Incumbent, x: Switching) -> LocalSearch:
    from rwa_ampl.heuristic.local_search import LocalSearch

    return LocalSearch(
        context, incumbent, x, estimate_prices(context, incumbent, context.net.choices - x)
    )


def estimate_prices(
    context: RunContext, incumbent: Incumbent, closed: Switching = frozenset()
) -> LagrangianRelaxation:
    """With no connection closed, this proves a bound, unless an edit stands in the way."""
    from rwa_ampl.bounds.lagrangian import LagrangianRelaxation

    edits, estimate = context.edits, LagrangianRelaxation(context.net, closed)
    counts_lightpaths = edits.stock_objective and not context.library.lost(edits.master)
    proves = counts_lightpaths and edits.routing_relaxes and not closed

    def after_round() -> None:
        if proves:
            incumbent.prove(estimate.bound)
        incumbent.phase("estimating prices")

    incumbent.phase("estimating prices")
    estimate.converge(after_round)
    return estimate
