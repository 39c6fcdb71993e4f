"""Turn the master's best solution into a plan, and have the verifier check it."""

from __future__ import annotations

import contextlib
import functools
import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.errors import EngineError, ModelWarning
from rwa_ampl.modelling import diagnosis
from rwa_ampl.planning.blocking import blocked_requests
from rwa_ampl.problem.configuration import Configuration, Solution, as_written, numbered
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.instance import Pair
from rwa_ampl.problem.network import Network, Route
from rwa_ampl.problem.plan import Backup, Bottleneck, Lightpath, Plan, joined, measured
from rwa_ampl.support.progress import relative_gap
from rwa_ampl.support.tolerances import TOLERANCE
from rwa_ampl.variants import layers, loosening
from rwa_ampl.variants.context import RunContext
from rwa_ampl.verifier import verify


def verified_plan(
    context: RunContext, incumbent: Incumbent, solution: Solution, method: str, stopped: bool
) -> Plan:
    """Return the solution as a verified plan. It must have passed `Incumbent.check` already."""
    plan = _require_valid(context, _plan(context, incumbent, solution, method, stopped), solution)
    with contextlib.suppress(OutOfTimeError):
        if not stopped:
            loosening.refuse_looser_pricing(context, incumbent.fibre_prices)
            if more := loosening.beyond_the_plan(context, solution):
                _require_valid(context, _plan(context, incumbent, more, method, stopped), more)
    _report_on_edits(context, incumbent, plan)
    return plan


def _require_valid(context: RunContext, plan: Plan, solution: Solution) -> Plan:
    """Return the plan if it is valid. Otherwise raise, and blame the edited models if any."""
    faults = [str(violation) for violation in verify(context.net.instance, plan)]
    if (promised := solution.served(context.net).total()) > plan.accepted:
        faults.insert(
            0, f"y accepts {promised} lightpaths, but there are routes for {plan.accepted}"
        )
    names = [*context.edits.master, *context.edits.pricing]
    if faults and context.library.edited(names):
        raise diagnosis.impossible(context.library, names, faults)
    if faults:
        raise EngineError(f"The solver's plan fails verification, so none was written: {faults[0]}")
    return plan


def _report_on_edits(context: RunContext, incumbent: Incumbent, plan: Plan) -> None:
    """Note the edits that changed nothing, and each lost bound. Warn if no bound is left."""
    library, names = context.library, [*context.edits.master, *context.edits.pricing]
    in_force = {s.original or s for s in (*library.added(names), context.edits.objective)}
    if same := [s for s in library.original.added(names) if s not in in_force]:
        incumbent.progress.note(
            f"{same[0].place}: on this instance the stock models say the same as "
            f"{', '.join(s.name for s in same)}, so the stock text was read."
        )
    lost, pricing = list(context.edits.lost_bounds.values()), context.edits.pricing_edits
    if not (lost or pricing.stock_objective) and plan.bound is None and plan.status != "stopped":
        lost.append(
            f"{pricing.objective.place}: {pricing.objective.name} was not shown to be a column's "
            "true reduced cost, so there is no Lagrangian bound."
        )
    for sentence in lost:
        if plan.bound is None:
            warnings.warn(sentence, ModelWarning, stacklevel=2)
        else:
            incumbent.progress.note(sentence)


def _plan(
    context: RunContext, incumbent: Incumbent, solution: Solution, method: str, stopped: bool
) -> Plan:
    net, edits = context.net, context.edits
    written = as_written(net, solution)
    lit = [c for c in written if c]
    unlit = [c for c in written if not c and c.spare and edits.columns.spare]
    lightpaths, spare = _lightpaths(net, lit + unlit)
    lightpaths = _joined_into_chains(net, solution, lightpaths)
    objective, bound = incumbent.shown(solution.value), incumbent.shown(incumbent.bound)
    if abs(incumbent.bound - solution.value) <= 10 * TOLERANCE + 1e-9 * abs(solution.value):
        bound = objective
    gap = relative_gap(objective, bound)
    edited = context.library.original.edited([*edits.master, *edits.pricing, *edits.route])
    waived = layers.waived(context.library, net.problem)
    waived |= {"wavelengths"} if net.wavelengths > net.instance.wavelengths else set()
    waived |= {"cover_ports"} if net.problem == "oas" and not net.cover_ports else set()
    selected = len({(frozenset({*c.routes, *c.spare}), c.wavelength_class) for c in lit})
    return Plan(
        instance=net.instance.name,
        problem=net.problem,
        method=method,
        engine=context.engine.used[0],
        solver=context.engine.used[1],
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
        waived=tuple(rule for rule in ("wavelengths", "budgets", "cover_ports") if rule in waived),
        generated=max(len(incumbent.configurations), selected),
        selected=selected,
        switching=net.switching_without(net.choices - solution.x),
        lightpaths=tuple(measured(net.instance, lightpaths)),
        blocked=tuple(blocked_requests(net, solution, lit, edits.may_refuse(net))),
        bottlenecks=tuple(
            Bottleneck(
                fibre.link,
                net.name_of[fibre.tail],
                net.name_of[fibre.head],
                float(abs(incumbent.shown(price))),
            )
            for fibre, price in zip(net.fibres, incumbent.fibre_prices, strict=False)
            if price > 10 * TOLERANCE
        ),
        history=tuple(incumbent.history),
        spare=tuple(spare) if edits.columns.spare else (),
        network=net.instance,
        convergence=tuple(incumbent.convergence),
    )


def _lightpaths(
    net: Network, written: list[Configuration]
) -> tuple[list[Lightpath], list[Lightpath]]:
    """Give each configuration a wavelength, and return the lit and the spare lightpaths."""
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


def _joined_into_chains(
    net: Network, solution: Solution, segments: list[Lightpath]
) -> list[Lightpath]:
    """Return the lightpaths, with the segments of each regenerated one made into one."""
    if not net.regenerators:
        return segments
    lightpaths = [replace(path, kept=True) for path in net.kept_lightpaths]
    unprotected: dict[Pair, list[Lightpath]] = defaultdict(list)
    for new in (segment for segment in segments if not segment.kept):
        (lightpaths if new.backup else unprotected[new.source, new.target]).append(new)
    for chain in Counter(solution.chains).elements():
        ends = pairwise(net.name_of[node] for node in chain)
        lightpaths.append(joined([unprotected[pair].pop() for pair in ends]))
    lightpaths += (path for direct in unprotected.values() for path in direct)
    return sorted(lightpaths, key=lambda path: path.wavelength)
