"""Tighten the routing LP for an objective with a continuous share, by branching on that share.

Take `maximize 1000 * share + ...` with `y[s,d] >= share * T[s,d]`. The LP gives each pair exactly
its share, though a plan must round that up to whole lightpaths, so the flow bound is weak. This
module cuts the share's range into intervals. Within each it knows how far every y is rounded up,
and solves the LP with those lower limits. The best interval gives a bound, and a share to aim at.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rwa_ampl.bounds.routing_lp import RoutingLP
from rwa_ampl.engines.protocol import Member
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling import model_data
from rwa_ampl.problem.instance import Pair
from rwa_ampl.variants.context import RunContext

INTERVALS = 100
"""The most intervals in the share's whole range. Requests of up to 15 lightpaths need fewer."""


@dataclass(frozen=True)
class Share:
    """A continuous variable that the objective rewards, and that occurs only in limits on y."""

    variable: Member
    reward: float
    lowest: float
    highest: float
    rows: list[tuple[Pair, float, float]]
    """Each is (pair, slope, offset), and says that y[pair] >= slope * share + offset."""


def find_share(context: RunContext) -> Share | None:
    """Return the master's share, if its objective has one variable of that kind and no other."""
    edits = context.edits
    if edits.stock_objective or edits.on_wavelengths or edits.objective in edits.columns.edited:
        return None
    source = context.source(context.master, edits.columns.rules)
    try:
        linear = context.engine.linear(source, context.data(model_data.columns(context.net, {})))
    except ModelError:  # only AMPL can read it
        return None
    continuous = [m for m in linear.cost if m not in linear.integer and m[0] != "load"]
    if len(continuous) != 1 or linear.cost[share := continuous[0]] < 0:
        return None
    rows = []
    for row in (row for row in linear.rows if share in row.terms):
        others = [member for member in row.terms if member != share]
        if len(others) != 1 or others[0][0] != "y" or others[0] not in linear.integer:
            return None
        factor = row.terms[others[0]]
        limit, other_limit = (row.lower, row.upper) if factor > 0 else (row.upper, row.lower)
        if math.isfinite(other_limit) or row.terms[share] / factor > 0:
            return None
        rows.append((others[0][1], -row.terms[share] / factor, limit / factor))
    is_bounded = all(map(math.isfinite, linear.bounds[share]))
    return Share(share, linear.cost[share], *linear.bounds[share], rows) if is_bounded else None


def scan(
    context: RunContext, share: Share, like: RoutingLP, x: Mapping[int, int]
) -> tuple[float, float]:
    """Return a bound with these x fixed, and the share at which the LP does best.

    The bound is proven wherever that of `like` would be, and is infinite otherwise.
    """
    lp = RoutingLP(context, like.routes, after=["better"])
    name, index = share.variable
    bound, best, level = -math.inf, (-math.inf, share.lowest), share.lowest
    with lp.model:
        lp.fix(x)
        while level <= share.highest:
            least = dict.fromkeys(context.net.demands, 0)
            for pair, slope, offset in share.rows:
                least[pair] = max(least[pair], math.ceil(slope * level + offset - 1e-9))
            # These y allow a share of up to `allowed`. The interval may reach further.
            allowed = min([share.highest, *((least[p] - c) / slope for p, slope, c in share.rows)])
            end = max(allowed, level + (share.highest - share.lowest) / INTERVALS)
            lp.model.fix("better_y", least)
            lp.model.fix(lp.model.source.spelled(name), {index: allowed})
            if not math.isfinite(value := lp.bound()):
                bound = bound if value < 0 else math.inf
                break  # the later intervals of an infeasible LP are infeasible too
            best = max(best, (value, allowed))
            value += lp.missed
            bound = max(bound, value + share.reward * (min(end, share.highest) - allowed))
            if value + share.reward * (share.highest - allowed) <= bound:
                break  # the later intervals ask for more lightpaths, and cannot make up for it
            level = end + 1e-8
    return (bound if lp.proves else math.inf), best[1]
