"""Pricing for chains of segments in the routing LP, where the master lacks some of their arcs.

A chain improves the LP if its segments and its regenerators cost less than a lightpath of its pair
is worth. That is a shortest path search from each source, over the pairs that one segment can join.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Collection

from rwa_ampl.bounds.route_prices import RouteDuals
from rwa_ampl.engines.engine import Model
from rwa_ampl.problem.chains import Chain
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.problem.routes import RouteFinder
from rwa_ampl.support.tolerances import TOLERANCE


def improving_chains(
    net: Network,
    model: Model,
    duals: RouteDuals,
    finder: RouteFinder,
    placed: Collection[Service],
) -> list[Chain] | None:
    """Return a cheapest chain for each pair where that improves the LP's last solution.

    `finder` searches under the duals, and the `placed` services have lightpaths on wavelengths
    that are fixed. Returns None if a price is negative, which Dijkstra's algorithm cannot take.
    """
    of_segments = model.duals("Segments")
    # The dual of a row is not unique while its variable is 0, and may then be far too low. It can
    # be raised by that variable's reduced cost without changing the LP's value.
    of_rows, slack = model.duals("Regenerated"), model.reduced_costs("regenerated")
    sites = {v: of_rows.get(v, 0.0) - min(slack.get(v, 0.0), 0.0) for v in net.regenerators}
    if min([*sites.values(), *duals.worth.values()]) < -TOLERANCE or duals.largest_rebate:
        return None

    @functools.cache
    def segment_cost(pair: Pair) -> float:
        """The dual of an unused segment may be too low too, so raise it to its route's cost."""
        cost = max(of_segments.get(pair, 0.0), duals.worth.get(Service(*pair), 0.0), 0.0)
        is_plain = not (duals.group_prices or Service(*pair) in placed or pair in net.protected)
        return max(cost, finder.least(pair)) if is_plain else cost

    sites = {site: max(price, 0.0) for site, price in sites.items()}
    from_source = functools.cache(
        lambda source: net.chain_arcs.graph.cheapest_chains(source, segment_cost, sites)
    )
    found = []
    for (source, target), worth in model.duals("Served").items():
        cost, chain = from_source(source).get(target, (math.inf, ()))
        if cost < worth - TOLERANCE / 100:
            found.append(chain)
    return found
