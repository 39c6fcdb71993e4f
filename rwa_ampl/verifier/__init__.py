"""The independent check of a plan. It shares no logic with the solver, and needs no model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from os import PathLike
from typing import Any

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading import PartialPlan, load, plan_from_dict, read_plan
from rwa_ampl.reading.plan_links import with_links
from rwa_ampl.verifier.claims import check_claims
from rwa_ampl.verifier.fabric import Fabric, two_way
from rwa_ampl.verifier.lightpaths import check_lightpaths
from rwa_ampl.verifier.reasons import Reasons
from rwa_ampl.verifier.rules import Rules, Violation
from rwa_ampl.verifier.switching import check_switching, switching_in_force
from rwa_ampl.verifier.traffic import blocked_requests, check_traffic

__all__ = ["Rules", "Violation", "complete", "verify"]


def verify(
    instance: Instance | str | PathLike[str],
    plan: Plan | Mapping[str, Any] | str | PathLike[str],
    *,
    wavelengths: int | None = None,
    cover_ports: bool = True,
    strict: bool = False,
) -> list[Violation]:
    """Every rule that the plan breaks on this instance: an empty list when it is valid.

    The plan is a Plan, its JSON data or its file; one that cannot be read raises InputError.
    `wavelengths` replaces the instance's count, `cover_ports=False` drops rule (15), and `strict`
    enforces the rules that the plan lists as waived.
    """
    if not isinstance(instance, Instance):
        instance = load(instance)
    if not isinstance(plan, Plan):
        plan = read_plan(plan) if isinstance(plan, str | PathLike) else plan_from_dict(plan)
    rules = Rules.of(
        instance, plan, wavelengths=wavelengths, cover_ports=cover_ports, strict=strict
    )
    fabric = Fabric(instance, switching_in_force(instance, plan, rules))
    plan = _filled_in(instance, plan, rules)
    return [
        *check_switching(instance, plan, rules, fabric),
        *check_lightpaths(instance, plan, rules, fabric),
        *check_traffic(instance, plan, _reasons(instance, plan, rules)),
        *check_claims(plan),
    ]


def complete(instance: Instance, plan: Plan) -> Plan:
    """The plan, with what it left out worked out: totals, `blocked` and the routes' links."""
    return _filled_in(instance, plan, Rules.of(instance, plan))


def _reasons(instance: Instance, plan: Plan, rules: Rules) -> Reasons:
    usable = two_way if instance.duplex else Fabric
    return Reasons(instance, usable(instance, switching_in_force(instance, plan, rules)))


def _filled_in(instance: Instance, plan: Plan, rules: Rules) -> Plan:
    if not isinstance(plan, PartialPlan):
        return plan
    values = {field.name: getattr(plan, field.name) for field in fields(Plan)}
    values["lightpaths"] = with_links(instance, plan)
    if "wavelengths" in plan.unstated:
        values["wavelengths"] = rules.wavelengths
    if "requested" in plan.unstated:
        values["requested"] = instance.requested
    if "blocked" in plan.unstated:
        values["blocked"] = blocked_requests(instance, plan, _reasons(instance, plan, rules))
    return Plan(**values)
