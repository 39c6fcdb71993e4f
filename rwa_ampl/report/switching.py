"""The report's section on internal connections: one card for each restricted node."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from rwa_ampl.problem.instance import Connection, Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page, svg
from rwa_ampl.report.junction import (
    ADDED,
    CONNECTED,
    KEPT,
    REMOVED,
    grouped,
    junction,
    one_way_sample,
)
from rwa_ampl.report.labels import beside
from rwa_ampl.report.layout import Layout, fan_out
from rwa_ampl.report.markup import Markup, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import budget_of, port_names, switching_in_force
from rwa_ampl.report.wording import NOTHING, counted

HEADING = "Internal connections"
CARD = 232 + 172j
RADIUS = 62
CARDS_SHOWN = 24
CHANGES = {"kept": KEPT, "added": ADDED, "removed": REMOVED}


@dataclass(frozen=True)
class _Node:
    name: str
    ports: Mapping[str, str]
    """The name of each link's port."""
    connections: frozenset[Connection]
    given: frozenset[Connection] | None
    """The instance's matrix, where `oas` chose another in its place."""
    budget: int | None

    @property
    def layers(self) -> dict[Pen, frozenset[Connection]]:
        if self.given is None:
            return {CONNECTED: self.connections}
        return {
            REMOVED: self.given - self.connections,
            KEPT: self.connections & self.given,
            ADDED: self.connections - self.given,
        }

    def spell(self, connections: Collection[Connection]) -> str:
        """`a ↔ b, a → c`, by the names of the ports."""
        words = (
            f"{self.ports[into]}\u00a0{'↔' if both_ways else '→'}\u00a0{self.ports[out]}"
            for into, out, both_ways in grouped(connections)
        )
        return ", ".join(words) or NOTHING


def switching_section(instance: Instance, plan: Plan, layout: Layout | None) -> Markup:
    nodes = _restricted_nodes(instance, plan)
    if not nodes:
        everything = "Every node is fully connected: each port reaches every other."
        return page.section(HEADING, page.paragraph(everything))
    compared = [node for node in nodes if node.given is not None]
    cards = [_card(node, layout) for node in nodes]
    parts = [
        page.paragraph(_overview(nodes, compared, len(instance.nodes))),
        page.note(
            "Each dot is a port, named after the neighbour (or the parallel link) that it faces. "
            "A line without an arrow works both ways and counts as two connections."
        ),
        _key(nodes, compared),
        tag("div", *cards[:CARDS_SHOWN], class_="cards"),
    ]
    if rest := cards[CARDS_SHOWN:]:
        parts.append(
            page.folded(counted(len(rest), "more node"), tag("div", *rest, class_="cards"))
        )
    parts.append(page.folded("The same as a table", page.table(list(map(_row, nodes)))))
    return page.section(HEADING, *parts)


def _restricted_nodes(instance: Instance, plan: Plan) -> list[_Node]:
    in_force, ports = switching_in_force(instance, plan), port_names(instance)
    chosen = plan.problem == "oas"
    given = switching_in_force(instance, replace(plan, problem="an")) if chosen else {}
    return [
        _Node(
            name,
            ports[name],
            frozenset(in_force[name]),
            frozenset(given[name]) if name in given else None,
            budget_of(instance, name) if chosen and "budgets" not in plan.waived else None,
        )
        for name in ports
        if name in in_force
    ]


def _overview(nodes: list[_Node], compared: list[_Node], node_count: int) -> str:
    total = counted(sum(len(node.connections) for node in nodes), "one-way connection")
    words = f"{total} at {counted(len(nodes), 'restricted node')}."
    if len(nodes) < node_count:
        words += " The other nodes are fully connected."
    if not compared:
        return words
    changed = sum(node.connections != node.given for node in compared)
    if not changed:
        return f"{words} Nothing changes from the given switching."
    added, removed = (sum(len(node.layers[pen]) for node in compared) for pen in (ADDED, REMOVED))
    return (
        f"{words} The given switching changes at {counted(changed, 'node')}: "
        f"{added:,} added, {removed:,} removed."
    )


def _key(nodes: list[_Node], compared: list[_Node]) -> Markup:
    pens = dict(CHANGES) if compared else {}
    if len(compared) < len(nodes):
        pens["chosen, where no matrix was given" if compared else "two-way"] = CONNECTED
    entries = [(pen.sample(), meaning) for meaning, pen in pens.items()]
    entries.append((one_way_sample(KEPT if compared else CONNECTED), "one-way"))
    return page.key(entries)


def _card(node: _Node, layout: Layout | None) -> Markup:
    centre = CARD / 2
    bearings = layout.ports[node.name] if layout else dict.fromkeys(node.ports, 1)
    ports = fan_out(bearings, math.tau)  # evenly, in the order of the map
    parts = [junction(centre, RADIUS, ports, node.layers)]
    for link, way in ports.items():
        room = CARD.real / 2 - RADIUS * abs(way.real) - 8 if abs(way.real) > 0.3 else 90
        label = beside(centre, RADIUS + 6, way, svg.shorten(node.ports[link], room, 11), 11)
        name = svg.text(label.centre, label.words, "middle", font_size=11)
        parts.append(tag("g", svg.tooltip(node.ports[link]), name))
    drawing = svg.picture(CARD, f"{node.name}: {node.spell(node.connections)}", *parts)
    return tag("figure", drawing, tag("figcaption", tag("b", node.name), _caption(node)))


def _caption(node: _Node) -> str:
    words = counted(len(node.connections), "connection")
    if node.budget is not None:
        words = f"{len(node.connections)} of {node.budget} allowed"
    if node.given is None:
        return words
    if node.given == node.connections:
        return f"{words}, as given"
    return f"{words}, +{len(node.layers[ADDED])} −{len(node.layers[REMOVED])}"


def _row(node: _Node) -> page.Row:
    return {
        "Node": node.name,
        "Connections": node.spell(node.connections),
        "Added": node.spell(node.layers.get(ADDED, ())),
        "Removed": node.spell(node.layers.get(REMOVED, ())),
    }
