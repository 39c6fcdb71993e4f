"""Puts the report of one plan together, section by section, and writes the files beside it."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path

from rwa_ampl.problem.instance import Instance, Switch
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading.ports import connection_budgets
from rwa_ampl.report import page
from rwa_ampl.report.blocking import blocking_section
from rwa_ampl.report.convergence import column_generation_section, history_section
from rwa_ampl.report.equipment import equipment_section
from rwa_ampl.report.failures import failures_section
from rwa_ampl.report.layout import can_be_drawn
from rwa_ampl.report.lightpaths import lightpaths_section, write_lightpaths
from rwa_ampl.report.network import layout_for, network_section
from rwa_ampl.report.occupancy import occupancy_section
from rwa_ampl.report.summary import headline, run_section
from rwa_ampl.report.switching import switching_section
from rwa_ampl.report.usage import Usage, switching_in_force
from rwa_ampl.support.files import make_folder, together, write_text
from rwa_ampl.verifier import complete

REPORT = "report.html"
LIGHTPATHS = "lightpaths.csv"


def render_report(instance: Instance, plan: Plan) -> str:
    """Return one self-contained HTML page about a plan that `verify` accepts."""
    plan = complete(instance, plan)
    usage = Usage.of(instance, plan)
    layout = layout_for(instance, usage.switching) if can_be_drawn(instance) else None
    return page.document(
        f"{instance.name}: {len(plan.lightpaths):,} of {instance.requested:,} accepted",
        headline(instance, plan, usage),
        network_section(instance, layout, usage),
        blocking_section(instance, plan, usage),
        equipment_section(instance, usage),
        switching_section(instance, plan, layout),
        occupancy_section(instance, plan, usage),
        lightpaths_section(instance, usage),
        failures_section(instance, usage),
        column_generation_section({plan.method: plan.convergence}),
        history_section(plan),
        run_section(plan),
    )


def write_outputs(instance: Instance, plan: Plan, folder: str | PathLike[str]) -> list[Path]:
    """Write report.html, lightpaths.csv and, for `oas`, instance.yaml. Return their paths."""
    out, plan = make_folder(folder), complete(instance, plan)
    written = [out / REPORT, out / LIGHTPATHS]
    with together():
        write_text(out / REPORT, render_report(instance, plan))
        write_lightpaths(out / LIGHTPATHS, Usage.of(instance, plan))
        if plan.problem == "oas":
            from rwa_ampl.instance_yaml import save_instance

            is_taken = _is_source(out / "instance.yaml", instance)
            written.append(out / ("instance-chosen.yaml" if is_taken else "instance.yaml"))
            save_instance(with_chosen_switching(instance, plan), written[-1])
    return written


def with_chosen_switching(instance: Instance, plan: Plan) -> Instance:
    """Return the instance with the switching and the wavelengths of a plan, to solve as `an`."""
    chosen = {
        node: tuple(dict.fromkeys(on)) for node, on in switching_in_force(instance, plan).items()
    }
    budgets = connection_budgets(instance)
    restricted = (n.name for n in instance.nodes if n.name in budgets or n.name in chosen)
    switching = {node: Switch(budgets.get(node), chosen.get(node)) for node in restricted}
    already_lit = (segment.wavelength for lit in instance.lit for segment in lit.segments)
    wavelengths = max([plan.wavelengths, *already_lit])
    return replace(instance.with_wavelengths(wavelengths), switching=switching, path=None)


def _is_source(path: Path, instance: Instance) -> bool:
    try:
        return instance.path is not None and path.samefile(instance.path)
    except OSError:
        return False
