"""Checks that every request is either carried, or blocked for the reason given."""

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
    if plan.requested != instance.requested:
        message = f"requested is {plan.requested}, but the instance has {instance.requested}"
        yield Violation("count", message)
    if plan.accepted != len(plan.lightpaths):
        message = f"accepted is {plan.accepted}, but the plan has {len(plan.lightpaths)} lightpaths"
        yield Violation("count", message)
    yield from _check_pairs(instance, plan)
    yield from _check_entries(instance, plan, reasons)


def blocked_requests(instance: Instance, plan: Plan, reasons: Reasons) -> tuple[Blocked, ...]:
    """Return the requests that the plan does not carry, with their reasons."""
    left = requests(instance) - _carried(instance, plan)
    blocked = []
    for (pair, protected), count in left.items():
        reason = reasons.on_empty_network(pair, protected)[0]
        if reason == "no_capacity" and not reasons.refute_no_regenerator(pair, protected):
            reason = "no_regenerator"
        blocked.append(Blocked(*pair, count, reason, protected))
    return tuple(blocked)


def canonical_pair(instance: Instance, source: str, target: str) -> Pair:
    """Return the pair under which requests are counted, the same for both ends under duplex.

    Of the two directions, one that the instance lists is preferred.
    """
    there, back = (source, target), (target, source)
    if not instance.duplex:
        return there
    return min(there, back, key=lambda pair: (pair not in instance.demands, pair))


def requests(instance: Instance) -> Counter[Request]:
    """Count the requests by pair and protection. Under duplex both directions count together."""
    requested: Counter[Request] = Counter()
    for pair in instance.demands:
        for protected in (False, True):
            if count := instance.requests(pair, protected):
                requested[canonical_pair(instance, *pair), protected] += count
    return requested


def _carried(instance: Instance, plan: Plan) -> Counter[Request]:
    return Counter(
        (canonical_pair(instance, path.source, path.target), path.backup is not None)
        for path in plan.lightpaths
    )


def _check_pairs(instance: Instance, plan: Plan) -> Iterator[Violation]:
    requested, carried = requests(instance), _carried(instance, plan)
    blocked: Counter[Request] = Counter()
    for entry in plan.blocked:
        blocked[canonical_pair(instance, entry.source, entry.target), entry.protected] += (
            entry.count
        )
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
        pair = entry.source, entry.target
        label = _label(instance, (pair, entry.protected))
        # One that is carried shows that the request can be, which spares a search.
        can_be_carried = carried[canonical_pair(instance, *pair), entry.protected] > 0
        if entry.count < 0:
            yield Violation("blocked", f"{label}: the count {entry.count} is negative")
        elif not entry.count or (entry.reason == "no_capacity" and can_be_carried):
            continue
        elif entry.reason == "rule":
            if not plan.edited:
                yield Violation("reason", f"{label} is blocked for rule, but no model was edited")
        elif fact := _refute_reason(instance, entry, reasons):
            yield Violation("reason", f"{label} is blocked for {entry.reason}, but {fact}")


def _refute_reason(instance: Instance, entry: Blocked, reasons: Reasons) -> str | None:
    """Return a fact that shows the entry's reason to be wrong, or None."""
    pair = entry.source, entry.target
    valid = reasons.on_empty_network(pair, entry.protected)
    if entry.reason in valid:
        return None
    if entry.reason == "no_regenerator" and valid[0] == "no_capacity":
        return reasons.refute_no_regenerator(pair, entry.protected)
    fact = _FACTS[valid[0]]
    if valid[0] == "no_capacity":
        fact += " and a backup" * entry.protected
        fact += " within reach" * (instance.reach_km is not None)
    if instance.regenerators and not entry.protected:
        fact += ", counting chains through regenerators"
    return f"{fact}, so the reason is {valid[0]}"


def _label(instance: Instance, request: Request) -> str:
    (source, target), protected = request
    kind = " with a backup" if protected else " without a backup" if instance.protected else ""
    return f"{source!r} to {target!r}{kind}"
