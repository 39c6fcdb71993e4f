"""The report's section on what was refused, and on the fibres that are to blame."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from rwa_ampl.instance import Instance, Pair
from rwa_ampl.plan import Plan
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.usage import Usage
from rwa_ampl.report.wording import amount, counted

HEADING = "Blocked traffic and bottlenecks"
ROWS_SHOWN = 12
MOST_ROWS = 1000
REASONS = {"no_route": "no route", "no_capacity": "no capacity"}
EXPLANATIONS = {
    "no_route": "the links and the switching allow none",
    "no_capacity": "a route exists, but the plan has no wavelength for it",
}


def blocking_section(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    if not usage.blocked:
        return page.section(HEADING, page.paragraph("Nothing is blocked."))
    reasons = {(entry.source, entry.target): entry.reason for entry in plan.blocked}
    totals: Counter[str] = Counter()
    for pair, count in usage.blocked.items():
        totals[reasons[pair]] += count
    sentences = (
        f"{REASONS[reason].capitalize()}: {counted(totals[reason], 'request')} ({why})."
        for reason, why in EXPLANATIONS.items()
        if totals[reason]
    )
    return page.section(
        HEADING,
        page.paragraph(" ".join(sentences)),
        page.columns(
            tag("div", tag("h3", "Blocked pairs"), _pairs(instance, usage, reasons)),
            tag("div", tag("h3", "Bottleneck fibres"), _bottlenecks(instance, plan, usage)),
        ),
    )


def _pairs(instance: Instance, usage: Usage, reasons: Mapping[Pair, str]) -> Markup:
    worst = sorted(usage.blocked, key=lambda p: (reasons[p] != "no_route", -usage.blocked[p]))
    rows = [
        [
            *pair,
            amount(usage.blocked[pair]),
            amount(instance.demands[pair]),
            REASONS[reasons[pair]],
        ]
        for pair in worst
    ]
    order = page.note("Pairs without any route come first, then those that lose the most.")
    head = ["From", "To", "Blocked", "Requested", "Reason"]
    return join([order, _long_table(head, rows, (2, 3), "pair")])


def _bottlenecks(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    priced = [b for b in plan.bottlenecks if (b.link, b.source) in usage.lit]
    if not priced:
        return _full_fibres(instance, plan, usage)
    rows = [
        [b.source, b.target, b.link, amount(len(usage.lit[b.link, b.source])), f"{b.price:,.2f}"]
        for b in sorted(priced, key=lambda b: -b.price)
    ]
    gain = "objective" if plan.edited else "lightpaths"
    meaning = f"Price: {gain} gained per extra wavelength (the routing LP's dual)."
    head = ["From", "To", "Link", "Lit", "Price"]
    return join([page.note(meaning), _long_table(head, rows, (3, 4), "fibre")])


def _full_fibres(instance: Instance, plan: Plan, usage: Usage) -> Markup:
    links = {link.id: link for link in instance.links}
    rows = [
        [node, links[link].target if node == links[link].source else links[link].source, link]
        for (link, node), lit in usage.lit.items()
        if len(lit) >= plan.wavelengths
    ]
    if not rows:
        return page.note("The plan puts a price on no fibre, and no fibre is full.")
    reason = page.note("The plan puts a price on no fibre. These are the fibres that are full.")
    return join([reason, _long_table(["From", "To", "Link"], rows, (), "fibre")])


def _long_table(
    head: Sequence[str], rows: Sequence[Sequence[str]], numeric: Collection[int], noun: str
) -> Markup:
    """The first rows, with the others folded away."""
    parts = [page.table(head, rows[:ROWS_SHOWN], numeric)]
    if len(rows) > ROWS_SHOWN:
        rest = [page.table(head, rows[ROWS_SHOWN:MOST_ROWS], numeric)]
        if len(rows) > MOST_ROWS:
            rest.append(page.note(f"The table stops at {MOST_ROWS:,} of {len(rows):,} rows."))
        parts.append(page.folded(counted(len(rows) - ROWS_SHOWN, f"more {noun}"), *rest))
    return join(parts)
