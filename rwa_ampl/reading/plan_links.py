"""The links of routes that a plan from another tool gives by their nodes alone."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Backup, Lightpath, Plan
from rwa_ampl.reading.findings import Findings, listing, quote
from rwa_ampl.reading.plan_reader import PartialPlan


def with_links(instance: Instance, plan: Plan) -> tuple[Lightpath, ...]:
    """The plan's lightpaths, each with its links. Parallel links in the way are an InputError.

    Where no fibre joins two nodes, the step gets the id `FROM-TO`, for the caller to refuse.
    """
    if not isinstance(plan, PartialPlan) or "links" not in plan.unstated:
        return plan.lightpaths
    findings = Findings(plan.where)
    between: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for link in instance.links:
        between[link.source, link.target].append(link.id)
        if not link.directed:
            between[link.target, link.source].append(link.id)

    def links(index: int, route: Lightpath | Backup) -> tuple[str, ...]:
        if route.links:
            return route.links
        found = []
        for tail, head in pairwise(route.nodes):
            ids = between[tail, head]
            if len(ids) > 1:
                findings.add(
                    None,
                    f"lightpaths[{index}]: the field 'links' is missing, and parallel links lead "
                    f"from {quote(tail)} to {quote(head)}: {listing(ids)}.",
                    "List the route's links.",
                )
            found.append((ids or between[head, tail] or [f"{tail}-{head}"])[0])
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
