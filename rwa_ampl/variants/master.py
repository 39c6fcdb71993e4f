"""Open the driver's master with the layers and edits of a run.

These give a configuration's column more coefficients than a and b, and each has a price. The
layers' prices are the duals of known constraints. A variant's own constraints may touch any
coefficient, so their prices are measured: a *probe* is an artificial column, fixed at 0, with a
single coefficient of 1, and its reduced cost is that coefficient's price.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rwa_ampl.driver.duals import Duals, Sparse
from rwa_ampl.driver.master import SMALL_MIP_NODES, Master
from rwa_ampl.modelling import chain_data, model_data
from rwa_ampl.modelling.dat import Data
from rwa_ampl.modelling.model_data import Coefficients
from rwa_ampl.modelling.statements import Statement
from rwa_ampl.problem.configuration import Configuration, Solution, Switching, bare, completed
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.network import Network, Service
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.prices import Prices

ARTIFICIAL_SIZE = 1000
"""What an artificial column of phase 1 supplies, so that its z stays negligible in (2)."""

_PROBE, _ARTIFICIAL = 10**6, 2 * 10**6  # the numbers in CONFIGS of the first such columns


def open_master(
    context: RunContext,
    configurations: Iterable[Configuration] = (),
    after: Sequence[str] = (),
    without: Collection[Statement] = (),
    data: Data | None = None,
    fractional: bool = False,
) -> Master:
    """Open the master in use.

    `after` may name "all_lit", to leave no route unlit, or "feasibility", for phase 1. With
    `fractional`, a column's coefficients need not be whole numbers.
    """
    edits, more = context.edits, dict(data or {})
    probes = _probes(context) if set(after) <= {"feasibility"} else {}
    artificial: dict[int, Coefficients] = {}
    if "feasibility" in after:
        # Where lightpaths are kept, the classes' own rows state (2). Without (2) itself, the
        # artificial columns, which are in no class, have wavelengths to use.
        dropped = {"Support"}
        if context.net.kept and edits.master_keeps("W", "Wavelengths", "z"):
            dropped.add("Wavelengths")
        without = [s for s in context.library["master"].statements if s.name in dropped]
        if artificial := _artificial_columns(context):
            after = [*after, "stand_ins"]
            more |= {"STAND_INS": list(artificial), "stand_in_size": ARTIFICIAL_SIZE}
    layers = (*edits.master, *after)
    leading = {entry.name: entry.leading for entry in edits.columns.entries.values()}

    def columns(net: Network, numbered: Mapping[int, Configuration]) -> Data:
        real = {number: model_data.coefficients(net, c) for number, c in numbered.items()}
        return model_data.columns(net, real, layers, leading)

    master = Master(
        context,
        configurations,
        after=after,
        without=without,
        rewritten={
            s: s.with_default(0)
            for s in context.library.statements(edits.master if fractional else ())
            if s.name in {"a", "b", "a_protected"} & context.library.stock_names(*edits.master)
        },
        data=model_data.columns(context.net, probes | artificial, layers, leading) | more,
        columns=columns,
        separable=edits.columns.affine,
        prices=partial(_prices, context, probes),
        solution=partial(_solution, context, bool(probes)),
    )
    if probes:
        master.model.fix("z", dict.fromkeys(probes, 0))
    return master


def in_phase_one(master: Master) -> bool:
    """Return whether this master minimises the missing routes, in place of the user's objective."""
    return "feasibility" in master.model.source.names


def first_columns(context: RunContext) -> list[Configuration]:
    """Return the configurations that light nothing new, where the master needs them.

    It does where it keeps lightpaths, and where a variant counts wavelengths.
    """
    net, edits = context.net, context.edits
    nothing_new = (bare(net, kind) for kind in range(len(net.classes)))
    needed = [c for c in nothing_new if c or (edits.columns.edited and edits.columns.affine)]
    return [reading for c in needed for reading in context.feasibility.readings(c)]


def feasible_without(
    context: RunContext,
    configurations: Iterable[Configuration],
    rules: Collection[Statement],
    relax: bool = True,
    after: Sequence[str] = (),
) -> bool:
    """Return whether the master may have a solution over some configurations, less some rules."""
    with open_master(context, configurations, after, rules, fractional=True).model as model:
        return model.solve(relax=relax, nodes=SMALL_MIP_NODES).status != "infeasible"


def score(
    context: RunContext, incumbent: Incumbent, z: Mapping[Configuration, int], x: Switching | None
) -> Solution | None:
    """Return the best solution over these configurations. If x is None, the master chooses it."""
    edits, z = context.edits, completed(context.net, z)
    incumbent.keep(z)
    master = open_master(context, [*z, *(first_columns(context) if edits.columns.edited else ())])
    with master.model:
        if x is not None:
            master.switch(x)
        solution = None if edits.columns.edited else master.solve_with(z)
        return solution or master.solve(SMALL_MIP_NODES)


def _prices(
    context: RunContext, probes: Mapping[int, Coefficients], master: Master, duals: Duals
) -> Duals:
    """Add the prices of the layers and of the variant to the duals of (2), (3) and (13)."""
    net, edits = context.net, context.edits
    if in_phase_one(master):
        duals = replace(duals, u3=master.duals("SupportOrMiss"))
    layered = edits.on_load or net.occupied or net.protected
    if not (layered or edits.columns.edited or edits.pricing_edits.named_duals):
        return duals
    params = (s.name for s in edits.pricing_edits.named_duals)
    named = {name: master.duals(name.removeprefix("u_")) for name in params}
    prices, layer = Prices(**vars(duals), named=named), master.model.duals
    if edits.on_load:
        prices = replace(prices, fibres={net.fibre_number[f]: -u for f, u in layer("Load").items()})
    if net.occupied:
        rows = ["ClassWavelengths", "KeptWavelengths"] if net.kept else ["ClassWavelengths"]
        prices = replace(prices, classes=_summed(map(layer, rows)))
    if net.protected:
        others = layer("UnprotectedSupport")
        backups = _summed([layer("ProtectedSupport"), {pair: -u for pair, u in others.items()}])
        prices = replace(prices, u3=_summed([duals.u3, others]), backups=backups)
    if not probes:
        return prices

    costs = master.model.reduced_costs("z")
    empty, u3, u13, entries = costs.get(_PROBE, 0.0), Sparse(), Sparse(), Sparse()
    for number, probe in probes.items():
        if abs(price := costs.get(number, 0.0) - empty) <= 1e-9:
            continue
        if probe.entries:
            entries.update(dict.fromkeys(probe.entries, price))
        else:
            u3.update(dict.fromkeys(probe.routes, price))
            u13.update((net.connection_labels[c], -price) for c in probe.connections)
    plain = Duals(prices.u2, prices.u3, prices.u13)
    return replace(prices, u2=-empty, u3=u3, u13=u13, entries=entries, plain=plain)


def _solution(context: RunContext, probed: bool, master: Master, solution: Solution) -> Solution:
    """Tell protected lightpaths from the others, and say whether all values are whole numbers."""
    edits = context.edits
    # `integral` must hold for columns not yet generated too. The probes show their costs for a
    # and b, but entries may be fractional.
    known = not edits.columns.edited or (probed and not edits.columns.entries)
    y = dict(solution.y)
    if context.net.protected:
        for (s, d), value in master.model.values("y_protected").items():
            y[Service(s, d, True)] = round(value)
            y[Service(s, d)] = y.get(Service(s, d), 0) - round(value)
    y = {service: count for service, count in y.items() if count}
    solution = replace(solution, y=y, integral=solution.integral and known)
    if not context.net.regenerators:
        return solution
    chained = chain_data.with_chains(context.net, master.values, solution)
    # Flow in a cycle is no lightpath, and a variant may have counted on it.
    is_valid = edits.stock_master and edits.stock_pricing or chained.y == Counter(y)
    return chained if is_valid else replace(chained, value=-math.inf)


def _summed(parts: Iterable[Mapping[Any, float]]) -> Sparse:
    total = Sparse()
    for part in parts:
        for key, value in part.items():
            total[key] += value
    return total


def _probes(context: RunContext) -> dict[int, Coefficients]:
    """Return an empty probe, and one for each coefficient, where an edit needs them."""
    net, edits = context.net, context.edits
    if not edits.columns.edited or not edits.columns.affine:
        return {}
    probes = [Coefficients(), *(Coefficients(routes={pair: 1}) for pair in net.demands)]
    probes += (Coefficients(connections={c: 1}) for c in sorted(net.choices))
    for member in context.rules.entries:
        # A coefficient of 0 puts the probe in SERVING and USING, over which a variant may sum.
        pairs, connections = model_data.named_in(net, member[1])
        zeros = dict.fromkeys(pairs, 0), dict.fromkeys(connections, 0)
        probes.append(Coefficients(*zeros, entries={member: 1}))
    return dict(enumerate(probes, _PROBE))


def _artificial_columns(context: RunContext) -> dict[int, Coefficients]:
    """Return columns that supply whatever phase 1 may lack, beyond the routes of (3)."""
    net, edits, size = context.net, context.edits, ARTIFICIAL_SIZE
    if not edits.columns.affine:
        return {}
    pairs = net.demands if edits.columns.spare else net.protected
    columns = [Coefficients(routes={pair: size}) for pair in pairs]
    columns += (Coefficients(routes={p: size}, protected={p: size}) for p in net.protected)
    columns += (Coefficients(fibres={f: size}) for f in range(len(net.fibres)) if edits.on_load)
    columns += (Coefficients(entries={m: n}) for m in context.rules.entries for n in (size, -size))
    return dict(enumerate(columns, _ARTIFICIAL))
