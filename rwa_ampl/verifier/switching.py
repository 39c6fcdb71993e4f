"""The switching that a plan is judged under, and the checks of the switching that it lists."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from rwa_ampl.problem.instance import Connection, Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.verifier.fabric import Fabric
from rwa_ampl.verifier.rules import Rules, Violation


def switching_in_force(
    instance: Instance, plan: Plan, rules: Rules
) -> Mapping[str, Collection[Connection]]:
    """The connections of each restricted node. Only `oas` lets the plan choose them."""
    if plan.problem == "full":
        return {}
    if plan.problem == "oas":
        budgets = _budgets(instance)
        return {
            node: connections
            for node, connections in plan.switching.items()
            if node in budgets or not rules.budgets
        }
    return {
        node: switch.connections
        for node, switch in instance.switching.items()
        if switch.connections is not None
    }


def check_switching(
    instance: Instance, plan: Plan, rules: Rules, fabric: Fabric
) -> Iterator[Violation]:
    for node, connections in plan.switching.items():
        yield from _check_listed(node, connections, fabric)
    if plan.problem != "oas":
        return
    if rules.budgets:
        for node, budget in _budgets(instance).items():
            yield from _check_budget(node, budget, plan, fabric)
    if rules.cover_ports:
        for node, chosen in switching_in_force(instance, plan, rules).items():
            if node in fabric.leaving:
                yield from _check_cover(node, chosen, fabric)


def _budgets(instance: Instance) -> dict[str, int]:
    budgets = {}
    for node, switch in instance.switching.items():
        if switch.budget is not None:
            budgets[node] = switch.budget
        elif switch.connections is not None:
            budgets[node] = len(switch.connections)
    return budgets


def _check_listed(
    node: str, connections: Collection[Connection], fabric: Fabric
) -> Iterator[Violation]:
    if node not in fabric.leaving:
        yield Violation("switching", f"the plan gives connections to the unknown node {node!r}")
        return
    for link_in, link_out in connections:
        listed = f"the plan lists a connection from {link_in!r} to {link_out!r} at {node!r}"
        if not fabric.is_possible(node, link_in, link_out):
            yield Violation("switching", f"{listed}, but that is not one port in and another out")
        elif not fabric.is_connected(node, link_in, link_out):
            yield Violation("switching", f"{listed}, which the instance does not have")


def _check_budget(node: str, budget: int, plan: Plan, fabric: Fabric) -> Iterator[Violation]:
    if node in plan.switching:
        count, how = len(set(plan.switching[node])), "has"
    else:
        entering, leaving = fabric.entering[node], fabric.leaving[node]
        count = sum(len(leaving) - (link in leaving) for link in entering)
        how = "is left out of the plan's switching, so it is fully connected and has"
    if count > budget:
        yield Violation(
            "budget", f"{node!r} {how} {count} one-way connections, over its budget of {budget}"
        )


def _check_cover(
    node: str, connections: Collection[Connection], fabric: Fabric
) -> Iterator[Violation]:
    """Rule (15), for each port that some other port could serve."""
    entering, leaving = fabric.entering[node], fabric.leaving[node]
    for ports, others, covered, way in (
        (entering, leaving, {link_in for link_in, _ in connections}, "leaves"),
        (leaving, entering, {link_out for _, link_out in connections}, "enters"),
    ):
        for port in ports:
            if port not in covered and any(other != port for other in others):
                yield Violation(
                    "cover_ports",
                    f"no connection {way} the port {port!r} of {node!r}, against rule (15)",
                )
