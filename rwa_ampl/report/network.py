"""The map: nodes with their internal connections, and fibres coloured by load."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from rwa_ampl.problem.instance import Connection, Instance, Link
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import svg
from rwa_ampl.report.junction import CONNECTED, junction, one_way_sample
from rwa_ampl.report.labels import Label, place_labels
from rwa_ampl.report.layout import Curve, Layout, bounds, lay_out
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import Usage, switching_in_force

MARGIN = 14
LEAST_WIDTH = 600
MOST_OPEN_NODES = 50
"""With more, the connections are too small to read on the map, and only the cards show them."""
PLAIN = Pen(svg.GREY, 2)
# Darker and thicker with load, so that the order survives grey print and colour blindness.
LOADS = {
    "idle": Pen(svg.GREY, 1.2, "3 3"),
    "under 50% lit": Pen("#e6b43c", 2),
    "50–79%": Pen("#e8822e", 2.8),
    "80–99%": Pen("#cc4630", 3.6),
    "full": Pen("#6d1238", 4.6),
}


Switching = Mapping[str, Collection[Connection]]
Key = Sequence[tuple[Markup, str]]


def network_svg(instance: Instance, plan: Plan) -> str:
    """The network with the internal connections in force under the plan, as an .svg file's text."""
    layout = lay_out(instance, roomy=bool(switching_in_force(instance, plan)))
    return svg.standalone(network_map(instance, plan, layout))


def layout_for(instance: Instance, switching: Switching) -> Layout:
    """With room in the nodes for their connections, where those could be read."""
    return lay_out(instance, roomy=bool(switching) and len(instance.nodes) <= MOST_OPEN_NODES)


def network_map(
    instance: Instance,
    plan: Plan,
    layout: Layout | None = None,
    usage: Usage | None = None,
    caption: str = "",
) -> Markup:
    """The map with its key. Fibres are coloured by load when the usage is given."""
    switching = switching_in_force(instance, plan)
    layout = layout or layout_for(instance, switching)
    if usage:
        links, pens = join(_loaded_link(link, layout, usage) for link in instance.links), LOADS
    else:
        links, pens = bare_links(instance, layout), {"link": PLAIN}
    key = [(pen.sample(), meaning) for meaning, pen in pens.items()]
    return drawing(instance, switching, layout, links, key, caption)


def drawing(
    instance: Instance,
    switching: Switching,
    layout: Layout,
    links: Markup,
    links_key: Key,
    caption: str = "",
) -> Markup:
    """The nodes and their names over ready-drawn links, between a caption and the key."""
    font_size = 14 if len(instance.nodes) <= 30 else 11
    labels = place_labels(layout, font_size)
    corner, size = _extent(layout, labels.values())
    width = max(size.real, LEAST_WIDTH)
    key, key_height = svg.key([*links_key, *_nodes_key(layout, switching)], width)
    nodes = [_node(name, layout, switching.get(name)) for name in layout.centres]
    top = 2 * MARGIN if caption else 0
    title = svg.text(MARGIN * (1 + 1.2j), svg.shorten(caption, 1.1 * width, 13), font_size=13)
    return svg.picture(
        complex(width, top + size.imag + key_height) + MARGIN * (2 + 2.5j),
        f"Map of {instance.name}",
        title if caption else "",
        svg.moved(
            complex(MARGIN + (width - size.real) / 2, MARGIN + top) - corner,
            links,
            *nodes,
            _names(labels.values(), font_size),
        ),
        svg.moved(complex(MARGIN, top + size.imag + 2 * MARGIN), key),
    )


def bare_links(instance: Instance, layout: Layout) -> Markup:
    return join(_link(link, layout) for link in instance.links)


def _extent(layout: Layout, labels: Collection[Label]) -> tuple[complex, complex]:
    reach = layout.radius * (1 + 1j)
    return bounds(
        [centre + side * reach for centre in layout.centres.values() for side in (1, -1)]
        + [curve.at(t) for curve in layout.curves.values() for t in (0.25, 0.5, 0.75)]
        + [corner for label in labels for corner in label.corners]
    )


def _link(link: Link, layout: Layout) -> Markup:
    curve = layout.curves[link.id]
    line = PLAIN.draw(curve.outline, svg.tooltip(link.id))
    head = svg.arrowhead(curve.at(0.6), curve.heading(0.6), 11, PLAIN.colour)
    return join([line, head]) if link.directed else line


def _loaded_link(link: Link, layout: Layout, usage: Usage) -> Markup:
    """Two arrows that meet halfway, one for each fibre, or one all the way for a one-way link."""
    curve = layout.curves[link.id]
    arrows = [(link.source, link.target, curve if link.directed else curve.until(0.5))]
    if not link.directed:
        arrows.append((link.target, link.source, curve.reverse().until(0.5)))
    scale = 1 if len(layout.curves) <= 80 else 0.65
    parts, wavelengths = [], usage.capacity[link.id]
    for source, target, half in arrows:
        lit = len(usage.lit[link.id, source])
        pen = _load_pen(lit, wavelengths)
        words = f"{source} → {target} ({link.id}): {lit:,} of {wavelengths:,} lit"
        parts.append(tag("g", svg.tooltip(words), arrow(half, pen, scale)))
    return join(parts)


def arrow(curve: Curve, pen: Pen, scale: float = 1) -> Markup:
    head = min((6 + pen.width) * scale, 0.7 * curve.span)
    shaft = curve.until(1 - 0.8 * head / curve.span) if curve.span else curve
    line = replace(pen, width=pen.width * scale).draw(shaft.outline)
    return join([line, svg.arrowhead(curve.end, curve.heading(1), head, pen.colour)])


def _load_pen(lit: int, wavelengths: int) -> Pen:
    share = lit / max(wavelengths, 1)
    return list(LOADS.values())[(share > 0) + (share >= 0.5) + (share >= 0.8) + (share >= 1)]


def _node(name: str, layout: Layout, connections: Collection[Connection] | None) -> Markup:
    centre = layout.centres[name]
    if connections is None:
        disc = svg.circle(centre, layout.radius, svg.RULE, svg.INK)
    elif not layout.roomy:
        disc = svg.circle(centre, layout.radius, svg.BLUE, svg.INK)
    else:
        disc = junction(centre, layout.radius, layout.ports[name], {CONNECTED: connections})
    return tag("g", svg.tooltip(name), disc)


def _names(labels: Collection[Label], font_size: float) -> Markup:
    return tag(
        "g",
        *(svg.text(label.centre, label.words) for label in labels),
        text_anchor="middle",
        font_size=font_size,
        stroke=svg.WHITE,
        stroke_width=3,
        stroke_linejoin="round",
        paint_order="stroke",
    )


def _nodes_key(layout: Layout, switching: Switching) -> Key:
    entries = []
    if switching and not layout.roomy:
        entries.append((svg.circle(16, 7, svg.BLUE, svg.INK), "restricted node"))
    elif switching:
        entries.append((CONNECTED.sample(), "two-way connection"))
        entries.append((one_way_sample(CONNECTED), "one-way connection"))
    if len(switching) < len(layout.centres):
        entries.append((svg.circle(16, 7, svg.RULE, svg.INK), "fully connected node"))
    return entries
