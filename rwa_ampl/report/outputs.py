"""The files that go beside a plan."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path

from rwa_ampl.problem.instance import Instance, Switch
from rwa_ampl.problem.plan import Plan
from rwa_ampl.report.lightpaths import write_lightpaths
from rwa_ampl.report.render import render_report
from rwa_ampl.report.usage import Usage, budget_of, switching_in_force
from rwa_ampl.support.files import make_folder, write_text
from rwa_ampl.verifier import complete

REPORT = "report.html"
LIGHTPATHS = "lightpaths.csv"


def write_outputs(instance: Instance, plan: Plan, folder: str | PathLike[str]) -> list[Path]:
    """Write report.html, lightpaths.csv and, for `oas`, instance.yaml. Return their paths."""
    out, plan = make_folder(folder), complete(instance, plan)
    report, lightpaths = out / REPORT, out / LIGHTPATHS
    write_text(report, render_report(instance, plan))
    write_lightpaths(lightpaths, Usage.of(instance, plan))
    if plan.problem != "oas":
        return [report, lightpaths]
    from rwa_ampl.instance_yaml import save_instance

    chosen = out / "instance.yaml"
    if _is_source(chosen, instance):
        chosen = out / "instance-chosen.yaml"
    save_instance(with_chosen_switching(instance, plan), chosen)
    return [report, lightpaths, chosen]


def with_chosen_switching(instance: Instance, plan: Plan) -> Instance:
    """The instance with the switching and the wavelengths of an `oas` plan, to solve as `an`."""
    chosen = {
        node: tuple(dict.fromkeys(on)) for node, on in switching_in_force(instance, plan).items()
    }
    switches = {
        node.name: Switch(budget_of(instance, node.name), chosen.get(node.name))
        for node in instance.nodes
    }
    switching = {node: switch for node, switch in switches.items() if switch != Switch()}
    wavelengths = max([plan.wavelengths, *(lit.wavelength for lit in instance.lit)])
    return replace(instance.with_wavelengths(wavelengths), switching=switching, path=None)


def _is_source(path: Path, instance: Instance) -> bool:
    try:
        return instance.path is not None and path.samefile(instance.path)
    except OSError:
        return False
