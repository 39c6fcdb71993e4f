"""The lightpaths of an earlier plan, checked against the instance that is to keep them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from os import PathLike

from rwa_ampl.problem.instance import KM_TOLERANCE, Instance, Pair
from rwa_ampl.problem.plan import Backup, Lightpath, Plan, measured
from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.json_source import Place
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.reading.plan_links import with_links
from rwa_ampl.reading.plan_reader import read_plan_with_lines
from rwa_ampl.reading.standing import Fault, Standing, with_lit

_RELEASE = "To give the lightpath up, delete it from the plan."
_RESTORE = "Check that the plan was made for this network."


def kept_lightpaths(
    instance: Instance,
    plan: Plan | str | PathLike[str],
    problem: str,
    wavelengths: int | None,
    *,
    cover_ports: bool = True,
    budgets: bool = True,
) -> tuple[Lightpath, ...]:
    """The plan's lightpaths, marked as kept, each serving one of the instance's requests.

    A duplex circuit is turned round where its request is listed from the other end. `wavelengths`
    is None where any number will do. The last two arguments are those of `check_problem`.
    Raises InputError with a line for each lightpath that no longer fits or is no longer requested.
    """
    line: Callable[[Place], int | None]
    if isinstance(plan, Plan):
        findings, line = Findings("the plan to keep"), lambda place: None
    else:
        findings = Findings(os.fspath(plan))
        plan, line = read_plan_with_lines(plan)
    standing = with_lit(instance, problem, cover_ports, budgets)

    def faults(index: int, path: Lightpath) -> Iterator[Fault | None]:
        """Each check relies on the ones before."""
        yield from _route_faults(standing, path)
        yield _wavelength_fault(path.wavelength, wavelengths or MAX_WAVELENGTHS)
        for route in path.routes:
            yield standing.hold(f"lightpaths[{index}]", path.source, route.links, path.wavelength)
            yield standing.connect(path.source, route.links, problem, cover_ports, budgets)

    lightpaths = with_links(instance, plan)
    serving = _serving(instance, lightpaths)
    for index, path in enumerate(lightpaths):
        fault = next(filter(None, faults(index, path)), None)
        if fault is None and index not in serving:
            fault = _not_requested(instance, path)
        if fault:
            findings.add(
                line(("lightpaths", index)),
                f"lightpaths[{index}]: the kept lightpath from {quote(path.source)} "
                f"to {quote(path.target)} {fault.cause}",
                f"{fault.cure} {_RELEASE}",
                fault.typo,
            )
    findings.raise_any()
    return measured(instance, (replace(serving[index], kept=True) for index in sorted(serving)))


def _route_faults(standing: Standing, path: Lightpath) -> Iterator[Fault | None]:
    reach = standing.instance.reach_km
    for route in path.routes:
        which = "" if route is path else "has a backup that "
        if fault := standing.route_fault(path.source, path.target, route.links):
            yield Fault(which + fault.cause, _RESTORE, fault.typo)
        if standing.nodes(path.source, route.links) != tuple(route.nodes):
            yield Fault(f"{which}lists other nodes than its links join.", _RESTORE)
        km = sum(standing.links[link].km or 0 for link in route.links)
        if reach is not None and km > reach + KM_TOLERANCE:
            yield Fault(
                f"{which}is {km:,.10g} km long, past the reach of {reach:,.10g} km.",
                "Raise reach_km, or list it under `lit`, which may exceed the reach.",
            )
    if path.backup:
        for link in path.links:
            if link in path.backup.links:
                yield Fault(f"shares the link {quote(link)} with its backup.", _RESTORE)
        risks = {risk for link in path.links for risk in standing.links[link].risks}
        for link in path.backup.links:
            for risk in sorted(risks.intersection(standing.links[link].risks)):
                cause = f"shares the risk {quote(risk)} with its backup."
                yield Fault(cause, "Check the links' risks.")


def _wavelength_fault(wavelength: int, highest: int) -> Fault | None:
    if 1 <= wavelength <= highest:
        return None
    cure = f"Plan with at least {wavelength} wavelengths." if wavelength > 0 else "Count from 1."
    return Fault(f"is on wavelength {wavelength}, outside 1..{highest}.", cure)


def _serving(instance: Instance, paths: Sequence[Lightpath]) -> dict[int, Lightpath]:
    """Those that find a request, by index. As few as possible are turned round."""
    left: Counter[tuple[Pair, bool]] = Counter()
    for pair in instance.demands:
        for protected in (False, True):
            left[pair, protected] = instance.requests(pair, protected)
    serving: dict[int, Lightpath] = {}
    for turn in (False, True)[: 1 + instance.duplex]:
        for index, listed in enumerate(paths):
            path = _turned(listed) if turn else listed
            request = (path.source, path.target), path.backup is not None
            if index not in serving and left[request]:
                left[request] -= 1
                serving[index] = path
    return serving


def _turned(path: Lightpath) -> Lightpath:
    backup = path.backup and Backup(path.backup.nodes[::-1], path.backup.links[::-1])
    return Lightpath(
        path.target, path.source, path.wavelength, path.nodes[::-1], path.links[::-1], backup
    )


def _not_requested(instance: Instance, path: Lightpath) -> Fault:
    pairs = [(path.source, path.target), (path.target, path.source)][: 1 + instance.duplex]
    protected = path.backup is not None
    count = sum(instance.requests(pair, protected) for pair in pairs)
    kind = "protected " if protected else "unprotected " if instance.protected else ""
    return Fault(
        f"is no longer requested: the pair has {count} {kind}request{'s' * (count != 1)}, "
        "and the plan has more.",
        "Add it to the demands, which count kept lightpaths too, or list it under `lit`.",
    )
