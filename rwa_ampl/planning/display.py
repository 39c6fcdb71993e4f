"""`solve --relax` and `--display`: the master's LP, and its variables and duals by name."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.driver.duals import Sparse
from rwa_ampl.driver.master import Master
from rwa_ampl.driver.method import MASTER_NODES
from rwa_ampl.engines.protocol import Values
from rwa_ampl.errors import InputError, ModelError
from rwa_ampl.modelling import chain_data, model_data
from rwa_ampl.modelling.dat import Data, literal
from rwa_ampl.modelling.source import Source
from rwa_ampl.planning.explaining import no_plan
from rwa_ampl.problem.configuration import Solution
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups.generation import ColumnGeneration
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import first_columns, open_master

Size = tuple[int | None, int | None]
"""A model's rows and columns, where they are known."""

_KIND_NAMES = {"var": "variable", "constraint": "constraint"}


@dataclass(frozen=True)
class Relaxed:
    """The master's LP at the end of column generation."""

    value: float
    converged: bool
    """Whether pricing proved that no configuration improves it."""
    configurations: int
    selected: int
    """The configurations that have z > 0."""
    shown: Mapping[str, Values]
    """The values or duals that were asked for, by name."""
    size: Size
    """The rows and columns of the last master, if they were asked for."""


def require(source: Source, name: str, kinds: Collection[str]) -> str:
    """Return what kind of thing a name is in a model. Raise if it is none of these kinds."""
    known = {s.name: s.kind for s in source.statements if s.kind in _KIND_NAMES}
    if known.get(name) in kinds:
        return known[name]
    allowed = [other for other, kind in known.items() if kind in kinds]
    wanted = " or ".join(_KIND_NAMES[kind] for kind in kinds)
    if name in known:
        raise InputError(
            f"{name} is a {_KIND_NAMES[known[name]]} of the master, not a {wanted}. "
            "Only the LP has duals: see --relax, or `duals` after `relax`."
        )
    near = difflib.get_close_matches(name, allowed, n=1)
    hint = f"Did you mean {near[0]}?" if near else f"It has {', '.join(allowed)}."
    raise InputError(f"The master has no {wanted} {name!r}. {hint}")


def relax(
    context: RunContext, incumbent: Incumbent, names: Sequence[str], as_written: bool = False
) -> Relaxed:
    """Generate columns until the LP is optimal, and return it with the named values and duals.

    `as_written` prices with the models as they are written, and measures the master's size.
    """
    # A loosened pricing model may allow more than the network can carry, and so hide a shortfall.
    if not context.library.loosened(context.edits.pricing):
        refuse_shortfall(context)
    generation = ColumnGeneration(context, incumbent, fractional=True, as_written=as_written)
    master = open_master(context, first_columns(context), fractional=True)
    lp = generation.run(master) and master.relax()
    if lp is None:
        raise no_plan(context, stopped=False)
    shown = {
        name: master.values(master.model.source.as_users_mean(name))
        if require(master.model.source, name, _KIND_NAMES) == "var"
        else duals(context, master, name)
        for name in names
    }
    value, count = incumbent.shown(lp.value), len(master.numbers)
    shape = size(context, master.model.source, master.data()) if as_written else (None, None)
    return Relaxed(value, generation.converged, count, len(lp.z), shown, shape)


def size(context: RunContext, source: Source, data: Data) -> Size:
    """Return the rows and the columns of a model once it is translated."""
    try:
        matrix = context.engine.matrix(source, context.data(data))
    except ModelError:  # only AMPL can read it
        return None, None
    return len(matrix.row_lower), len(matrix.cost)


def duals(context: RunContext, master: Master, constraint: str) -> Values:
    """Return a constraint's duals in the scale of the user's objective."""
    return Sparse((key, u * context.edits.unit) for key, u in master.duals(constraint).items())


def in_plan(context: RunContext, solution: Solution, names: Sequence[str]) -> dict[str, Values]:
    """Return the master's variables for a solution, whose configurations are numbered from 1."""
    context.close_models()
    context.engine.deadline = None
    z = solution.z
    master = open_master(context, z)
    with master.model:
        master.switch(solution.x)
        master.fix("z", {master.numbers[c]: copies for c, copies in z.items()})
        master.fix("y", dict.fromkeys(context.net.demands, 0) | model_data.by_pair(solution.y))
        if context.net.regenerators:
            master.fix("chain_flow", chain_data.flow(context.net, solution.chains))
        solved, meant = master.solve(MASTER_NODES), master.model.source.as_users_mean
        return {name: master.values(meant(name)) if solved else {} for name in names}


def lines(shown: Mapping[str, Values]) -> list[str]:
    """Return one line for each value that is not 0, spelt as a model would."""
    found = []
    for name, values in shown.items():
        members = [(key if isinstance(key, tuple) else (key,), v) for key, v in values.items()]
        rows = [(",".join(map(literal, key)), round(v, 6)) for key, v in members if round(v, 6)]
        found += [f"{name}[{key}] = {v:.10g}" if key else f"{name} = {v:.10g}" for key, v in rows]
        found += [] if rows else [f"{name} is 0 throughout"]
    return found
