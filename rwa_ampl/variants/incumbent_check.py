"""Check a solution as it will be written, before it becomes the incumbent.

The master may choose configurations that hold more routes than it accepts. A plan leaves those
routes unlit, and what remains may break a rule on one wavelength, or change the loads. Such a
solution is repaired by a small master in which every route is lit.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rwa_ampl.driver.master import SMALL_MIP_NODES
from rwa_ampl.modelling import diagnosis
from rwa_ampl.problem.configuration import Configuration, Solution, as_written, total
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.routes.rules import broken_rule
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import first_columns, open_master


def passed(context: RunContext, incumbent: Incumbent, solution: Solution) -> Solution | None:
    """Return the solution if the models allow it as it will be written, or else a repair."""
    net, feasibility = context.net, context.feasibility
    # Only a loosened (2) allows this. Later steps could not even lay such a solution out.
    if (used := sum(n for c, n in solution.z.items() if c)) > net.wavelengths:
        fault = f"the plan uses {used} wavelengths, but there are {net.wavelengths}"
        raise diagnosis.impossible(context.library, context.master, [fault])
    if holds(context, solution):
        return solution
    columns = [c for c in solution.z if _is_valid(context, c)]
    for part in as_written(net, solution):
        lit = Configuration(part.routes, part.wavelength_class)
        for reading in feasibility.readings(lit) or [feasibility.admit(lit)]:
            spare = tuple(sorted({*part.routes, *part.spare}.difference(reading)))
            columns.append(replace(reading, spare=spare if context.edits.columns.spare else ()))
    columns = [c for c in columns if _is_valid(context, c)]
    incumbent.keep(columns)
    master = open_master(context, [*columns, *first_columns(context)], ["all_lit"])
    with master.model:
        master.switch(solution.x)
        return master.solve(SMALL_MIP_NODES)


def holds(context: RunContext, solution: Solution) -> bool:
    """Return whether a solution keeps every model and its value once unlit routes are dropped."""
    net = context.net
    if context.edits.unlit_routes_matter and total(net, solution.z) != Counter(solution.y):
        return False
    return all(_is_valid(context, configuration) for configuration in solution.z)


def _is_valid(context: RunContext, configuration: Configuration) -> bool:
    net = context.net
    if net.limits and any(broken_rule(net, route) for route in configuration):
        return False
    if net.kept and not set(net.classes[configuration.wavelength_class].kept) <= {*configuration}:
        return False
    return context.edits.stock_pricing or context.feasibility.holds(configuration)
