"""Pictures for notebooks: an instance, a plan, and routes on a network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, pairwise

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance, Link, Node
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading.findings import quote, suggestion
from rwa_ampl.reading.ports import given_connections
from rwa_ampl.report import svg
from rwa_ampl.report.layout import TOO_LARGE, Curve, Layout, can_be_drawn
from rwa_ampl.report.markup import join, tag
from rwa_ampl.report.network import (
    LOADS_KEY,
    arrow,
    bare_links,
    drawing,
    layout_for,
    loaded_links,
    nodes_key,
)
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import Fibre, Usage, fibres_of
from rwa_ampl.report.wording import amount, counted

# The first colour, blue, is left to the connections inside the nodes.
PENS = [Pen(colour, 2.6, dashes) for dashes in (None, "7 3", "2 2") for colour in svg.COLOURS[1:]]
LANE = 5.5
"""The pixels from a link to the first route beside it, and from one route to the next."""


@dataclass(frozen=True)
class Picture:
    """A drawing that Jupyter shows. `svg` is the text of an .svg file."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def picture(
    instance: Instance, routes: Iterable[Sequence[str]] = (), *, caption: str = ""
) -> Picture:
    """Draw the network with its given switching, and routes given by their nodes' names."""
    if not can_be_drawn(instance):
        raise InputError(f"{instance.name}: {TOO_LARGE} Draw a part of the network.")
    given = given_connections(instance)
    layout = layout_for(instance, given)
    lines, key = [bare_links(instance, layout)], []
    lanes: Counter[Fibre] = Counter()
    for route, pen in zip(routes, cycle(PENS)):
        name = " → ".join(map(str, route))
        arrows = (_hop(instance, layout, hop, lanes) for hop in pairwise(route))
        lines.append(tag("g", svg.tooltip(name), *(arrow(curve, pen) for curve in arrows)))
        key.append((pen.sample(), svg.shorten(name, 500)))
    # Once the pens repeat, a key could not tell the routes apart.
    named = [*(key if len(key) <= len(PENS) else []), *nodes_key(layout, given)]
    return Picture(svg.standalone(drawing(instance, given, layout, join(lines), named, caption)))


def map_of(subject: Instance | Plan) -> str | None:
    """Return the map that Jupyter shows, or None for a network that is too large to draw."""
    if isinstance(subject, Plan):
        return _plan_map(subject)
    facts = (
        counted(len(subject.nodes), "node"),
        counted(len(subject.links), "link"),
        counted(subject.wavelengths, "wavelength"),
        counted(subject.requested, "request"),
    )
    caption = f"{subject.name}: {', '.join(facts)}"
    return picture(subject, caption=caption).svg if can_be_drawn(subject) else None


def _plan_map(plan: Plan) -> str | None:
    """Draw the load on each fibre. A plan read from a file knows only the links that it uses."""
    bound = "" if plan.bound is None else f", bound {amount(plan.bound)}"
    caption = (
        f"{plan.instance or 'plan'} ({plan.problem}): {plan.accepted:,} of {plan.requested:,} "
        f"accepted on {counted(plan.wavelengths, 'wavelength')}{bound}, {plan.status}"
    )
    instance = plan.network
    if instance is None:
        instance, plan = _links_in_use(plan), replace(plan, problem="full")
    if not can_be_drawn(instance):
        return None
    usage = Usage.of(instance, plan)
    layout = layout_for(instance, usage.switching)
    links, key = loaded_links(instance, layout, usage), nodes_key(layout, usage.switching)
    return svg.standalone(
        drawing(instance, usage.switching, layout, links, [*LOADS_KEY, *key], caption)
    )


def _links_in_use(plan: Plan) -> Instance:
    links = {
        link: Link(link, tail, head)
        for path in plan.lightpaths
        for route in path.routes
        for link, tail, head in zip(route.links, route.nodes, route.nodes[1:], strict=False)
    }
    names = dict.fromkeys(end for link in links.values() for end in (link.source, link.target))
    return Instance(plan.instance, plan.wavelengths, tuple(map(Node, names)), tuple(links.values()))


def _hop(instance: Instance, layout: Layout, hop: tuple[str, str], lanes: Counter[Fibre]) -> Curve:
    """Take the next free lane on the right of the link, or of the emptiest of parallel links."""
    tail, head = hop
    for node in hop:
        if node not in layout.centres:
            cure = suggestion(str(node), layout.centres) or "Give each route as its nodes' names."
            raise InputError(f"a route has the unknown node {quote(str(node))}. {cure}")
    links = [link for link in instance.links if hop in fibres_of(link)]
    if not links:
        raise InputError(f"no fibre leads from {quote(tail)} to {quote(head)}. Correct the route.")
    link = min(links, key=lambda link: lanes[link.id, tail])
    lanes[link.id, tail] += 1
    curve = layout.curves[link.id] if link.source == tail else layout.curves[link.id].reverse()
    aside = 1j * LANE * lanes[link.id, tail] * svg.unit(curve.end - curve.start)
    return Curve(curve.start + aside, curve.control + aside, curve.end + aside)
