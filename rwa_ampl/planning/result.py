"""From the master's best solution to a verified plan."""

from __future__ import annotations

import functools
from pathlib import Path

from rwa_ampl.errors import EngineError
from rwa_ampl.modelling import diagnosis
from rwa_ampl.planning.blocking import blocked_requests
from rwa_ampl.problem.configuration import Configuration, Solution, as_written, numbered
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.plan import Backup, Bottleneck, Lightpath, Plan, measured
from rwa_ampl.support.progress import relative_gap
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants.context import RunContext
from rwa_ampl.verifier import verify


def verified_plan(
    context: RunContext, incumbent: Incumbent, solution: Solution, method: str, stopped: bool
) -> Plan:
    """The solution must have passed the gate, as the record's best has."""
    plan = _plan(context, incumbent, solution, method, stopped)
    faults = [str(violation) for violation in verify(context.net.instance, plan)]
    if (promised := sum(solution.y.values())) > plan.accepted:
        faults.insert(
            0, f"y accepts {promised} lightpaths, but there are routes for {plan.accepted}"
        )
    names = [*context.edits.master, *context.edits.pricing]
    if faults and context.library.edited(names):
        raise diagnosis.impossible(context.library, names, faults)
    if faults:
        raise EngineError(f"The solver's plan fails verification, so none was written: {faults[0]}")
    return plan


def _plan(
    context: RunContext, incumbent: Incumbent, solution: Solution, method: str, stopped: bool
) -> Plan:
    net, edits = context.net, context.edits
    written = as_written(net, solution)
    lit = [c for c in written if c]
    unlit = [c for c in written if not c and c.spare and edits.spare]
    lightpaths, spare = _lightpaths(net, lit + unlit)
    objective, bound = incumbent.shown(solution.value), incumbent.shown(incumbent.bound)
    if bound is not None and abs(bound - objective) <= 10 * TOLERANCE + 1e-9 * abs(bound):
        bound = objective
    gap = relative_gap(objective, bound)
    edited = context.library.edited([*edits.master, *edits.pricing, *edits.route])
    lost = context.library.lost(["oas"]) if net.problem == "oas" else set()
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
    selected = len({(frozenset({*c.routes, *c.spare}), c.wavelength_class) for c in lit})
    return Plan(
        instance=net.instance.name,
        problem=net.problem,
        method=method,
        engine=context.engine.name,
        solver=context.engine.solver,
        seed=context.engine.seed,
        wavelengths=net.wavelengths,
        requested=net.instance.requested,
        accepted=len(lightpaths),
        objective=objective,
        bound=bound,
        gap=gap,
        status="optimal" if gap == 0 else "stopped" if stopped else "feasible",
        lp=None if incumbent.lp is None else incumbent.shown(incumbent.lp),
        sense="minimize" if edits.minimises else "maximize",
        edited=tuple(Path(file).name for file in edited),
        waived=tuple(rule for rule, is_waived in waived.items() if is_waived),
        generated=max(len(incumbent.configurations), selected),
        selected=selected,
        switching={net.name_of[node]: tuple(on) for node, on in switching.items()},
        lightpaths=tuple(measured(net.instance, lightpaths)),
        blocked=tuple(blocked_requests(net, lit, closed, edits.restricts)),
        bottlenecks=tuple(
            Bottleneck(
                fibre.link, net.name_of[fibre.tail], net.name_of[fibre.head], round(price, 6)
            )
            for fibre, price in zip(net.fibres, incumbent.fibre_prices, strict=False)
            if price > 10 * TOLERANCE
        ),
        history=tuple(incumbent.history),
        spare=tuple(spare) if edits.spare else (),
        network=net.instance,
        convergence=tuple(incumbent.convergence),
    )


def _lightpaths(
    net: Network, written: list[Configuration]
) -> tuple[list[Lightpath], list[Lightpath]]:
    """Give each configuration a wavelength. Returns what is lit, and what is spare."""
    kept = set(net.kept)

    @functools.cache
    def spelled(route: Route) -> tuple[tuple[str, ...], tuple[str, ...], Backup | None]:
        (nodes, links), *backup = (
            (tuple(net.path(leg)), tuple(net.fibres[fibre].link for fibre in leg))
            for leg in net.legs(route)
        )
        return nodes, links, Backup(*backup[0]) if backup else None

    def lightpath(route: Route, wavelength: int) -> Lightpath:
        nodes, links, backup = spelled(route)
        is_kept = (route, wavelength) in kept
        return Lightpath(nodes[0], nodes[-1], wavelength + 1, nodes, links, backup, kept=is_kept)

    placed = sorted(numbered(net, written), key=lambda place: place[1])
    return (
        [lightpath(route, wavelength) for c, wavelength in placed for route in c.routes],
        [lightpath(route, wavelength) for c, wavelength in placed for route in c.spare],
    )
