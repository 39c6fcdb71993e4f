"""Every request is either carried or blocked, for the reason given."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from rwa_ampl.instance import Instance, Pair
from rwa_ampl.plan import Blocked, Plan
from rwa_ampl.verifier.fabric import Fabric
from rwa_ampl.verifier.rules import Violation


def check_traffic(instance: Instance, plan: Plan, fabric: Fabric) -> Iterator[Violation]:
    yield from _check_totals(instance, plan)
    yield from _check_pairs(instance, plan)
    yield from _check_entries(plan, fabric)


def blocked_requests(instance: Instance, plan: Plan, fabric: Fabric) -> tuple[Blocked, ...]:
    """What the plan's `blocked` should say."""
    left = Counter(instance.demands) - _carried(plan)
    reasons = _true_reasons(left, fabric)
    return tuple(Blocked(*pair, count, reasons[pair]) for pair, count in left.items())


def _carried(plan: Plan) -> Counter[Pair]:
    return Counter((path.source, path.target) for path in plan.lightpaths)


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
    carried = _carried(plan)
    blocked: Counter[Pair] = Counter()
    for entry in plan.blocked:
        blocked[entry.source, entry.target] += entry.count
    for pair in dict.fromkeys((*instance.demands, *carried, *blocked)):
        demand = instance.demands.get(pair, 0)
        if carried[pair] > demand:
            yield Violation(
                "demand", f"{_label(pair)}: {carried[pair]} carried, but {demand} requested"
            )
        elif carried[pair] + blocked[pair] != demand:
            yield Violation(
                "blocked",
                f"{_label(pair)}: {demand} requested and {carried[pair]} carried, "
                f"but {blocked[pair]} listed as blocked",
            )


def _check_entries(plan: Plan, fabric: Fabric) -> Iterator[Violation]:
    reasons = _true_reasons(((entry.source, entry.target) for entry in plan.blocked), fabric)
    for entry in plan.blocked:
        pair = (entry.source, entry.target)
        if entry.count < 0:
            yield Violation("blocked", f"{_label(pair)}: the count {entry.count} is negative")
        elif entry.count and entry.reason != reasons[pair]:
            routes = "no route" if reasons[pair] == "no_route" else "a route"
            yield Violation(
                "reason",
                f"{_label(pair)} is blocked for {entry.reason}, but topology and switching allow "
                f"{routes}, so the reason is {reasons[pair]}",
            )


def _true_reasons(pairs: Iterable[Pair], fabric: Fabric) -> dict[Pair, str]:
    targets = defaultdict(list)
    for source, target in pairs:
        targets[source].append(target)
    reasons = {}
    for source in targets:
        reachable = fabric.reachable_from(source)
        for target in targets[source]:
            reasons[source, target] = "no_capacity" if target in reachable else "no_route"
    return reasons


def _label(pair: Pair) -> str:
    return f"{pair[0]!r} to {pair[1]!r}"
