"""The report's section on what was refused, and on the fibres that are to blame."""

from __future__ import annotations

from collections import Counter

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.usage import Usage
from rwa_ampl.report.wording import amount, counted
from rwa_ampl.verifier.traffic import requests

HEADING = "Blocked traffic and bottlenecks"
EXPLANATIONS = {
    "no_route": "the links and the switching allow none",
    "out_of_reach": "there are routes, but none is short enough",
    "no_backup": "there is a route, but no two that share no link and no risk",
    "rule": "an edited model rules them out",
    "no_capacity": "a route exists, but the plan has no wavelength for it",
}


def blocking_section(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    if not usage.blocked:
        return page.section(HEADING, page.paragraph("Nothing is blocked."))
    totals: Counter[str] = Counter()
    for entry in usage.blocked.values():
        totals[entry.reason] += entry.count
    sentences = (
        f"{_words(reason).capitalize()}: {counted(totals[reason], 'request')} ({why})."
        for reason, why in EXPLANATIONS.items()
        if totals[reason]
    )
    return page.section(
        HEADING,
        page.paragraph(" ".join(sentences)),
        page.columns(
            tag("div", tag("h3", "Blocked pairs"), _pairs(instance, usage)),
            tag("div", tag("h3", "Bottleneck fibres"), _bottlenecks(instance, plan, usage)),
        ),
    )


def _words(reason: str) -> str:
    return reason.replace("_", " ")


def _pairs(instance: Instance, usage: Usage) -> Markup:
    rank = list(EXPLANATIONS).index
    worst = sorted(usage.blocked.items(), key=lambda item: (rank(item[1].reason), -item[1].count))
    requested = requests(instance)
    rows = [
        [
            *request[0],
            amount(entry.count),
            amount(requested[request]),
            _words(entry.reason)
            + " (protected)" * (entry.protected and entry.reason != "no_backup"),
        ]
        for request, entry in worst
    ]
    order = page.note("First those that no wavelength would help, then those that lose the most.")
    head = ["From", "To", "Blocked", "Requested", "Reason"]
    return join([order, page.long_table(head, rows, (2, 3), "pair")])


def _bottlenecks(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    priced = [b for b in plan.bottlenecks if (b.link, b.source) in usage.lit]
    if not priced:
        return _full_fibres(instance, usage)
    rows = [
        [b.source, b.target, b.link, amount(len(usage.lit[b.link, b.source])), f"{b.price:,.2f}"]
        for b in sorted(priced, key=lambda b: -b.price)
    ]
    gain = "objective" if plan.edited else "lightpaths"
    meaning = f"Price: {gain} gained per extra wavelength (the routing LP's dual)."
    head = ["From", "To", "Link", "Lit", "Price"]
    return join([page.note(meaning), page.long_table(head, rows, (3, 4), "fibre")])


def _full_fibres(instance: Instance, usage: Usage) -> Markup:
    links = {link.id: link for link in instance.links}
    rows = [
        [node, links[link].target if node == links[link].source else links[link].source, link]
        for link, node in usage.lit
        if usage.is_full((link, node))
    ]
    if not rows:
        return page.note("The plan puts a price on no fibre, and no fibre is full.")
    reason = page.note("The plan puts a price on no fibre. These are the fibres that are full.")
    return join([reason, page.long_table(["From", "To", "Link"], rows, (), "fibre")])
