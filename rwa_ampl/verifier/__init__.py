"""This package checks a plan against its instance, without the solver's logic or any model.

`switching` checks the connections, `lightpaths` the routes and wavelengths, `traffic` the counts of
carried and blocked requests, and `claims` the objective, bound and gap. To check why a request is
blocked, `reasons` looks for routes with `route_search`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from itertools import chain
from os import PathLike
from typing import Any

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading import PartialPlan, load, plan_from_dict, read_plan
from rwa_ampl.reading.bulk import collector_paused
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.reading.occupancy import Occupancy
from rwa_ampl.reading.plan_links import with_links
from rwa_ampl.verifier.claims import check_claims
from rwa_ampl.verifier.lightpaths import check_lightpaths
from rwa_ampl.verifier.reasons import Reasons
from rwa_ampl.verifier.rules import Rules, Violation
from rwa_ampl.verifier.switching import check_switching, switching_in_force
from rwa_ampl.verifier.traffic import blocked_requests, check_traffic

__all__ = ["Rules", "Violation", "complete", "verify"]


@collector_paused()
def verify(
    instance: Instance | str | PathLike[str],
    plan: Plan | Mapping[str, Any] | str | PathLike[str],
    *,
    wavelengths: int | None = None,
    cover_ports: bool = True,
    strict: bool = False,
) -> list[Violation]:
    """Return every rule that the plan breaks on this instance. A valid plan gives an empty list.

    The plan is a Plan, its JSON data or its file; one that cannot be read raises InputError.
    `wavelengths` replaces the instance's count. `cover_ports=False` drops the paper's rule (15),
    that every port has a connection. `strict` enforces the rules that the plan lists as waived.
    """
    if not isinstance(instance, Instance):
        instance = load(instance)
    if not isinstance(plan, Plan):
        plan = read_plan(plan) if isinstance(plan, str | PathLike) else plan_from_dict(plan)
    rules = Rules.of(
        instance, plan, wavelengths=wavelengths, cover_ports=cover_ports, strict=strict
    )
    return list(_checked(instance, plan, rules)[1])


@collector_paused()
def complete(instance: Instance, plan: Plan) -> Plan:
    """Return the plan with whatever it left out filled in: totals, `blocked` and routes' links."""
    if not isinstance(plan, PartialPlan):
        return plan
    return _checked(instance, plan, Rules.of(instance, plan))[0]


def _checked(instance: Instance, plan: Plan, rules: Rules) -> tuple[Plan, Iterator[Violation]]:
    """Return the completed plan, and an iterator over its violations."""
    unstated = plan.unstated if isinstance(plan, PartialPlan) else ()
    values = {field.name: getattr(plan, field.name) for field in fields(Plan)}
    known = {"wavelengths": rules.wavelengths, "requested": instance.requested}
    values |= {key: known[key] for key in unstated if key in known}
    plan = replace(Plan(**values), lightpaths=with_links(instance, plan))
    occupancy = Occupancy(instance, switching_in_force(instance, plan, rules))
    found = [*check_switching(plan, rules, occupancy), *check_lightpaths(plan, rules, occupancy)]
    reasons = Reasons(occupancy, min(plan.wavelengths, rules.wavelengths, MAX_WAVELENGTHS))
    if "blocked" in unstated:
        plan = replace(plan, blocked=blocked_requests(instance, plan, reasons))
    return plan, chain(found, check_traffic(instance, plan, reasons), check_claims(plan))
