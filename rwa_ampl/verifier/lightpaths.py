"""Each lightpath follows a real route, on a wavelength of its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from rwa_ampl.problem.instance import KM_TOLERANCE, Instance
from rwa_ampl.problem.plan import Backup, Lightpath, Plan
from rwa_ampl.verifier.fabric import Fabric
from rwa_ampl.verifier.routes import Fault, Route, Tracer, fibre_label
from rwa_ampl.verifier.rules import Rules, Violation

STATED_KM_TOLERANCE = 0.051
"""A length may be written with one decimal."""
THZ_TOLERANCE = 0.00051
"""A frequency may be written with three."""


def check_lightpaths(
    instance: Instance, plan: Plan, rules: Rules, fabric: Fabric
) -> Iterator[Violation]:
    yield from _check_wavelength_count(plan, rules)
    highest = min(plan.wavelengths, rules.wavelengths)
    tracer = Tracer(fabric, instance.duplex)
    lit: defaultdict[int, dict[int, int]] = defaultdict(dict)  # wavelength -> fibre -> lit[...]
    yield from _check_lit(instance, plan, tracer, lit)
    users: defaultdict[int, dict[int, int]] = defaultdict(dict)  # wavelength -> fibre -> lightpath
    for index, path in enumerate(plan.lightpaths):
        faults = list(_own_faults(instance, path, highest, fabric))
        user, in_service = users[path.wavelength], lit[path.wavelength]
        for way in path.routes:
            route = tracer.trace(path.source, path.target, way.nodes, way.links)
            which = "" if way is path else "has a backup that "
            for rule, fault in _route_faults(instance, way, route, path.wavelength):
                faults.append((rule, which + fault))
            for number in route.fibres:
                if number in in_service:
                    rule, other = "lit", f"the instance's lit[{in_service[number]}]"
                elif (first := user.setdefault(number, index)) != index:
                    rule, other = "clash", _label(first, plan.lightpaths[first])
                else:
                    continue
                place = f"wavelength {path.wavelength} on {fibre_label(tracer.fibres[number])}"
                faults.append((rule, f"and {other} both use {place}"))
        for rule, fault in faults:
            yield Violation(rule, f"{_label(index, path)} {fault}")


def _check_lit(
    instance: Instance, plan: Plan, tracer: Tracer, held: defaultdict[int, dict[int, int]]
) -> Iterator[Violation]:
    """The plan leaves the lit lightpaths their connections. `held` gets the fibres they use."""
    for index, lit in enumerate(instance.lit):
        label = f"the instance's lit[{index}] ({lit.source!r} to {lit.target!r})"
        route = tracer.trace(lit.source, lit.target, tracer.walk(lit.source, lit.links), lit.links)
        for _, fault in route.faults:
            yield Violation("lit", f"{label} {fault}")
        if plan.wavelengths_bound is not None and lit.wavelength > plan.wavelengths:
            yield Violation(
                "lit",
                f"{label} has wavelength {lit.wavelength}, so {plan.wavelengths} are not enough",
            )
        held[lit.wavelength].update(dict.fromkeys(route.fibres, index))


def _own_faults(
    instance: Instance, path: Lightpath, highest: int, fabric: Fabric
) -> Iterator[Fault]:
    if not 1 <= path.wavelength <= highest or path.wavelength % 1:
        yield "wavelength", f"has wavelength {path.wavelength}, outside 1..{highest}"
    if instance.grid and path.thz is not None:
        thz = instance.grid.first_thz + (path.wavelength - 1) * instance.grid.spacing_ghz / 1000
        if not abs(path.thz - thz) <= THZ_TOLERANCE:
            yield "thz", f"has thz {path.thz}, but wavelength {path.wavelength} is at {thz:.10g}"
    if path.backup is None:
        return
    for link in dict.fromkeys(path.links):
        if link in path.backup.links:
            yield "backup", f"shares the link {link!r} with its backup"
    ours, theirs = (
        {risk for link in way.links if link in fabric.links for risk in fabric.links[link].risks}
        for way in path.routes
    )
    for risk in sorted(ours & theirs):
        yield "risk", f"shares the risk {risk!r} with its backup"


def _route_faults(
    instance: Instance, way: Lightpath | Backup, route: Route, wavelength: int
) -> Iterator[Fault]:
    yield from route.faults
    for link in route.partly_dark:
        if wavelength in link.unavailable:
            yield "unavailable", f"uses wavelength {wavelength} on {link.id!r}, which lacks it"
    if route.km is None:
        return
    if instance.reach_km is not None and route.km > instance.reach_km + KM_TOLERANCE:
        yield "reach", f"is {route.km:.10g} km long, past the reach of {instance.reach_km:.10g}"
    if way.km is not None and not abs(way.km - route.km) <= STATED_KM_TOLERANCE:
        yield "km", f"has km {way.km}, but its links add up to {route.km:.10g}"


def _check_wavelength_count(plan: Plan, rules: Rules) -> Iterator[Violation]:
    if plan.wavelengths > rules.wavelengths:
        yield Violation(
            "wavelength",
            f"the plan is for {plan.wavelengths} wavelengths, but there are {rules.wavelengths}",
        )
    if plan.wavelengths < 0:
        yield Violation("wavelength", f"the plan is for {plan.wavelengths} wavelengths")


def _label(index: int, path: Lightpath) -> str:
    return f"lightpaths[{index}] ({path.source!r} to {path.target!r})"
