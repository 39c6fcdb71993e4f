"""Choose the switching for `oas`: round, improve, and bound."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Callable, Mapping

from rwa_ampl import tuning
from rwa_ampl.configuration import (
    Switching,
)
from rwa_ampl.dive import events
from rwa_ampl.dive.routing import Routing
from rwa_ampl.network import Network
from rwa_ampl.record import Record
from rwa_ampl.switching import flow_bound, pair_bound
from rwa_ampl.switching.rerouting import Rerouting
from rwa_ampl.switching.rules import SwitchingRules
from rwa_ampl.variants.setting import Setting

Build = Callable[[Switching, int], None]
"""Turns a switching into a plan, with so many further attempts, unless it cannot be better."""

_FLOW_VARIABLES = 3000  # the largest oas_flow.mod that is worth branching on by default
_FLOW_WORK = 600_000  # nodes times flow variables


def solve(setting: Setting, record: Record, routing: Routing, build: Build, attempts: int) -> None:
    net, rules = setting.net, SwitchingRules(setting)
    if record.best and record.effort > 1:
        x = record.best.x
    else:
        # What is there already gets a quick plan first, for a stopped run to fall back on.
        given = rules.complete({c: int(c in net.given) for c in net.choices})
        if given is not None:
            build(given, 0)
            if record.done:
                return
            routing.reset()
        x = round_sequentially(setting, record, routing, rules)
        build(x, 0)
        if given is not None and attempts and not record.done:
            build(given, attempts)

    rerouting = None
    for round_ in range(1, record.effort + 1):
        if record.done:
            return
        rerouting = rerouting or Rerouting(setting, record, routing, rules, x)
        for better in rerouting.run():
            build(better, 0)
        build(rerouting.best, attempts // 2)
        if attempts and round_ == 1 and not record.done:
            pair_bound.prove(setting, record, routing)
        if (
            attempts
            and round_.bit_count() == 1
            and _branch(setting, record, build, rerouting.best, round_)
        ):
            return


def _branch(setting: Setting, record: Record, build: Build, x: Switching, round_: int) -> bool:
    """Lower the bound where that is affordable. Returns whether no switching can be better."""
    size = flow_bound.size(setting)
    if record.done or size > _FLOW_VARIABLES * round_:
        return False
    work = _FLOW_WORK * (1 if record.effort == 1 else 4 * round_**2)
    found, closed = flow_bound.branch(setting, record, x, nodes=min(work // size, 100_000))
    if found is not None and found != x:
        build(found, 3)
    return closed


def round_sequentially(
    setting: Setting, record: Record, routing: Routing, rules: SwitchingRules
) -> Switching:
    """Close the least used connection of each crowded node, solve the LP again, and repeat."""
    net = setting.net
    fixed: dict[int, int] = {}
    while True:
        record.phase("rounding x", f"{len(fixed)} connections settled")
        routing.fix(fixed)
        load = routing.loads() if math.isfinite(routing.generate()) else {}
        used = [c for c in sorted(load, key=lambda c: (round(load[c], 6), c)) if c not in fixed]
        # If the search is stopped here, first fit runs on the connections that are used most.
        hasty = rules.closest(rules.witness, load, net.candidates) if rules.stock else rules.witness
        record.draft = functools.partial(lambda x: ({}, x), hasty)
        closing = _over_budget(net, fixed, used) if rules.stock else []
        if not closing:
            if (x := rules.complete(fixed | dict.fromkeys(used, 1))) is not None or not used:
                return rules.witness if x is None else x
            closing = _against_the_rules(net, rules, fixed, used)
        rules.allow(fixed | dict.fromkeys(closing, 0))  # usually one MIP answers for all of them
        for connection in closing:
            forced = not rules.allow(fixed | {connection: 0})
            fixed[connection] = int(forced)
            value = load.get(connection, 0.0) / net.wavelengths
            events.rounding(record, net, connection, value, fixed[connection], forced)


def _over_budget(net: Network, fixed: Mapping[int, int], used: list[int]) -> list[int]:
    """The first of the used connections at each node that has too many.

    Where each LP is slow, such a node loses half of what it has too many, the unused ones first.
    """
    installed = Counter(net.node_of(c) for c in fixed if fixed[c])
    closing = []
    for node, at in _by_node(net, used).items():
        allowed = net.budgets[node] - installed[node]
        if len(at) > allowed and len(net.demands) > tuning.MANY_PAIRS:
            ranked = [c for c in net.candidates[node] if c not in fixed and c not in at] + at
            closing += ranked[: math.ceil((len(ranked) - allowed) / 2)]
        elif len(at) > allowed:
            closing.append(at[0])
    return closing


def _against_the_rules(
    net: Network, rules: SwitchingRules, fixed: Mapping[int, int], used: list[int]
) -> list[int]:
    """The first at each node that may not keep all its used connections, or else the very first."""
    groups = _by_node(net, used).values()
    return [at[0] for at in groups if not rules.allow({**fixed, **dict.fromkeys(at, 1)})] or used[
        :1
    ]


def _by_node(net: Network, connections: list[int]) -> dict[str, list[int]]:
    at_node: dict[str, list[int]] = {}
    for connection in connections:
        at_node.setdefault(net.node_of(connection), []).append(connection)
    return at_node
