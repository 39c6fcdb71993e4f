"""`solve --relax` and `--display`: the master's LP, and its variables and duals by name."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from rwa_ampl.bounds.shortfall import refuse_shortfall
from rwa_ampl.driver.method import MASTER_NODES
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.engines.protocol import Values
from rwa_ampl.errors import EngineError, InputError
from rwa_ampl.modelling import model_data
from rwa_ampl.modelling.dat import literal
from rwa_ampl.modelling.source import Source
from rwa_ampl.planning.explaining import no_plan
from rwa_ampl.problem.configuration import Solution
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.speedups.generation import ColumnGeneration
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import first_columns, open_master

_WORDS = {"var": "variable", "constraint": "constraint"}


@dataclass(frozen=True)
class Relaxed:
    """The master's LP at the end of column generation."""

    value: float
    converged: bool
    """Whether pricing proved that no configuration improves it."""
    configurations: int
    shown: Mapping[str, Values]


def require(source: Source, name: str, kinds: Collection[str]) -> str:
    """What kind of thing a name is in a model, which must be one of these."""
    known = {s.name: s.kind for s in source.statements if s.kind in _WORDS}
    if known.get(name) in kinds:
        return known[name]
    allowed = [other for other, kind in known.items() if kind in kinds]
    wanted = " or ".join(_WORDS[kind] for kind in kinds)
    if name in known:
        raise InputError(
            f"{name} is a {_WORDS[known[name]]} of the master, not a {wanted}. "
            "Only the LP has duals: see --relax, or `duals` after `relax`."
        )
    near = difflib.get_close_matches(name, allowed, n=1)
    hint = f"Did you mean {near[0]}?" if near else f"It has {', '.join(allowed)}."
    raise InputError(f"The master has no {wanted} {name!r}. {hint}")


def relax(
    context: RunContext, incumbent: Incumbent, names: Sequence[str], as_written: bool = False
) -> Relaxed:
    """Generate columns until the LP is optimal. `as_written` is for `ColumnGeneration`."""
    if not context.library.lost(context.edits.pricing):  # else pricing may allow more than fits
        refuse_shortfall(context)
    generation = ColumnGeneration(context, incumbent, fractional=True, as_written=as_written)
    master = open_master(context, first_columns(context), fractional=True)
    try:
        lp = generation.run(master) and master.relax()
    except OutOfTimeError:
        raise EngineError(
            "The time ran out before the master's LP converged. Allow more."
        ) from None
    if lp is None:
        raise no_plan(context, stopped=False)
    shown = {
        name: master.values(name)
        if require(master.model.source, name, _WORDS) == "var"
        else master.duals(name)
        for name in names
    }
    return Relaxed(incumbent.shown(lp.value), generation.converged, len(master.numbers), shown)


def in_plan(context: RunContext, solution: Solution, names: Sequence[str]) -> dict[str, Values]:
    """The master's variables for a solution. Its own configurations are numbered from 1."""
    context.close_models()
    context.engine.deadline = None
    z = solution.z
    master = open_master(context, z)
    with master.model:
        master.switch(solution.x)
        master.fix("z", {master.numbers[c]: copies for c, copies in z.items()})
        master.fix("y", dict.fromkeys(context.net.demands, 0) | model_data.by_pair(solution.y))
        solved = master.solve(MASTER_NODES)
        return {name: master.values(name) if solved else {} for name in names}


def lines(shown: Mapping[str, Values]) -> list[str]:
    """One line for each value that is not 0, spelt as a model would."""
    found = []
    for name, values in shown.items():
        members = [(key if isinstance(key, tuple) else (key,), v) for key, v in values.items()]
        rows = [(",".join(map(literal, key)), round(v, 6)) for key, v in members if round(v, 6)]
        found += [f"{name}[{key}] = {v:.10g}" if key else f"{name} = {v:.10g}" for key, v in rows]
        found += [] if rows else [f"{name} is 0 throughout"]
    return found
