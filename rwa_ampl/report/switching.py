"""The report's section on internal connections: one card for each restricted node."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

from rwa_ampl.problem.instance import Connection, Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading.ports import connection_budgets, given_connections
from rwa_ampl.report import page, svg
from rwa_ampl.report.junction import CONNECTED, Layers, grouped, junction, one_way_sample
from rwa_ampl.report.labels import beside
from rwa_ampl.report.layout import Layout, fan_out
from rwa_ampl.report.markup import Markup, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import port_names, switching_in_force
from rwa_ampl.report.wording import NOTHING, counted

HEADING = "Internal connections"
CARD, RADIUS = 232 + 172j, 62
CARDS_SHOWN = 24
# These pens compare the connections that `oas` chose with the given ones.
KEPT, ADDED, REMOVED = Pen(svg.INK, 1.3), Pen(svg.BLUE, 2.8), Pen(svg.VERMILION, 1.5, "3 3")


def switching_section(instance: Instance, plan: Plan, layout: Layout | None) -> Markup:
    in_force, names = switching_in_force(instance, plan), port_names(instance)
    if not in_force:
        everything = "Every node is fully connected: each port reaches every other."
        return page.section(HEADING, page.paragraph(everything))
    is_chosen = plan.problem == "oas"
    given = given_connections(instance) if is_chosen else {}
    budgets = connection_budgets(instance) if is_chosen and "budgets" not in plan.waived else {}
    cards, rows, compared = [], [], []
    for node in (node for node in names if node in in_force):
        now, ports = set(in_force[node]), names[node]
        layers, caption = {CONNECTED: now}, counted(len(now), "connection")
        row = {"Node": node, "Connections": _spell(now, ports)}
        if node in budgets:
            caption = f"{len(now)} of {budgets[node]} allowed"
        if node in given:
            before = set(given[node])
            added, removed = now - before, before - now
            compared.append(layers := {REMOVED: removed, KEPT: now & before, ADDED: added})
            caption += ", as given" if now == before else f", +{len(added)} −{len(removed)}"
            row |= {"Added": _spell(added, ports), "Removed": _spell(removed, ports)}
        bearings = layout.ports[node] if layout else dict.fromkeys(ports, 1)
        card = svg.picture(CARD, f"{node}: {row['Connections']}", *_card(bearings, ports, layers))
        cards.append(tag("figure", card, tag("figcaption", tag("b", node), caption)))
        rows.append(row)

    total = counted(sum(len(set(on)) for on in in_force.values()), "one-way connection")
    words = f"{total} at {counted(len(cards), 'restricted node')}."
    if len(cards) < len(instance.nodes):
        words += " The other nodes are fully connected."
    parts = [
        page.paragraph(words, _changes(compared) if compared else ""),
        page.note(
            "Each dot is a port, named after the neighbour (or the parallel link) that it faces. "
            "A line without an arrow works both ways and counts as two connections."
        ),
        _key(len(cards), len(compared)),
        tag("div", *cards[:CARDS_SHOWN], class_="cards"),
    ]
    if rest := cards[CARDS_SHOWN:]:
        more = counted(len(rest), "more node")
        parts.append(page.folded(more, tag("div", *rest, class_="cards")))
    return page.section(HEADING, *parts, page.folded("The same as a table", page.table(rows)))


def _spell(connections: Collection[Connection], ports: Mapping[str, str]) -> str:
    """Write connections as `a ↔ b, a → c`, by the names of the ports."""
    words = (
        f"{ports[into]}\u00a0{'↔' if both_ways else '→'}\u00a0{ports[out]}"
        for into, out, both_ways in grouped(connections)
    )
    return ", ".join(words) or NOTHING


def _changes(compared: Sequence[Layers]) -> str:
    changed = sum(bool(layers[ADDED] or layers[REMOVED]) for layers in compared)
    if not changed:
        return " Nothing changes from the given switching."
    added, removed = (sum(len(layers[pen]) for layers in compared) for pen in (ADDED, REMOVED))
    return (
        f" The given switching changes at {counted(changed, 'node')}: "
        f"{added:,} added, {removed:,} removed."
    )


def _key(nodes: int, compared: int) -> Markup:
    pens = {"kept": KEPT, "added": ADDED, "removed": REMOVED} if compared else {}
    if compared < nodes:
        pens["chosen, where no matrix was given" if compared else "two-way"] = CONNECTED
    entries = [(pen.sample(), meaning) for meaning, pen in pens.items()]
    return page.key([*entries, (one_way_sample(KEPT if compared else CONNECTED), "one-way")])


def _card(bearings: Mapping[str, complex], names: Mapping[str, str], layers: Layers) -> list[str]:
    """Draw a node large, with its named ports spaced evenly in the order of the map."""
    centre, ports = CARD / 2, fan_out(bearings, math.tau)
    parts: list[str] = [junction(centre, RADIUS, ports, layers)]
    for link, way in ports.items():
        width = CARD.real / 2 - RADIUS * abs(way.real) - 8 if abs(way.real) > 0.3 else 90
        label = beside(centre, RADIUS + 6, way, svg.shorten(names[link], width, 11), 11)
        name = svg.text(label.centre, label.words, "middle", font_size=11)
        parts.append(tag("g", svg.tooltip(names[link]), name))
    return parts
