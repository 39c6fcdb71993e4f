"""Finds the links of routes that a plan from another tool gives by their nodes alone."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Backup, Lightpath, Plan
from rwa_ampl.reading.findings import Findings, listing, quote
from rwa_ampl.reading.plan_reader import PartialPlan
from rwa_ampl.reading.ports import ports_by_node


def with_links(instance: Instance, plan: Plan) -> tuple[Lightpath, ...]:
    """Return the plan's lightpaths, with links filled in for routes that list only their nodes.

    Raises InputError where parallel links make the choice ambiguous. Where no link joins two nodes,
    the hop gets the made-up id `FROM-TO`, which the caller then reports as an unknown link.
    """
    if not isinstance(plan, PartialPlan) or "links" not in plan.unstated:
        return plan.lightpaths
    findings = Findings(plan.where)
    ports = ports_by_node((node.name for node in instance.nodes), instance.links)

    def links(index: int, route: Lightpath | Backup) -> tuple[str, ...]:
        if route.links:
            return route.links
        found = []
        for tail, head in pairwise(route.nodes):
            between = ports[tail].links_to.get(head, []) if tail in ports else []
            ids = [link for link in between if link in ports[tail].leaving]
            if len(ids) > 1:
                findings.add(
                    None,
                    f"lightpaths[{index}]: the field 'links' is missing, and parallel links lead "
                    f"from {quote(tail)} to {quote(head)}: {listing(ids)}.",
                    "List the route's links.",
                )
            found.append((ids or between or [f"{tail}-{head}"])[0])
        return tuple(found)

    lightpaths = tuple(
        replace(
            path,
            links=links(index, path),
            backup=path.backup and replace(path.backup, links=links(index, path.backup)),
        )
        for index, path in enumerate(plan.lightpaths)
    )
    findings.raise_any()
    return lightpaths
