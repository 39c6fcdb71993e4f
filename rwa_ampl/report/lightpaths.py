"""The lightpaths and their routes: as a section of the report, and as the rows of a CSV file.

Both lists have a row for each segment, because a segment is what gets provisioned: one route on
one wavelength. A lightpath that is not regenerated has one segment.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Backup, Lightpath
from rwa_ampl.report import page
from rwa_ampl.report.charts import bar_chart
from rwa_ampl.report.distances import shortest_over_links
from rwa_ampl.report.markup import Markup, join
from rwa_ampl.report.spreadsheet import Cell, write_csv
from rwa_ampl.report.usage import STATES, ActiveLightpath, Usage
from rwa_ampl.report.wording import NOTHING, amount, frequency, km

CSV_COLUMNS = ("from", "to", "wavelength", "hops", "nodes", "links")
"""These are always written. The others are left out where they would say nothing."""
MOST_BARS = 14
"""More would leave no room for the numbers on top of them."""


def write_lightpaths(file: Path, usage: Usage) -> None:
    rows = list(_csv_rows(usage.lightpaths))
    stated = (name for name in rows[0] if any(r[name] is not None for r in rows)) if rows else ()
    head = list(stated) or CSV_COLUMNS
    write_csv(file, head, ([row[name] for name in head] for row in rows))


def _csv_rows(lightpaths: Sequence[ActiveLightpath]) -> Iterator[dict[str, Cell]]:
    all_new = all(entry.state == "new" for entry in lightpaths)
    any_regenerated = any(entry.path.regenerated for entry in lightpaths)
    for number, (state, path, segments) in enumerate(lightpaths, 1):
        for nth, part in enumerate(segments, 1):
            row: dict[str, Cell] = {
                "from": part.source,
                "to": part.target,
                "wavelength": part.wavelength,
                "hops": len(part.links),
                "nodes": " > ".join(part.nodes),
                "links": " > ".join(part.links),
                "km": part.km,
                "thz": part.thz,
                "backup_nodes": " > ".join(part.backup.nodes) if part.backup else None,
                "backup_links": " > ".join(part.backup.links) if part.backup else None,
                "backup_km": part.backup.km if part.backup else None,
                "state": None if all_new else state,
            }
            if any_regenerated:
                row |= {"lightpath": number, "segment": nth, "segments": len(segments)}
                row |= {"lightpath_from": path.source, "lightpath_to": path.target}
            yield row


def lightpaths_section(instance: Instance, usage: Usage) -> Markup:
    if not usage.lightpaths:
        return join([])
    noun = "segment" if usage.regenerators else "lightpath"
    listing = page.long_table(list(_page_rows(usage.lightpaths)), noun, shown=0)
    planned = [entry.path for entry in usage.lightpaths if entry.state != "lit"]
    routes = page.columns(_detours(instance, planned), _hops(planned))
    return page.section("Lightpaths", _totals(usage.lightpaths), listing, routes)


def _totals(lightpaths: Sequence[ActiveLightpath]) -> Markup:
    groups: dict[str, Sequence[Lightpath | Backup]] = {
        words.capitalize(): [entry.path for entry in lightpaths if entry.state == state]
        for state, words in STATES.items()
    }
    groups["Backups"] = [entry.path.backup for entry in lightpaths if entry.path.backup]
    regenerated = [entry for entry in lightpaths if entry.path.regenerated]
    groups["Of all these, regenerated"] = [entry.path for entry in regenerated]
    groups["Their segments"] = [segment for entry in regenerated for segment in entry.segments]
    rows = []
    for name, routes in groups.items():
        if not routes:
            continue
        hops = sum(len(route.links) for route in routes) / len(routes)
        row = {"Routes": name, "Count": amount(len(routes)), "Mean hops": f"{hops:.1f}"}
        lengths = [route.km for route in routes if route.km is not None]
        if len(lengths) == len(routes):
            row["Total km"], row["Mean km"] = km(sum(lengths)), km(sum(lengths) / len(routes))
            row["Longest, km"] = km(max(lengths))
        rows.append(row)
    return page.table(rows)


def _page_rows(lightpaths: Sequence[ActiveLightpath]) -> Iterator[page.Row]:
    all_new = all(entry.state == "new" for entry in lightpaths)
    for state, path, segments in lightpaths:
        for nth, part in enumerate(segments, 1):
            place = f"{nth} of {len(segments)}, {path.source} to {path.target}"
            yield {
                "State": NOTHING if all_new else STATES[state],
                "λ": str(part.wavelength),
                "THz": frequency(part.thz),
                "Route": " → ".join(part.nodes),
                "km": km(part.km),
                "Segment": place if path.regenerated else NOTHING,
                "Backup": " → ".join(part.backup.nodes) if part.backup else NOTHING,
                "Backup km": km(part.backup.km if part.backup else None),
            }


def _detours(instance: Instance, paths: Sequence[Lightpath]) -> Markup:
    """List the routes that exceed the shortest way over the links by the most."""
    in_km = all(link.km is not None for link in instance.links)
    shortest, unit = shortest_over_links(instance, in_km=in_km), "km" if in_km else "hops"
    routes = Counter((path.nodes, (path.km or 0) if in_km else len(path.links)) for path in paths)
    extra = {(nodes, length): length - shortest(nodes[0])[nodes[-1]] for nodes, length in routes}
    rows = [
        {
            "Route": " → ".join(nodes),
            "Count": amount(routes[nodes, length]),
            unit: km(length),
            f"Extra {unit}": km(extra[nodes, length]),
        }
        for nodes, length in sorted(extra, key=extra.__getitem__, reverse=True)
        if extra[nodes, length] >= 1
    ]
    words = "Extra is the length beyond the shortest way over the links, whatever the switching."
    table = page.long_table(rows, "detour", shown=5)
    return page.subsection("Worst detours", page.note(words), table) if rows else join([])


def _hops(paths: Sequence[Lightpath]) -> Markup:
    """Chart the lightpaths by the number of links in their routes, unless that makes one bar."""
    hops = Counter(min(len(path.links), MOST_BARS) for path in paths)
    if len(hops) < 2:
        return join([])
    bars = {f"{n}{'+' if n == MOST_BARS else ''}": hops[n] for n in range(1, max(hops) + 1)}
    most = page.note(f"The longest route has {max(len(path.links) for path in paths)} hops.")
    return page.subsection("Hops", bar_chart(bars, "hops", "lightpaths"), most)
