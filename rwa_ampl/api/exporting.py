"""The final master and one pricing problem as files that glpsol and AMPL run unchanged."""

from __future__ import annotations

import json
import math
from pathlib import Path

from rwa_ampl.driver.master import Relaxation
from rwa_ampl.engines.engine import Model
from rwa_ampl.heuristic.tuning import LARGEST_PRICING
from rwa_ampl.modelling.dat import Data, comment, dat_text
from rwa_ampl.modelling.source import Source
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.support.files import write_text
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.master import EditedMaster
from rwa_ampl.variants.pricing import EditedPricing

_NODES = 2000


def export(
    context: RunContext, incumbent: Incumbent, folder: Path, prove: bool
) -> dict[str, float | None]:
    """Write the problems of a finished search, and return the values that they should give.

    The master holds every configuration generated, and the pricing problem has the duals of that
    master's LP. A value is None unless it is proven, which is only tried when asked.
    """
    context.close_models()
    context.engine.deadline = None
    (master, lp), pricing = _final_master(context, incumbent), EditedPricing(context)
    values = {"master_lp": incumbent.shown(lp.value), "master": None}

    _write(context, folder, master.model.source, master.data())
    # Under the gate, a master whose routes may stay dark can be worth more than any plan.
    if (
        incumbent.done
        and not incumbent.gap
        and context.edits.affine_columns
        and not context.edits.gated
    ):
        values["master"] = incumbent.shown(incumbent.value)
    elif prove:
        values["master"] = incumbent.shown(_optimum(master.model))
    if pricing.size <= LARGEST_PRICING:
        _write(context, folder, context.source(context.edits.pricing), pricing.data(lp.duals))
        values["pricing"] = None
        if prove and pricing.size <= LARGEST_PRICING // 10:
            incumbent.phase("pricing at the master's duals")
            with context.open(context.edits.pricing, pricing.data(lp.duals)) as model:
                optimum = _optimum(model)
            values["pricing"] = round(optimum, 6) + 0.0 if math.isfinite(optimum) else None
    write_text(folder / "values.json", json.dumps(values, indent=1) + "\n")
    return values


def _final_master(context: RunContext, incumbent: Incumbent) -> tuple[EditedMaster, Relaxation]:
    """A rule such as z[c] >= 1 can hold for the plan's configurations, yet not for all together."""
    assert incumbent.best
    for configurations in ([*incumbent.configurations, *incumbent.best.z], incumbent.best.z):
        master = EditedMaster(context, configurations)
        if lp := master.relax():
            return master, lp
    raise (context.edits.column_edits or [master.model.source.objective])[-1].place.error(
        "this rule depends on which configurations are at hand, and leaves no master to export. "
        "Write it so that a configuration with z = 0 makes no difference."
    )


def _optimum(model: Model) -> float:
    result = model.solve(nodes=_NODES)
    return result.objective if result.status == "optimal" else math.nan


def _write(context: RunContext, folder: Path, source: Source, data: Data) -> None:
    """NAME.mod has every file of the model in it, and NAME.dat all the data."""
    name, net = source.names[0], context.net
    head = comment(f"The {name} problem of {net.instance.name}, {net.problem}.")
    data_text = dat_text(source.wanted(context.data(data)))
    write_text(folder / f"{name}.mod", source.model.text + "\nend;\n")
    write_text(folder / f"{name}.dat", f"{head}\ndata;\n\n{data_text}{source.data.text}\nend;\n")
    write_text(
        folder / f"{name}.run",
        f"# In this folder: ampl {name}.run\n# or: glpsol -m {name}.mod -d {name}.dat\n\n"
        f"model {name}.mod;\ndata {name}.dat;\noption solver highs;\nsolve;\n"
        f"display {source.objective.name};\n",
    )
