"""The report of one plan, section by section."""

from __future__ import annotations

from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report import page
from rwa_ampl.report.blocking import blocking_section
from rwa_ampl.report.convergence import column_generation_section, history_section
from rwa_ampl.report.equipment import equipment_section
from rwa_ampl.report.failures import failures_section
from rwa_ampl.report.layout import MOST_LINKS, MOST_NODES, Layout, can_be_drawn
from rwa_ampl.report.lightpaths import lightpaths_section
from rwa_ampl.report.markup import Markup
from rwa_ampl.report.network import layout_for, network_map
from rwa_ampl.report.occupancy import occupancy_section
from rwa_ampl.report.summary import headline, provenance
from rwa_ampl.report.switching import switching_section
from rwa_ampl.report.usage import Usage, switching_in_force
from rwa_ampl.verifier import complete


def render_report(instance: Instance, plan: Plan) -> str:
    """One self-contained HTML page about a plan that `verify` accepts."""
    plan = complete(instance, plan)
    usage = Usage.of(instance, plan)
    switching = switching_in_force(instance, plan)
    layout = layout_for(instance, switching) if can_be_drawn(instance) else None
    return page.document(
        f"{instance.name}: {len(plan.lightpaths):,} of {instance.requested:,} accepted",
        headline(instance, plan, usage),
        _network_section(instance, plan, layout, usage),
        blocking_section(instance, plan, usage),
        equipment_section(instance, usage),
        switching_section(instance, plan, layout),
        occupancy_section(instance, plan, usage),
        lightpaths_section(instance, usage),
        failures_section(instance, usage),
        column_generation_section({plan.method: plan.convergence}),
        history_section(plan),
        provenance(plan),
    )


def _network_section(instance: Instance, plan: Plan, layout: Layout | None, usage: Usage) -> Markup:
    if layout is None:
        limit = f"No map is drawn beyond {MOST_NODES:,} nodes or {MOST_LINKS:,} links."
        return page.section("Network", page.paragraph(limit))
    unplaced = sum(node.lon is None or node.lat is None for node in instance.nodes)
    if not unplaced:
        placing = "Nodes stand at their coordinates, moved apart where they would touch."
    elif unplaced < len(instance.nodes):
        placing = "Nodes without coordinates are placed near their neighbours."
    else:
        placing = "The instance has no coordinates, so the layout follows the links."
    return page.section(
        "Network",
        network_map(instance, plan, layout, usage),
        page.note(
            "Each arrow is one fibre, coloured by the share of its wavelengths that are lit; "
            f"the two fibres of a link meet halfway. {placing}"
        ),
    )
