"""Writes the final master and one pricing problem as files that glpsol and AMPL run unchanged.

Where the models allow it, a stand-alone script of the paper's method goes with them.
"""

from __future__ import annotations

import json
import math
import re
import warnings
from pathlib import Path

from rwa_ampl.driver.master import Master, Relaxation
from rwa_ampl.engines.engine import Model
from rwa_ampl.errors import ModelWarning
from rwa_ampl.modelling.dat import Data, comment, dat_text
from rwa_ampl.modelling.source import Source
from rwa_ampl.modelling.statements import Statement, TextFile, split
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.support.files import write_text
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import open_master
from rwa_ampl.variants.pricing import LARGEST_PRICING, open_pricing
from rwa_ampl.variants.scaling import ORDINARY

SCRIPT = "column_generation.py"
_RESERVED = """
    Current IN INOUT Initial LOCAL OUT all binary check complements contains default dimen environ
    exists forall integer logical max min option setof shell_exitcode solve_exitcode solve_message
    solve_result solve_result_num suffix sum symbolic table until while
"""
"""The words that AMPL reserves and MathProg accepts as names."""


def export(
    context: RunContext, incumbent: Incumbent, folder: Path, prove: bool
) -> dict[str, float | None]:
    """Write the problems of a finished search, and return the values that they should give.

    The master holds every configuration generated, and the pricing problem has the duals of that
    master's LP. A value is None unless it is proven. `prove` allows more solves to that end.
    """
    context.close_models()
    context.engine.deadline = None
    (master, lp), pricing = _final_master(context, incumbent), open_pricing(context)
    values = {"master_lp": incumbent.shown(lp.value), "master": None}

    written = master.model.source.unscaled()
    _write(context, folder, written, master.data())
    # A master that may leave some routes of a configuration unused can be worth more than any plan.
    is_optimal = incumbent.done and not incumbent.gap
    if is_optimal and context.edits.columns.affine and not context.edits.unlit_routes_matter:
        values["master"] = incumbent.shown(incumbent.value)
    elif prove:
        values["master"] = incumbent.shown(_optimum(master.model))
    if pricing.size <= LARGEST_PRICING:
        source, data = context.source(context.edits.pricing), pricing.data(lp.duals)
        _write(context, folder, source, data)
        if _script_applies(context, written, source):
            _write_script(context, folder, written, source, data)
        values["pricing"] = None
        if prove and pricing.size <= LARGEST_PRICING // 10:
            incumbent.phase("pricing at the master's duals")
            with context.open(context.edits.pricing, data) as model:
                optimum = _optimum(model)
            values["pricing"] = round(optimum, 6) + 0.0 if math.isfinite(optimum) else None
    write_text(folder / "values.json", json.dumps(values, indent=1) + "\n")
    return values


def _final_master(context: RunContext, incumbent: Incumbent) -> tuple[Master, Relaxation]:
    """Return the master over all configurations, or else over the plan's, with its LP.

    A rule such as z[c] >= 1 can hold for the plan's configurations, yet not for all together.
    """
    assert incumbent.best
    for configurations in ([*incumbent.configurations, *incumbent.best.z], incumbent.best.z):
        master = open_master(context, configurations)
        if lp := master.relax():
            return master, lp
    raise (context.edits.columns.edited or [master.model.source.objective])[-1].place.error(
        "this rule depends on which configurations are at hand, and leaves no master to export. "
        "Write it so that a configuration with z = 0 makes no difference."
    )


def _optimum(model: Model) -> float:
    result = model.solve(nodes=2000)  # the value is only for comparison, so the effort is limited
    return result.objective if result.status == "optimal" else math.nan


def _write(context: RunContext, folder: Path, source: Source, data: Data) -> None:
    """Write NAME.mod with every file of the model in it, NAME.dat with the data, and NAME.run."""
    name, objective = source.names[0], _objective(source).name
    _warn_of_reserved_names(source)
    write_text(folder / f"{name}.mod", source.model.text + "\nend;\n")
    write_text(folder / f"{name}.dat", _data_file(context, source, data))
    write_text(
        folder / f"{name}.run",
        f"# In this folder: ampl {name}.run\n# or: glpsol -m {name}.mod -d {name}.dat\n\n"
        f"model {name}.mod;\ndata {name}.dat;\noption solver highs;\n"
        f"objective {objective};\nsolve;\ndisplay {objective};\n",
    )


def _objective(source: Source) -> Statement:
    """Return the one objective in a source's text, which may be the user's spelling of it."""
    return next(s for s in split(TextFile("", source.model.text)) if s.kind == "objective")


def _data_file(context: RunContext, source: Source, data: Data) -> str:
    net = context.net
    head = comment(f"The {source.names[0]} problem of {net.instance.name}, {net.problem}.")
    return (
        f"{head}\ndata;\n\n{dat_text(source.wanted(context.data(data)))}{source.data.text}\nend;\n"
    )


def _warn_of_reserved_names(source: Source) -> None:
    for statement in source.statements:
        exported = _objective(source) if statement is source.objective else statement
        for word in dict.fromkeys(exported.tokens):
            is_name = word == exported.name or word in exported.indices
            if is_name and (word in _RESERVED.split() or word.startswith("_")):
                cure = "glpsol reads the exported files, but AMPL will not until you rename it."
                message = statement.place.error(f"AMPL reserves the name {word}. {cure}")
                warnings.warn(str(message), ModelWarning, stacklevel=2)


def _script_applies(context: RunContext, master: Source, pricing: Source) -> bool:
    """Return whether the columns and their duals are the paper's, as the script assumes."""
    largest_unit = ORDINARY[1] if context.edits.stock_objective else 1
    return (
        set(master.names) <= {"master", "oas"}
        and _objective(master).tokens[0] == "maximize"
        and 1 <= context.edits.unit <= largest_unit  # its tolerance suits only ordinary weights
        and {"Wavelengths", "Support"} <= master.declared
        and (
            not context.net.choices or ("Installed" in master.declared and "b" in pricing.declared)
        )
        and not any({"z", "CONFIGS"} & {*s.tokens} for s in master.edited)
        and not any({"u2", "u3", "u13", "toll"} & {*s.tokens} for s in pricing.edited)
        and not any(s.name in ("a", "b", pricing.objective.name) for s in pricing.edited)
        and open_master(context, []).relax() is not None  # the script starts without routes
    )


def _write_script(
    context: RunContext, folder: Path, master: Source, pricing: Source, pricing_data: Data
) -> None:
    """Copy the script with its settings, and write the data that does not change while it runs."""
    settings = _objective(master).name, _objective(pricing).name, bool(context.net.choices)
    script = Path(__file__).with_name("column_generation_script.py").read_text(encoding="utf-8")
    script = re.sub(r"(CHOOSES_SWITCHING = ).*", lambda m: m[1] + repr(settings)[1:-1], script)
    write_text(folder / SCRIPT, script)
    graph = {k: v for k, v in pricing_data.items() if k not in ("u2", "u3", "u13", "USABLE")}
    write_text(folder / "master_start.dat", _data_file(context, master, {}))
    write_text(folder / "pricing_start.dat", _data_file(context, pricing, graph))
