"""The report's section on the blocked requests, grouped by reason, and on the bottlenecks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Blocked, Plan
from rwa_ampl.report import page
from rwa_ampl.report.distances import least_reach, shortest_over_links
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.usage import Usage, fibres_of
from rwa_ampl.report.wording import NOTHING, amount, counted, km
from rwa_ampl.verifier.traffic import requests

HEADING = "Blocked traffic and bottlenecks"
# The reasons in the order shown. `no_links` is the case of `no_route` that no switching can mend.
REASONS = {
    "no_links": ("No route", "No links lead there in the direction needed."),
    "no_route": ("No route", "Links lead there, but the switching connects none of the routes."),
    "out_of_reach": ("Out of reach", "There are routes, but all are too long."),
    "no_backup": ("No backup", "There is a route, but no two that share no link and no risk."),
    "rule": ("Ruled out", "An edited model forbids them."),
    "no_regenerator": ("No regenerator", "There is spectrum, but the regenerators are taken."),
    "no_capacity": ("No capacity", "A route exists, but the plan has no wavelength for it."),
}


def blocking_section(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    if not usage.blocked:
        return page.section(HEADING, page.paragraph("Nothing is blocked."))
    over_links = shortest_over_links(instance, in_km=False)
    groups = defaultdict(list)
    for entry in sorted(usage.blocked, key=lambda entry: -entry.count):
        cut_off = entry.reason == "no_route" and entry.target not in over_links(entry.source)
        groups["no_links" if cut_off else entry.reason].append(entry)
    blocks = [_group(instance, usage, name, groups[name]) for name in REASONS if name in groups]
    return page.section(HEADING, page.columns(*blocks, _bottlenecks(instance, plan, usage)))


def _group(instance: Instance, usage: Usage, reason: str, entries: Sequence[Blocked]) -> Markup:
    name, explanation = REASONS[reason]
    requested = requests(instance)
    asked = [requested[(entry.source, entry.target), entry.protected] for entry in entries]
    partly_carried = sum(asked) > sum(entry.count for entry in entries)
    rows = [
        {
            "From": entry.source,
            "To": entry.target,
            "Blocked": amount(entry.count),
            "Requested": amount(count) if partly_carried else NOTHING,
            "Protected": "yes" if entry.protected else NOTHING,
        }
        for entry, count in zip(entries, asked, strict=True)
    ]
    if reason == "out_of_reach":
        lacking = _reach_lacking(instance, usage, entries)
        nearest_first = sorted(zip(lacking, rows, strict=True), key=lambda pair: pair[0])
        rows = [
            row | {"km over": km(max(1, excess) if excess > 0 else None)}
            for excess, row in nearest_first
        ]
        explanation += (
            f" “km over” is what the reach of {km(instance.reach_km)} km lacks"
            f"{', with the regenerators where they stand' if instance.regenerators else ''}. "
            "The nearest misses come first."
        )
    heading = f"{name}: {counted(sum(entry.count for entry in entries), 'request')}"
    return page.subsection(heading, page.note(explanation), page.long_table(rows, "pair"))


def _reach_lacking(instance: Instance, usage: Usage, entries: Sequence[Blocked]) -> list[float]:
    """Return the km by which the reach would have to grow for each entry to have a route."""
    direct = least_reach(instance, usage.switching, ())
    chained = least_reach(instance, usage.switching, instance.regenerators)
    # Protected requests are never regenerated.
    needed = ((direct if e.protected else chained)(e.source).get(e.target, 0) for e in entries)
    return [reach - (instance.reach_km or 0) for reach in needed]


def _bottlenecks(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    """List the fibres that have a dual price, or else those that are full."""
    prices = {(b.link, b.source): b.price for b in plan.bottlenecks}
    if fibres := [fibre for fibre in usage.lit if fibre in prices]:
        gain = "objective" if plan.edited else "lightpaths"
        words = f"Price: {gain} gained per extra wavelength (the routing LP's dual)."
    else:
        fibres = list(filter(usage.is_full, usage.lit))
        full = "These are the fibres that are full." if fibres else "No fibre is full."
        words = f"The plan puts a price on no fibre. {full}"
    heads = {(link.id, tail): head for link in instance.links for tail, head in fibres_of(link)}
    rows = [
        {
            "From": node,
            "To": heads[link, node],
            "Link": link,
            "Lit": amount(len(usage.lit[link, node])),
            "Price": f"{prices[link, node]:,.2f}" if (link, node) in prices else NOTHING,
        }
        for link, node in sorted(fibres, key=lambda fibre: -prices.get(fibre, 0))
    ]
    return page.subsection("Bottleneck fibres", page.note(words), page.long_table(rows, "fibre"))
