"""Finds the switching that a plan is held to, and checks the connections that the plan lists."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from rwa_ampl.problem.instance import Connection, Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading.occupancy import Occupancy
from rwa_ampl.reading.ports import Ports, connection_budgets, given_connections
from rwa_ampl.verifier.rules import Rules, Violation


def switching_in_force(
    instance: Instance, plan: Plan, rules: Rules
) -> Mapping[str, Collection[Connection]]:
    """Return the connections of each restricted node: the plan's in `oas`, else the instance's."""
    if plan.problem != "oas":
        return {} if plan.problem == "full" else given_connections(instance)
    budgets = connection_budgets(instance)
    return {node: on for node, on in plan.switching.items() if node in budgets or not rules.budgets}


def check_switching(plan: Plan, rules: Rules, occupancy: Occupancy) -> Iterator[Violation]:
    for node, connections in plan.switching.items():
        yield from _check_listed(node, connections, occupancy)
    if plan.problem == "oas" and rules.budgets:
        for node, budget in connection_budgets(occupancy.instance).items():
            yield from _check_budget(occupancy.ports[node], budget, plan)
    if plan.problem == "oas" and rules.cover_ports:
        for node, chosen in occupancy.switching.items():
            if node in occupancy.ports:
                yield from _check_cover(occupancy.ports[node], chosen)


def _check_listed(
    node: str, connections: Collection[Connection], occupancy: Occupancy
) -> Iterator[Violation]:
    if node not in occupancy.ports:
        yield Violation("switching", f"the plan gives connections to the unknown node {node!r}")
        return
    for link_in, link_out in connections:
        listed = f"the plan lists a connection from {link_in!r} to {link_out!r} at {node!r}"
        if not occupancy.ports[node].allows(link_in, link_out):
            yield Violation("switching", f"{listed}, but that is not one port in and another out")
        elif not occupancy.connects(node, link_in, link_out):
            yield Violation("switching", f"{listed}, which the instance does not have")


def _check_budget(ports: Ports, budget: int, plan: Plan) -> Iterator[Violation]:
    node = ports.node
    if node in plan.switching:
        count, how = len(set(plan.switching[node])), "has"
    else:
        count = ports.count_possible()
        how = "is left out of the plan's switching, so it is fully connected and has"
    if count > budget:
        yield Violation(
            "budget", f"{node!r} {how} {count} one-way connections, over its budget of {budget}"
        )


def _check_cover(ports: Ports, connections: Collection[Connection]) -> Iterator[Violation]:
    for uncovered, way in zip(ports.uncovered(connections), ("leaves", "enters"), strict=True):
        for port in uncovered:
            place = f"the port {port!r} of {ports.node!r}"
            yield Violation("cover_ports", f"no connection {way} {place}, against rule (15)")
