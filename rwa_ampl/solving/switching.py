"""Choose the switching for `oas`: round, improve, and bound."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping

from rwa_ampl.solving import events, flow_bound
from rwa_ampl.solving.rerouting import Rerouting
from rwa_ampl.solving.routing import Routing
from rwa_ampl.solving.rules import SwitchingRules
from rwa_ampl.solving.search import Search, Switching

Build = Callable[[Switching, int], None]
"""Turns a switching into a plan, with so many further attempts, unless it cannot be better."""

_FLOW_VARIABLES = 3000  # the largest oas_flow.mod that is worth branching on by default
_FLOW_WORK = 600_000  # nodes times flow variables


def solve(search: Search, routing: Routing, build: Build, attempts: int) -> None:
    net, rules = search.net, SwitchingRules(search)
    if search.best and search.effort > 1:
        x = search.best.x
    else:
        x = round_sequentially(search, routing, rules)
        build(x, 0)
        given = rules.complete({c: int(c in net.given) for c in net.choices})
        if given is not None and not search.done:  # never return less than what is there already
            build(given, attempts)

    rerouting = None
    for round_ in range(1, search.effort + 1):
        if search.done:
            return
        rerouting = rerouting or Rerouting(search, routing, rules, x)
        for better in rerouting.run():
            build(better, 0)
        build(rerouting.best, attempts // 2)
        if attempts and round_.bit_count() == 1 and _branch(search, build, rerouting.best, round_):
            return


def _branch(search: Search, build: Build, x: Switching, round_: int) -> bool:
    """Lower the bound where that is affordable. Returns whether no switching can be better."""
    size = flow_bound.size(search)
    if search.done or size > _FLOW_VARIABLES * round_:
        return False
    work = _FLOW_WORK * (1 if search.effort == 1 else 4 * round_**2)
    found, closed = flow_bound.branch(search, x, nodes=min(work // size, 100_000))
    if found is not None and found != x:
        build(found, 3)
    return closed


def round_sequentially(search: Search, routing: Routing, rules: SwitchingRules) -> Switching:
    """Close the least used connection of each crowded node, solve the LP again, and repeat."""
    net = search.net
    fixed: dict[int, int] = {}
    while True:
        search.phase("rounding x", f"{len(fixed)} connections settled")
        routing.fix(fixed)
        load = routing.loads() if math.isfinite(routing.generate()) else {}
        used = [c for c in sorted(load, key=lambda c: (round(load[c], 6), c)) if c not in fixed]
        if (x := rules.complete(fixed | dict.fromkeys(used, 1))) is not None or not used:
            return rules.witness if x is None else x
        for connection in _least_used(search, rules, fixed, used):
            forced = not rules.allow(fixed | {connection: 0})
            fixed[connection] = int(forced)
            value = load[connection] / net.wavelengths
            events.rounding(search, connection, value, fixed[connection], forced)


def _least_used(
    search: Search, rules: SwitchingRules, fixed: Mapping[int, int], used: list[int]
) -> list[int]:
    """The first used connection of each node that cannot keep all of them, or else the first."""
    net = search.net
    at_node: dict[str, list[int]] = {}
    for connection in used:
        at_node.setdefault(net.node_of(connection), []).append(connection)
    if rules.stock:
        installed = Counter(net.node_of(c) for c in fixed if fixed[c])
        if over := [at[0] for v, at in at_node.items() if len(at) + installed[v] > net.budgets[v]]:
            return over
    crowded = [at for at in at_node.values() if not rules.allow({**fixed, **dict.fromkeys(at, 1)})]
    return [at[0] for at in crowded] or used[:1]
