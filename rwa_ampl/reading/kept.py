"""Reads the lightpaths of an earlier plan, and checks them against the instance that keeps them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike

from rwa_ampl.problem.instance import Instance, Pair
from rwa_ampl.problem.plan import Backup, Lightpath, Plan, joined, measured
from rwa_ampl.reading.findings import Findings, quote
from rwa_ampl.reading.in_service import InService
from rwa_ampl.reading.json_source import Place
from rwa_ampl.reading.limits import MAX_WAVELENGTHS
from rwa_ampl.reading.occupancy import Fault
from rwa_ampl.reading.plan_links import with_links
from rwa_ampl.reading.plan_reader import read_plan_with_lines


def kept_lightpaths(
    instance: Instance,
    plan: Plan | str | PathLike[str],
    problem: str,
    wavelengths: int | None,
    *,
    cover_ports: bool = True,
    budgets: bool = True,
) -> tuple[Lightpath, ...]:
    """Return the plan's lightpaths, marked as kept. Each serves one of the instance's requests.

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
    in_service = InService(instance, problem, cover_ports, budgets)
    in_instance = Findings(instance.path or instance.name)
    in_service.add_lit(in_instance)
    in_instance.raise_any()
    lightpaths = with_links(instance, plan)
    serving = _match_to_requests(instance, lightpaths)
    for index, path in enumerate(lightpaths):
        name = f"lightpaths[{index}]"
        fault = in_service.add(path, name, wavelengths or MAX_WAVELENGTHS, lit=False)
        if fault is None and index not in serving:
            fault = _not_requested(instance, path)
        if fault:
            findings.add(
                line(("lightpaths", index)),
                f"{name}: the kept lightpath from {quote(path.source)} "
                f"to {quote(path.target)} {fault.cause}.",
                f"{fault.cure} To give the lightpath up, delete it from the plan.",
            )
    findings.raise_any()
    return measured(instance, (replace(serving[index], kept=True) for index in sorted(serving)))


def _match_to_requests(instance: Instance, paths: Sequence[Lightpath]) -> dict[int, Lightpath]:
    """Match lightpaths to requests, and return the matched ones by their index in `paths`.

    A duplex circuit is reversed only if no request is left in the direction that it is listed in.
    """
    left: Counter[tuple[Pair, bool]] = Counter()
    for pair in instance.demands:
        for protected in (False, True):
            left[pair, protected] = instance.requests(pair, protected)
    serving: dict[int, Lightpath] = {}
    for turn in (False, True)[: 1 + instance.duplex]:
        for index, listed in enumerate(paths):
            path = reversed_circuit(listed) if turn else listed
            request = (path.source, path.target), path.backup is not None
            if index not in serving and left[request]:
                left[request] -= 1
                serving[index] = path
    return serving


def reversed_circuit(path: Lightpath) -> Lightpath:
    """Return the same circuit, listed from its other end."""
    if path.regenerated:
        return joined([reversed_circuit(segment) for segment in reversed(path.segments)])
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
        "demand",
        f"is no longer requested: the pair has {count} {kind}request{'s' * (count != 1)}, "
        "and the plan has more",
        "Add it to the demands, which count kept lightpaths too, or list it under `lit`.",
    )
