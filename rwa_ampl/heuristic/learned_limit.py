"""Recognise a limit on hops or km that a variant has stated in pricing, not in route.add.mod.

The route search knows nothing of such a limit, so it would keep proposing routes that the pricing
model refuses. A binary search over sample routes finds the length at which the refusals begin.
That length guides stages 2 to 4. It is a guess, so no bound may rest on it.
"""

from __future__ import annotations

import contextlib
import copy
import functools
from bisect import bisect_right
from collections.abc import Iterator

from rwa_ampl.heuristic.shortening import lengths
from rwa_ampl.modelling import flows
from rwa_ampl.modelling.flows import SMALL_PRICING
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Limit, Route
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import INTEGRALITY
from rwa_ampl.variants.context import RunContext

SAMPLE_HOPS = 4000
"""The hops of all sample routes together. More place the limit closer, but slow each check."""


@contextlib.contextmanager
def within_learned_limit(context: RunContext, incumbent: Incumbent) -> Iterator[None]:
    """Inside this block, the network has the limit that the pricing rules seem to set, if any."""
    net, limits = context.net, context.net.limits
    if not context.edits.stock_pricing and flows.size(net) > SMALL_PRICING:
        incumbent.phase("looking for a limit on routes")
        if limit := learn_limit(context):
            net.limits = (*limits, limit)
            incumbent.progress.note(
                f"the pricing rules seem to refuse routes of over {limit.most:.0f} {limit.name}. "
                "In route.add.mod such a limit is quicker, and gives a tighter bound."
            )
    try:
        yield
    finally:
        net.limits = limits


def learn_limit(context: RunContext) -> Limit | None:
    """Return a limit that explains every verdict of the pricing model on the sample routes."""
    net, finder, sample = context.net, RouteFinder(context.net), list[Route]()
    for service in context.random.sample(list(net.services), len(net.services)):
        if sum(map(len, sample)) < SAMPLE_HOPS:
            sample += (route for _, route in finder.in_order(service, 4))
    context.feasibility.prepare(sample)
    verdicts: dict[Route, bool] = {}

    def is_refused(route: Route) -> bool:
        if route not in verdicts:
            verdicts[route] = not context.feasibility.best({}, None, None, forced=[route])
        return verdicts[route]

    def length(by_fibre: list[float], route: Route) -> float:
        return max(sum(by_fibre[fibre] for fibre in leg) for leg in net.legs(route))

    # Routes of equal hops stay in order of km, so that a limit on km cannot pass for one on hops.
    for unit, by_fibre in (("km", lengths(net)), ("hops", [1.0] * len(net.fibres))):
        size = functools.partial(length, by_fibre)
        sample.sort(key=size)
        spread = sample[:: -max(len(sample) // 6, 1)]  # about six, which will test the limit
        if not [route for route in spread if is_refused(route)]:  # `any` would skip verdicts
            continue
        at = bisect_right(sample, False, key=is_refused)
        most = size(sample[at - 1]) if at else 0.0
        if at and all((size(route) > most) == refused for route, refused in verdicts.items()):
            # variants/filling.py gets a looser limit: just under the shortest refused route.
            uses, plausible = dict(enumerate(by_fibre)), copy.copy(net)
            plausible.limits += (Limit(unit, uses, {}, size(sample[at]) - INTEGRALITY),)
            context.feasibility.plausible = plausible
            # `lengths` counts hops where km are missing.
            in_hops = all(use == 1 for use in by_fibre)
            return Limit("hops" if in_hops else unit, uses, {}, most, is_guess=True)
    return None
