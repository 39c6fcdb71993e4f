"""The report's section on what the failure of one link, or of one risk, would cut."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from rwa_ampl.problem.instance import Instance
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.usage import Usage
from rwa_ampl.report.wording import amount

HEADING = "Failures"


def failures_section(instance: Instance, usage: Usage) -> Markup:
    if not usage.lightpaths:
        return join([])
    links = {link.id: [link.id] for link in instance.links}
    risks = defaultdict(list)
    for link in instance.links:
        for risk in link.risks:
            risks[risk].append(link.id)
    ends = {x.id: f"{x.source} {'→' if x.directed else '–'} {x.target}" for x in instance.links}
    parts = [_table("Link", "Between", ends, links, usage)]
    if risks:
        members = {risk: ", ".join(members) for risk, members in risks.items()}
        parts = [
            tag("h3", "Links"),
            *parts,
            tag("h3", "Shared risks"),
            _table("Risk", "Links", members, risks, usage),
        ]
    words = "How many lightpaths each failure would cut, the worst first."
    if any(path.backup for _, path in usage.lightpaths):
        words += " A protected one goes on over its backup, and the others are lost."
    return page.section(HEADING, page.paragraph(words), *parts)


def _table(
    kind: str,
    heading: str,
    details: Mapping[str, str],
    failures: Mapping[str, Collection[str]],
    usage: Usage,
) -> Markup:
    """`failures` gives the links that each takes down."""
    struck_by = defaultdict(list)
    for failure, links in failures.items():
        for link in links:
            struck_by[link].append(failure)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    columns = {"Cut"}
    for state, path in usage.lightpaths:
        counted_in = ["Cut", "Saved by a backup" if path.backup else "Lost"]
        counted_in += ["Of them already lit"] * (state == "lit")
        columns.update(counted_in)
        for failure in {failure for link in path.links for failure in struck_by[link]}:
            counts[failure].update(counted_in)
    shown = ["Cut", *columns & {"Of them already lit"}]
    shown += ["Saved by a backup", "Lost"] * ("Saved by a backup" in columns)
    worst = sorted(failures, key=lambda name: (-counts[name]["Lost"], -counts[name]["Cut"]))
    rows = [[name, details[name], *(amount(counts[name][c]) for c in shown)] for name in worst]
    return page.long_table([kind, heading, *shown], rows, range(2, 6), kind.lower())
