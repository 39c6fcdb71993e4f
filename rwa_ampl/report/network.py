"""The map of a network: nodes with their internal connections, and fibres coloured by load."""

from __future__ import annotations

from dataclasses import replace

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page, svg
from rwa_ampl.report.junction import CONNECTED, junction, one_way_sample
from rwa_ampl.report.labels import place_labels
from rwa_ampl.report.layout import TOO_LARGE, Curve, Layout, bounds, lay_out
from rwa_ampl.report.markup import Markup, join, tag
from rwa_ampl.report.svg import Pen
from rwa_ampl.report.usage import Switching, Usage, fibres_of, switching_in_force

MARGIN = 14
PLAIN = Pen(svg.GREY, 2)
# Darker and thicker with load, so that the order survives grey print and colour blindness.
LOADS = {
    "idle": Pen(svg.GREY, 1.2, "3 3"),
    "under 50% lit": Pen("#e6b43c", 2),
    "50–79%": Pen("#e8822e", 2.8),
    "80–99%": Pen("#cc4630", 3.6),
    "full": Pen("#6d1238", 4.6),
}
LOADS_KEY = [(pen.sample(), meaning) for meaning, pen in LOADS.items()]


def network_svg(instance: Instance, plan: Plan) -> str:
    """Draw the network with the plan's internal connections, as the text of an .svg file."""
    return svg.standalone(switching_map(instance, plan))


def switching_map(instance: Instance, plan: Plan) -> Markup:
    switching = switching_in_force(instance, plan)
    layout = lay_out(instance, roomy=bool(switching))
    key = [(PLAIN.sample(), "link"), *nodes_key(layout, switching)]
    return drawing(instance, switching, layout, bare_links(instance, layout), key)


def network_section(instance: Instance, layout: Layout | None, usage: Usage) -> Markup:
    if layout is None:
        return page.section("Network", page.paragraph(TOO_LARGE))
    unplaced = sum(node.lon is None or node.lat is None for node in instance.nodes)
    if not unplaced:
        placing = "Nodes stand at their coordinates, and are smaller where they lie close."
    elif unplaced < len(instance.nodes):
        placing = "Nodes without coordinates are placed near their neighbours."
    else:
        placing = "The instance has no coordinates, so the layout follows the links."
    key = [*LOADS_KEY, *nodes_key(layout, usage.switching)]
    rings = [_ring(layout.centres[site], layout.radii[site]) for site in usage.regenerators]
    if rings:
        key.append((_ring(16, 4), "regenerators in use"))
    links = join([loaded_links(instance, layout, usage), *rings])
    return page.section(
        "Network",
        page.zoomable(drawing(instance, usage.switching, layout, links)),
        page.key(key),
        page.note(
            "Each arrow is one fibre, coloured by the share of its wavelengths that are lit; "
            f"the two fibres of a link meet halfway. {placing}"
        ),
    )


def layout_for(instance: Instance, switching: Switching) -> Layout:
    """Lay the map out with room for connections in the nodes, if they are few enough to read."""
    return lay_out(instance, roomy=bool(switching) and len(instance.nodes) <= 50)


def drawing(
    instance: Instance,
    switching: Switching,
    layout: Layout,
    links: Markup,
    key_entries: svg.Key = (),
    caption: str = "",
) -> Markup:
    """Draw the nodes and their names over the ready-drawn links, between a caption and a key."""
    font_size = 14 if len(instance.nodes) <= 30 else 11
    labels = place_labels(layout, font_size).values()
    half_disc = (1 + 1j) * max(layout.radii.values(), default=0)
    corner, size = bounds(
        [centre + side * half_disc for centre in layout.centres.values() for side in (1, -1)]
        + [curve.at(t) for curve in layout.curves.values() for t in (0.25, 0.5, 0.75)]
        + [corner for label in labels for corner in label.corners]
    )
    width = max(size.real, 600)  # a small network still needs room for its caption and key
    key, key_height = svg.key(key_entries, width)
    top = 2 * MARGIN if caption else 0
    title = svg.text(MARGIN * (1 + 1.2j), svg.shorten(caption, 1.1 * width, 13), font_size=13)
    halo = {"stroke": svg.WHITE, "stroke_linejoin": "round", "paint_order": "stroke"}
    names = (svg.text(label.centre, label.words) for label in labels)
    return svg.picture(
        complex(width, top + size.imag + key_height) + MARGIN * (2 + 2.5j),
        f"Map of {instance.name}",
        title if caption else "",
        svg.moved(
            complex(MARGIN + (width - size.real) / 2, MARGIN + top) - corner,
            links,
            Pen(svg.MUTED, 0.6).draw("".join(svg.polyline(x.leader) for x in labels if x.leader)),
            *(_node(name, layout, switching) for name in layout.centres),
            tag("g", *names, text_anchor="middle", font_size=font_size, stroke_width=3, **halo),
        ),
        svg.moved(complex(MARGIN, top + size.imag + 2 * MARGIN), key),
    )


def bare_links(instance: Instance, layout: Layout) -> Markup:
    parts = []
    for link in instance.links:
        curve = layout.curves[link.id]
        parts.append(PLAIN.draw(curve.outline, svg.tooltip(link.id)))
        if link.directed:
            parts.append(svg.arrowhead(curve.at(0.6), curve.heading(0.6), 11, PLAIN.colour))
    return join(parts)


def loaded_links(instance: Instance, layout: Layout, usage: Usage) -> Markup:
    """Draw each fibre as an arrow, in the pen of its load. A link's two fibres meet halfway."""
    scale = 1 if len(instance.links) <= 150 else 0.65
    parts = []
    for link in instance.links:
        whole = layout.curves[link.id]
        curves = [whole] if link.directed else [whole.until(0.5), whole.reverse().until(0.5)]
        for (source, target), curve in zip(fibres_of(link), curves, strict=True):
            lit, wavelengths = len(usage.lit[link.id, source]), usage.capacity[link.id]
            share = lit / max(wavelengths, 1)
            # The number of thresholds that the load has reached is its position in LOADS.
            pen = list(LOADS.values())[(share > 0) + (share >= 0.5) + (share >= 0.8) + (share >= 1)]
            words = f"{source} → {target} ({link.id}): {lit:,} of {wavelengths:,} lit"
            parts.append(tag("g", svg.tooltip(words), arrow(curve, pen, scale)))
    return join(parts)


def arrow(curve: Curve, pen: Pen, scale: float = 1) -> Markup:
    head = min((6 + pen.width) * scale, 0.7 * curve.span)
    shaft = curve.until(1 - 0.8 * head / curve.span) if curve.span else curve
    line = replace(pen, width=pen.width * scale).draw(shaft.outline)
    return join([line, svg.arrowhead(curve.end, curve.heading(1), head, pen.colour)])


def _node(name: str, layout: Layout, switching: Switching) -> Markup:
    centre, radius = layout.centres[name], layout.radii[name]
    if name in switching and layout.roomy:
        disc = junction(centre, radius, layout.ports[name], {CONNECTED: switching[name]})
    else:
        disc = svg.circle(centre, radius, svg.BLUE if name in switching else svg.RULE, svg.INK)
    return tag("g", svg.tooltip(name), disc)


def _ring(centre: complex, radius: float) -> Markup:
    return svg.circle(centre, radius + 3, svg.GREEN)


def nodes_key(layout: Layout, switching: Switching) -> svg.Key:
    entries = []
    if switching and not layout.roomy:
        entries.append((svg.circle(16, 7, svg.BLUE, svg.INK), "restricted node"))
    elif switching:
        entries.append((CONNECTED.sample(), "two-way connection"))
        entries.append((one_way_sample(CONNECTED), "one-way connection"))
    if len(switching) < len(layout.centres):
        entries.append((svg.circle(16, 7, svg.RULE, svg.INK), "fully connected node"))
    return entries
