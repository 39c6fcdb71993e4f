"""The final master and one pricing problem as files that glpsol and AMPL run unchanged."""

from __future__ import annotations

import json
import math
from pathlib import Path

from rwa_ampl import tuning
from rwa_ampl.driver.master import Relaxation
from rwa_ampl.engines.engine import Model
from rwa_ampl.files import write_text
from rwa_ampl.modelling.dat import Data, comment, dat_text
from rwa_ampl.modelling.source import Source
from rwa_ampl.record import Record
from rwa_ampl.variants.master import EditedMaster
from rwa_ampl.variants.pricing import EditedPricing
from rwa_ampl.variants.setting import Setting

_NODES = 2000


def export(setting: Setting, record: Record, folder: Path, prove: bool) -> dict[str, float | None]:
    """Write the problems of a finished search, and return the values that they should give.

    The master holds every configuration generated, and the pricing problem has the duals of that
    master's LP. A value is None unless it is proven, which is only tried when asked.
    """
    setting.close_models()
    setting.engine.deadline = None
    (master, lp), pricing = _final_master(setting, record), EditedPricing(setting)
    values = {"master_lp": record.shown(lp.value), "master": None}

    _write(setting, folder, master.model.source, master.data())
    # Under the gate, a master whose routes may stay dark can be worth more than any plan.
    if record.done and not record.gap and setting.edits.affine_columns and not setting.edits.gated:
        values["master"] = record.shown(record.value)
    elif prove:
        values["master"] = record.shown(_optimum(master.model))
    if pricing.size <= tuning.LARGEST_PRICING:
        _write(setting, folder, setting.source(setting.edits.pricing), pricing.data(lp.duals))
        values["pricing"] = None
        if prove and pricing.size <= tuning.LARGEST_PRICING // 10:
            record.phase("pricing at the master's duals")
            with setting.open(setting.edits.pricing, pricing.data(lp.duals)) as model:
                optimum = _optimum(model)
            values["pricing"] = round(optimum, 6) + 0.0 if math.isfinite(optimum) else None
    write_text(folder / "values.json", json.dumps(values, indent=1) + "\n")
    return values


def _final_master(setting: Setting, record: Record) -> tuple[EditedMaster, Relaxation]:
    """A rule such as z[c] >= 1 can hold for the plan's configurations, yet not for all together."""
    assert record.best
    for configurations in ([*record.configurations, *record.best.z], record.best.z):
        master = EditedMaster(setting, configurations)
        if lp := master.relax():
            return master, lp
    raise (setting.edits.column_edits or [master.model.source.objective])[-1].place.error(
        "this rule depends on which configurations are at hand, and leaves no master to export. "
        "Write it so that a configuration with z = 0 makes no difference."
    )


def _optimum(model: Model) -> float:
    result = model.solve(nodes=_NODES)
    return result.objective if result.status == "optimal" else math.nan


def _write(setting: Setting, folder: Path, source: Source, data: Data) -> None:
    """NAME.mod has every file of the model in it, and NAME.dat all the data."""
    name, net = source.names[0], setting.net
    head = comment(f"The {name} problem of {net.instance.name}, {net.problem}.")
    data_text = dat_text(source.wanted(setting.data(data)))
    write_text(folder / f"{name}.mod", source.model.text + "\nend;\n")
    write_text(folder / f"{name}.dat", f"{head}\ndata;\n\n{data_text}{source.data.text}\nend;\n")
    write_text(
        folder / f"{name}.run",
        f"# In this folder: ampl {name}.run\n# or: glpsol -m {name}.mod -d {name}.dat\n\n"
        f"model {name}.mod;\ndata {name}.dat;\noption solver highs;\nsolve;\n"
        f"display {source.objective.name};\n",
    )
