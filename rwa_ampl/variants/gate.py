"""The gate: a solution counts only as it will be written, with its surplus routes dark."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rwa_ampl import tuning
from rwa_ampl.configuration import Configuration, Solution, as_written, total
from rwa_ampl.record import Record
from rwa_ampl.routes.rules import broken_rule
from rwa_ampl.variants.master import EditedMaster, first_columns
from rwa_ampl.variants.setting import Setting


def passed(setting: Setting, record: Record, solution: Solution) -> Solution | None:
    """The solution itself if it keeps the models as written, or else the best mended version."""
    if holds(setting, solution):
        return solution
    net, judge = setting.net, setting.judge
    columns = [c for c in solution.z if _is_valid(setting, c)]
    for part in as_written(net, solution):
        lit = Configuration(part.routes, part.wavelength_class)
        for reading in judge.readings(lit) or [judge.admit(lit)]:
            spare = tuple(sorted({*part.routes, *part.spare}.difference(reading)))
            columns.append(replace(reading, spare=spare if setting.edits.spare else ()))
    columns = [c for c in columns if _is_valid(setting, c)]
    record.keep(columns)
    master = EditedMaster(setting, [*columns, *first_columns(setting)], ["all_lit"])
    with master.model:
        master.switch(solution.x)
        return master.solve(tuning.GATE_NODES)


def holds(setting: Setting, solution: Solution) -> bool:
    """Whether the lightpaths that it lights keep every model in use, and are worth its value."""
    net = setting.net
    if setting.edits.gated and total(net, solution.z) != Counter(solution.y):
        return False
    return all(_is_valid(setting, configuration) for configuration in solution.z)


def _is_valid(setting: Setting, configuration: Configuration) -> bool:
    net = setting.net
    if net.limits and any(broken_rule(net, route) for route in configuration):
        return False
    if net.kept and not set(net.classes[configuration.wavelength_class].kept) <= {*configuration}:
        return False
    return setting.edits.stock_pricing or setting.judge.holds(configuration)
