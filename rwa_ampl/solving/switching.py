"""Choose the switching for `oas`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

from rwa_ampl.solving import events
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.rules import SwitchingRules
from rwa_ampl.solving.search import TOLERANCE, Search, Switching


def solve(search: Search, routing: Routing, build: Callable[[Switching, int], None]) -> None:
    rules = SwitchingRules(search)
    build(round_sequentially(search, routing, rules), 1)


def round_sequentially(search: Search, routing: Routing, rules: SwitchingRules) -> Switching:
    """Close the least used connection of each crowded node, solve the LP again, and repeat."""
    net, fixed = search.net, {}
    while True:
        search.phase("rounding x", f"{len(fixed)} connections settled")
        routing.fix(fixed)
        load = routing.loads() if math.isfinite(routing.generate()) else Counter()
        used = [c for c in sorted(load, key=lambda c: (load[c], c)) if c not in fixed]
        if rules.allow(fixed | dict.fromkeys(used, 1)) or not used:
            return rules.witness
        at_node = Counter(map(net.node_of, {*load, *(c for c in fixed if fixed[c])}))
        crowded = [c for c in used if at_node[net.node_of(c)] > net.budgets[net.node_of(c)]]
        if not crowded:
            crowded = [
                c
                for c in used
                if not rules.allow(fixed | {k: 1 for k in used if net.node_of(k) == net.node_of(c)})
            ][:1]
        least_used = {net.node_of(c): c for c in reversed(crowded or used[:1])}
        for connection in least_used.values():
            fixed[connection] = 0 if rules.allow(fixed | {connection: 0}) else 1
            events.rounding(
                search,
                connection,
                load[connection] / net.wavelengths,
                fixed[connection],
                bool(fixed[connection]),
            )
