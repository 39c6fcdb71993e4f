"""The report's section on what the failure of one link, or of one shared risk, would cut."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from rwa_ampl.problem.instance import Instance
from rwa_ampl.report import page
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.usage import Usage
from rwa_ampl.report.wording import amount


def failures_section(instance: Instance, usage: Usage) -> Markup:
    if not usage.lightpaths:
        return join([])
    crossing = defaultdict(set)  # for each link, the numbers of the lightpaths that cross it
    for number, entry in enumerate(usage.lightpaths):
        for link_id in entry.path.links:
            crossing[link_id].add(number)
    protected = {n for n, entry in enumerate(usage.lightpaths) if entry.path.backup}
    already_lit = {n for n, entry in enumerate(usage.lightpaths) if entry.state == "lit"}

    def table(noun: str, failures: Iterable[tuple[dict[str, str], set[int]]]) -> Markup:
        """Tabulate failures, each given as its row's first cells and the lightpaths it cuts."""
        rows = []
        for row, cut in sorted(failures, key=lambda f: (-len(f[1] - protected), -len(f[1]))):
            counted = {"Cut": cut}
            if already_lit:
                counted["Of them already lit"] = cut & already_lit
            if protected:
                counted |= {"Saved by a backup": cut & protected, "Lost": cut - protected}
            rows.append(row | {name: amount(len(paths)) for name, paths in counted.items()})
        heading = f"{noun.capitalize()}s"
        return page.subsection(heading, page.long_table(rows, noun)) if rows else join([])

    links, members = [], defaultdict(list)
    for link in instance.links:
        ends = f"{link.source} {'→' if link.directed else '–'} {link.target}"
        links.append(({"Link": link.id, "Between": ends}, crossing[link.id]))
        for risk in link.risks:
            members[risk].append(link.id)
    risks = (
        ({"Risk": risk, "Links": ", ".join(ids)}, {n for link_id in ids for n in crossing[link_id]})
        for risk, ids in members.items()
    )
    words = "How many lightpaths each failure would cut, the worst first."
    if protected:
        words += " A protected one goes on over its backup, and the others are lost."
    tables = table("link", links), table("shared risk", risks)
    return page.section("Failures", page.paragraph(words), *tables)
