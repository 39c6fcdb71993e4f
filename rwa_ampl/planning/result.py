"""From the master's best solution to a verified plan."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from rwa_ampl.configuration import (
    Solution,
)
from rwa_ampl.errors import EngineError
from rwa_ampl.instance import Pair
from rwa_ampl.modelling import diagnosis
from rwa_ampl.network import Route, Service
from rwa_ampl.plan import Blocked, Bottleneck, Lightpath, Plan
from rwa_ampl.progress import relative_gap
from rwa_ampl.record import Record
from rwa_ampl.routes import RouteFinder
from rwa_ampl.tuning import TOLERANCE
from rwa_ampl.variants.setting import Setting
from rwa_ampl.verifier import verify


def verified_plan(
    setting: Setting, record: Record, solution: Solution, method: str, stopped: bool
) -> Plan:
    plan = _plan(setting, record, solution, method, stopped)
    faults = [str(violation) for violation in verify(setting.net.instance, plan)]
    if (promised := sum(solution.y.values())) > plan.accepted:
        faults.insert(
            0, f"y accepts {promised} lightpaths, but there are routes for {plan.accepted}"
        )
    if faults and plan.edited:
        names = [*setting.edits.master, *setting.edits.pricing]
        raise diagnosis.impossible(setting.library, names, faults)
    if faults:
        raise EngineError(f"The solver's plan fails verification, so none was written: {faults[0]}")
    return plan


def _plan(setting: Setting, record: Record, solution: Solution, method: str, stopped: bool) -> Plan:
    net, edits = setting.net, setting.edits
    lightpaths, accepted, selected = _lightpaths(setting, solution)
    objective, bound = record.shown(solution.value), record.shown(record.bound)
    if bound is not None and abs(bound - objective) <= 10 * TOLERANCE + 1e-9 * abs(bound):
        bound = objective
    gap = relative_gap(objective, bound)
    edited = setting.library.edited([*edits.master, *edits.pricing])
    lost = setting.library.lost(["oas"]) if net.problem == "oas" else set()
    waived = {
        "wavelengths": net.wavelengths > net.instance.wavelengths,
        "budgets": lost & {"Budget", "S"},
        "cover_ports": lost & {"CoverIn", "CoverOut"}
        or (net.problem == "oas" and not net.cover_ports),
    }
    closed = net.choices - solution.x
    switching: dict[str, list[tuple[str, str]]] = {node: [] for node in net.restricted}
    for connection in range(len(net.ends)):
        if connection not in closed and net.node_of(connection) in switching:
            switching[net.node_of(connection)].append(net.links_of(connection))
    finder = RouteFinder(net, closed=closed)
    return Plan(
        instance=net.instance.name,
        problem=net.problem,
        method=method,
        engine=setting.engine.name,
        solver=setting.engine.solver,
        seed=setting.engine.seed,
        wavelengths=net.wavelengths,
        requested=net.instance.requested,
        accepted=len(lightpaths),
        objective=objective,
        bound=bound,
        gap=gap,
        status="optimal" if gap == 0 else "stopped" if stopped else "feasible",
        lp=None if record.lp is None else record.shown(record.lp),
        sense="minimize" if edits.minimises else "maximize",
        edited=tuple(Path(file).name for file in edited),
        waived=tuple(rule for rule, is_waived in waived.items() if is_waived),
        generated=len(record.configurations),
        selected=selected,
        switching={net.name_of[node]: tuple(on) for node, on in switching.items()},
        lightpaths=tuple(lightpaths),
        blocked=tuple(
            Blocked(
                net.name_of[s],
                net.name_of[d],
                count - accepted[s, d],
                "no_capacity" if finder.cheapest((s, d))[1] else "no_route",
            )
            for (s, d), count in net.demands.items()
            if count > accepted[s, d]
        ),
        bottlenecks=tuple(
            Bottleneck(
                fibre.link, net.name_of[fibre.tail], net.name_of[fibre.head], round(price, 6)
            )
            for fibre, price in zip(net.fibres, record.fibre_prices, strict=False)
            if price > 10 * TOLERANCE
        ),
        history=tuple(record.history),
    )


def _lightpaths(setting: Setting, solution: Solution) -> tuple[list[Lightpath], Counter[Pair], int]:
    """Give each configuration its wavelengths, and light no more routes of a pair than y says."""
    net = setting.net
    lightpaths: list[Lightpath] = []
    accepted: Counter[Pair] = Counter()
    spelled: dict[Route, tuple[Pair, tuple[str, ...], tuple[str, ...]]] = {}
    selected, wavelength = set(), 1
    for configuration, copies in solution.z.items():
        for _ in range(copies):
            before = len(lightpaths)
            for route in configuration:
                if route not in spelled:
                    links = tuple(net.fibres[fibre].link for fibre in route)
                    spelled[route] = net.pair(route), tuple(net.path(route)), links
                pair, nodes, links = spelled[route]
                if accepted[pair] < solution.y.get(Service(*pair), 0):
                    accepted[pair] += 1
                    lightpaths.append(Lightpath(nodes[0], nodes[-1], wavelength, nodes, links))
            if len(lightpaths) > before:
                selected.add(configuration)
                wavelength += 1
    return lightpaths, accepted, len(selected)
