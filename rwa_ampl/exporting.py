"""The final master and one pricing problem as files that glpsol and AMPL run unchanged."""

from __future__ import annotations

import json
import math
from pathlib import Path

from rwa_ampl.engines.engine import Model
from rwa_ampl.files import write_text
from rwa_ampl.modelling.dat import Data, comment, dat_text
from rwa_ampl.modelling.source import Source
from rwa_ampl.solving.master import Master, Relaxation
from rwa_ampl.solving.pricing import LARGEST, Pricing
from rwa_ampl.solving.search import Search

_NODES = 2000


def export(search: Search, folder: Path, prove: bool) -> dict[str, float | None]:
    """Write the problems of a finished search, and return the values that they should give.

    The master holds every configuration generated, and the pricing problem has the duals of that
    master's LP. A value is None unless it is proven, which is only tried when asked.
    """
    search.engine.close_models()
    search.engine.deadline = None
    (master, lp), pricing = _final_master(search), Pricing(search)
    values = {"master_lp": search.shown(lp.value), "master": None}

    _write(search, folder, master.model.source, master.data())
    if search.done and not search.gap and search.edits.affine_columns:
        values["master"] = search.shown(search.value)
    elif prove:
        values["master"] = search.shown(_optimum(master.model))
    if pricing.size <= LARGEST:
        _write(search, folder, Source(search.library, search.edits.pricing), pricing.data(lp.duals))
        values["pricing"] = None
        if prove and pricing.size <= LARGEST // 10:
            search.phase("pricing at the master's duals")
            with search.open(search.edits.pricing, pricing.data(lp.duals)) as model:
                optimum = _optimum(model)
            values["pricing"] = round(optimum, 6) + 0.0 if math.isfinite(optimum) else None
    write_text(folder / "values.json", json.dumps(values, indent=1) + "\n")
    return values


def _final_master(search: Search) -> tuple[Master, Relaxation]:
    """A rule such as z[c] >= 1 can hold for the plan's configurations, yet not for all together."""
    assert search.best
    for configurations in (search.configurations, search.best.z):
        master = Master(search, configurations)
        if lp := master.relax():
            return master, lp
    raise (search.edits.column_edits or [master.model.source.objective])[-1].place.error(
        "this rule depends on which configurations are at hand, and leaves no master to export. "
        "Write it so that a configuration with z = 0 makes no difference."
    )


def _optimum(model: Model) -> float:
    result = model.solve(nodes=_NODES)
    return result.objective if result.status == "optimal" else math.nan


def _write(search: Search, folder: Path, source: Source, data: Data) -> None:
    """NAME.mod has every file of the model in it, and NAME.dat all the data."""
    name, net = source.names[0], search.net
    head = comment(f"The {name} problem of {net.instance.name}, {net.problem}.")
    data_text = dat_text(source.wanted({**search.traffic, **data}))
    write_text(folder / f"{name}.mod", source.model.text + "\nend;\n")
    write_text(folder / f"{name}.dat", f"{head}\ndata;\n\n{data_text}{source.data.text}\nend;\n")
    write_text(
        folder / f"{name}.run",
        f"# In this folder: ampl {name}.run\n# or: glpsol -m {name}.mod -d {name}.dat\n\n"
        f"model {name}.mod;\ndata {name}.dat;\noption solver highs;\nsolve;\n"
        f"display {source.objective.name};\n",
    )
