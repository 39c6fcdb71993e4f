"""The report's section on the transponders and the regenerators that each site needs."""

from __future__ import annotations

from collections import Counter

from rwa_ampl.problem.instance import Instance
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.usage import Usage
from rwa_ampl.report.wording import amount, counted


def equipment_section(instance: Instance, usage: Usage) -> Markup:
    if not usage.lightpaths:
        return join([])
    sent = Counter(entry.path.source for entry in usage.lightpaths)
    received = Counter(entry.path.target for entry in usage.lightpaths)
    if instance.duplex:
        transponders, rule = sent + received, "A circuit takes one at each end."
    else:
        transponders = sent | received  # the larger count at each node
        rule = "Each can send one lightpath and receive another."
    words = f"{counted(transponders.total(), 'transponder')} in all. {rule}"
    used, installed = usage.regenerators, Counter(instance.regenerators)
    if installed:
        exhausted = sum(used[site] >= count for site, count in installed.items())
        words += (
            f" Regenerators in use: {used.total():,} of {installed.total():,}, at "
            f"{counted(len(used), 'site')}. None is left at {counted(exhausted, 'site')}."
        )
    rows = []
    for site in sorted(transponders + installed, key=lambda s: (-used[s], -transponders[s])):
        row = {"Site": site, "Transponders": amount(transponders[site])}
        if not instance.duplex:
            row |= {"Sent": amount(sent[site]), "Received": amount(received[site])}
        if installed[site]:
            row["Regenerators used"] = f"{used[site]:,} of {installed[site]:,}"
        rows.append(row)
    return page.section("Equipment", page.paragraph(words), page.long_table(rows, "site"))
