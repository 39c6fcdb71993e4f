"""The top of the report, which gives the answer, and its foot, which says how it was found."""

from __future__ import annotations

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.usage import Usage
from rwa_ampl.report.wording import NOTHING, amount, counted, percent
from rwa_ampl.verifier.traffic import requests

PROBLEMS = {"an": "given switching", "oas": "optimised switching", "full": "full switching"}
WAIVED = {
    "wavelengths": "the number of wavelengths",
    "budgets": "the nodes' budgets",
    "cover_ports": "the rule that every port is connected",
}


def headline(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    facts = (
        f"{PROBLEMS[plan.problem].capitalize()} ({plan.problem})",
        counted(len(instance.nodes), "node"),
        counted(len(instance.links), "link"),
        counted(plan.wavelengths, "wavelength"),
        *["two-way circuits"] * instance.duplex,
        *[f"reach {amount(instance.reach_km)} km"] * (instance.reach_km is not None),
    )
    tiles = (
        tag("div", tag("dt", name), tag("dd", value, class_="value"), tag("dd", remark))
        for name, value, remark in (*_traffic(instance, plan, usage), _gap(plan), _spectrum(usage))
    )
    return page.header(
        instance.name,
        facts,
        tag("dl", *tiles, class_="tiles"),
        page.paragraph(
            " ".join([_verdict(plan), *_kept_protected_and_lit(instance, plan), *_remarks(plan)])
        ),
    )


def run_section(plan: Plan) -> Markup:
    """List the run's settings. A plan from another tool names no method, and gets no list."""
    if not plan.method:
        return join([])
    facts = {
        "Method": plan.method,
        "Engine": plan.engine or NOTHING,
        "Solver": plan.solver or NOTHING,
        "Seed": str(plan.seed),
        "Seconds": amount(plan.seconds),
        "Configurations generated": amount(plan.generated),
        "Selected": amount(plan.selected),
        "Master LP": amount(plan.lp),
    }
    return page.section("Run", page.table([facts]))


def _traffic(instance: Instance, plan: Plan, usage: Usage) -> list[tuple[str, str, str]]:
    accepted, blocked = len(plan.lightpaths), sum(entry.count for entry in usage.blocked)
    share = f" ({percent(accepted / instance.requested)})" if instance.requested else ""
    short = {(entry.source, entry.target) for entry in usage.blocked}
    asking = {pair for pair, _ in requests(instance)}
    pairs = f"in {len(short):,} of {counted(len(asking), 'pair')}"
    return [
        ("Accepted", amount(accepted), f"of {counted(instance.requested, 'request')}{share}"),
        ("Blocked", amount(blocked), pairs if blocked else "all traffic is carried"),
    ]


def _gap(plan: Plan) -> tuple[str, str, str]:
    if plan.bound is None:
        return "Gap", NOTHING, "no bound was proven"
    gap = "0%" if plan.gap == 0 else percent(plan.gap, 2)
    return "Gap", gap, f"to the bound of {amount(plan.bound)}"


def _spectrum(usage: Usage) -> tuple[str, str, str]:
    loads = [len(lit) for lit in usage.lit.values()]
    capacity = sum(usage.capacity[link] for link, _ in usage.lit)
    full = sum(map(usage.is_full, usage.lit))
    share = percent(sum(loads) / capacity if capacity else None)
    return "Spectrum in use", share, f"{full:,} of {counted(len(loads), 'fibre')} full"


def _verdict(plan: Plan) -> str:
    if plan.status == "optimal":
        better = "scores better under the models in use" if plan.edited else "accepts more"
        scope = ", whatever its switching within the budgets" if plan.problem == "oas" else ""
        return f"The plan is optimal: no other {better}{scope}."
    stopped = "The search was stopped early. " if plan.status == "stopped" else ""
    if plan.bound is None:
        return f"{stopped}Without a bound, it is not known how much better a plan could be."
    side = "less" if plan.sense == "minimize" else "more"
    what = "scores" if plan.edited else "accepts"
    return f"{stopped}A better plan may exist, but none {what} {side} than {amount(plan.bound)}."


def _kept_protected_and_lit(instance: Instance, plan: Plan) -> list[str]:
    sentences = []
    if kept := sum(path.kept for path in plan.lightpaths):
        sentences.append(
            f"It keeps {counted(kept, 'lightpath')} of an earlier plan and adds "
            f"{len(plan.lightpaths) - kept:,}, and is compared only with plans that keep them too."
        )
    if asked := sum(instance.protected.values()):
        carried = sum(path.backup is not None for path in plan.lightpaths)
        sentences.append(f"It accepts {carried:,} of {counted(asked, 'protected request')}.")
    if instance.lit:
        lit = counted(len(instance.lit), "lightpath")
        sentences.append(f"Already lit, and not counted as accepted: {lit}.")
    return sentences


def _remarks(plan: Plan) -> list[str]:
    remarks = []
    if plan.edited:
        remarks.append(f"Edited models: {', '.join(plan.edited)}.")
    if plan.edited or plan.objective != plan.accepted:
        aim = "minimised" if plan.sense == "minimize" else "maximised"
        remarks.append(
            f"The objective, {aim}, is {amount(plan.objective)}; bound and gap refer to it."
        )
    if plan.waived:
        rules = "; ".join(WAIVED.get(rule, rule) for rule in plan.waived)
        remarks.append(f"This run replaced or dropped: {rules}.")
    if plan.wavelengths_bound is not None:
        least = counted(plan.wavelengths_bound, "wavelength")
        remarks.append(f"No plan carries all traffic on fewer than {least}.")
    return remarks
