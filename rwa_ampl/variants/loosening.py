"""Find out whether edits have loosened the physical rules, which is a mistake in the models.

The default method builds only plans that a network can carry, so it would never notice a model
that lets two routes share a fibre. One solve of each changed model shows whether it allows more.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from rwa_ampl.driver.master import SMALL_MIP_NODES
from rwa_ampl.modelling import diagnosis, flows, model_data
from rwa_ampl.modelling.flows import AFFORDABLE_PRICING
from rwa_ampl.problem.configuration import Solution, pack_greedily
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import open_master

_NOT_PHYSICAL = {"ReducedCost", "Tolls", "toll", "Demand", "Budget", "Selected", "b", "T", "S"}
"""The stock statements of pricing whose rules the master states again, or which set prices."""


def refuse_looser_pricing(context: RunContext, fibre_prices: Sequence[float]) -> None:
    """Raise if the pricing model has a configuration that no wavelength can carry.

    Let each lightpath be worth the price of its cheapest route. Routes on one wavelength share no
    fibre, so together they are worth at most the sum of all prices. At the routing LP's duals, a
    configuration that is worth more is one that could lift the master above the flow bound.
    """
    net, edits = context.net, context.edits
    names = edits.uncharged_pricing
    is_large = edits.pricing_edits.pair_flows and flows.size(net) > AFFORDABLE_PRICING
    if is_large or not (fibre_prices and context.library.loosened(names) - _NOT_PHYSICAL):
        return
    finder, most = RouteFinder(net, list(fibre_prices)), math.fsum(fibre_prices)
    worth: dict[Pair, float] = {}
    for service in net.services:
        worth[service.pair] = min(finder.least(service), worth.get(service.pair, most + 1))
    data = {**model_data.expanded_graph(net), **flows.data(net), "u2": 0}
    steering = [s for s in edits.pricing_edits.steering if s.is_rule]
    with context.open(names, data, steering) as model:
        for relax in (True, False):  # the LP is quicker, and nearly always enough
            result = model.solve(prefer={"a": worth}, relax=relax, nodes=SMALL_MIP_NODES)
            if result.status != "unbounded" and result.objective <= most + INTEGRALITY * (1 + most):
                return
    fault = "one wavelength may hold more routes than its fibres and connections can carry"
    raise diagnosis.impossible(context.library, names, [fault])


def beyond_the_plan(context: RunContext, plan: Solution) -> Solution | None:
    """Solve a loosened master over the plan's configurations and one for blocked requests.

    The caller hands this to the verifier. It is None where the master keeps the physical rules.
    """
    net = context.net
    if context.edits.master_keeps("W", "Wavelengths", "z", "Support", "Installed"):
        return None
    blocked = Counter(net.services) - Counter(plan.y)
    further = pack_greedily(net, RouteFinder(net).cheapest_routes(blocked), blocked)
    master = open_master(context, [*plan.z, context.feasibility.admit(further)])
    with master.model:
        return master.solve(SMALL_MIP_NODES, start=plan)
