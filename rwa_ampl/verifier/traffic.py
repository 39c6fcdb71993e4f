"""Every request is either carried or blocked, for the reason given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from rwa_ampl.problem.instance import Instance, Pair
from rwa_ampl.problem.plan import Blocked, Plan
from rwa_ampl.verifier.reasons import Reasons
from rwa_ampl.verifier.rules import Violation

Request = tuple[Pair, bool]
"""A pair, and whether its requests are the protected ones."""

_FACTS = {
    "no_route": "topology and switching allow no route",
    "out_of_reach": "there are routes, and none is within reach",
    "no_backup": "there are routes, and no two that it may take are disjoint",
    "no_capacity": "topology and switching allow a route",
}


def check_traffic(instance: Instance, plan: Plan, reasons: Reasons) -> Iterator[Violation]:
    yield from _check_totals(instance, plan)
    yield from _check_pairs(instance, plan)
    yield from _check_entries(instance, plan, reasons)


def blocked_requests(instance: Instance, plan: Plan, reasons: Reasons) -> tuple[Blocked, ...]:
    """What the plan's `blocked` should say."""
    left = requests(instance) - _carried(instance, plan)
    return tuple(
        Blocked(*pair, count, reasons.of(pair, protected)[0], protected)
        for (pair, protected), count in left.items()
    )


def pooled(instance: Instance, source: str, target: str) -> Pair:
    """One name for a duplex pair, whichever end it is listed from: the instance's, if it can be."""
    there, back = (source, target), (target, source)
    if not instance.duplex:
        return there
    return min(there, back, key=lambda pair: (pair not in instance.demands, pair))


def requests(instance: Instance) -> Counter[Request]:
    """How many there are of each, with a duplex pair's two listings added up."""
    requested: Counter[Request] = Counter()
    for pair in instance.demands:
        for protected in (False, True):
            if count := instance.requests(pair, protected):
                requested[pooled(instance, *pair), protected] += count
    return requested


def _carried(instance: Instance, plan: Plan) -> Counter[Request]:
    return Counter(
        (pooled(instance, path.source, path.target), path.backup is not None)
        for path in plan.lightpaths
    )


def _check_totals(instance: Instance, plan: Plan) -> Iterator[Violation]:
    if plan.requested != instance.requested:
        yield Violation(
            "count", f"requested is {plan.requested}, but the instance has {instance.requested}"
        )
    if plan.accepted != len(plan.lightpaths):
        yield Violation(
            "count",
            f"accepted is {plan.accepted}, but the plan has {len(plan.lightpaths)} lightpaths",
        )


def _check_pairs(instance: Instance, plan: Plan) -> Iterator[Violation]:
    requested, carried = requests(instance), _carried(instance, plan)
    blocked: Counter[Request] = Counter()
    for entry in plan.blocked:
        blocked[pooled(instance, entry.source, entry.target), entry.protected] += entry.count
    for request in dict.fromkeys((*requested, *carried, *blocked)):
        demand, label = requested[request], _label(instance, request)
        if carried[request] > demand:
            yield Violation(
                "demand", f"{label}: {carried[request]} carried, but {demand} requested"
            )
        elif carried[request] + blocked[request] != demand:
            yield Violation(
                "blocked",
                f"{label}: {demand} requested and {carried[request]} carried, "
                f"but {blocked[request]} listed as blocked",
            )


def _check_entries(instance: Instance, plan: Plan, reasons: Reasons) -> Iterator[Violation]:
    carried = _carried(instance, plan)
    for entry in plan.blocked:
        request = (entry.source, entry.target), entry.protected
        is_shown = carried[pooled(instance, *request[0]), entry.protected] > 0  # to have a route
        label = _label(instance, request)
        if entry.count < 0:
            yield Violation("blocked", f"{label}: the count {entry.count} is negative")
        elif not entry.count or (entry.reason == "no_capacity" and is_shown):
            continue
        elif entry.reason == "rule":
            if not plan.edited:
                yield Violation("reason", f"{label} is blocked for rule, but no model was edited")
        elif entry.reason not in (true := reasons.of(*request)):
            fact = _FACTS[true[0]]
            if true[0] == "no_capacity":
                fact += " and a backup" * entry.protected
                fact += " within reach" * (instance.reach_km is not None)
            yield Violation(
                "reason",
                f"{label} is blocked for {entry.reason}, but {fact}, so the reason is {true[0]}",
            )


def _label(instance: Instance, request: Request) -> str:
    (source, target), protected = request
    kind = " with a backup" if protected else " without a backup" if instance.protected else ""
    return f"{source!r} to {target!r}{kind}"
