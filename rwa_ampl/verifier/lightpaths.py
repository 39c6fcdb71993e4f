"""Checks each lightpath of a plan: its route, its wavelengths, and its stated km and THz."""

from __future__ import annotations

from collections.abc import Iterator

from rwa_ampl.problem.plan import Lightpath, Plan, lit_lightpaths
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.reading.occupancy import Fault, Occupancy
from rwa_ampl.verifier.rules import Rules, Violation

STATED_KM_TOLERANCE = 0.051
"""A length may be written with one decimal."""
THZ_TOLERANCE = 0.00051
"""A frequency may be written with three decimals."""


def check_lightpaths(plan: Plan, rules: Rules, occupancy: Occupancy) -> Iterator[Violation]:
    """Add the lit lightpaths and then the plan's to the occupancy, and yield what they break."""
    if not 0 <= plan.wavelengths <= rules.wavelengths:
        yield Violation(
            "wavelength",
            f"the plan is for {plan.wavelengths} wavelengths, but there are {rules.wavelengths}",
        )
    # Only a plan from `dimension` claims that its wavelengths are enough for the lit ones too.
    highest = MAX_WAVELENGTHS if plan.wavelengths_bound is None else plan.wavelengths
    for index, path in enumerate(lit_lightpaths(occupancy.instance)):
        name = f"the instance's lit[{index}] ({path.source!r} to {path.target!r})"
        for fault in occupancy.add(path, name, highest, lit=True):
            yield Violation("lit", f"{name} {fault.cause}")
    highest = min(plan.wavelengths, rules.wavelengths)
    lengths = {name: link.km for name, link in occupancy.links.items() if link.km is not None}
    for index, path in enumerate(plan.lightpaths):
        name = f"lightpaths[{index}] ({path.source!r} to {path.target!r})"
        for fault in (*occupancy.add(path, name, highest), *_misstated(path, occupancy, lengths)):
            yield Violation(fault.rule, f"{name} {fault.cause}")


def _misstated(path: Lightpath, occupancy: Occupancy, lengths: dict[str, float]) -> Iterator[Fault]:
    if (grid := occupancy.instance.grid) and path.thz is not None:
        thz = grid.first_thz + (path.wavelength - 1) * grid.spacing_ghz / 1000
        if not abs(path.thz - thz) <= THZ_TOLERANCE:
            cause = f"has thz {path.thz}, but wavelength {path.wavelength} is at {thz:.10g}"
            yield Fault("thz", cause)
    for route in path.routes:
        if route.km is not None and all(link in lengths for link in route.links):
            km = sum(lengths[link] for link in route.links)
            if not abs(route.km - km) <= STATED_KM_TOLERANCE:
                which = "" if route is path else "has a backup that "
                yield Fault("km", f"{which}has km {route.km}, but its links add up to {km:.10g}")
