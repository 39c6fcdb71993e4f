"""The runs of `rwa-ampl compare`, each as a row of figures."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rwa_ampl.api import solving
from rwa_ampl.driver.duals import Duals
from rwa_ampl.engines.engine import OutOfTimeError
from rwa_ampl.errors import ModelWarning
from rwa_ampl.modelling.flows import AFFORDABLE_PRICING
from rwa_ampl.planning import display
from rwa_ampl.planning.compact import compact_lps
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Convergence, Plan
from rwa_ampl.support.trace import Trace
from rwa_ampl.variants.context import RunContext
from rwa_ampl.variants.pricing import LARGEST_PRICING, open_pricing

FIELDS = (
    *("models", "problem", "method", "status", "objective", "accepted", "bound", "gap", "lp"),
    *("iterations", "configurations", "master_rows", "master_columns", "pricing_rows"),
    *("pricing_columns", "master_seconds", "pricing_seconds", "exact_seconds", "seconds"),
)
"""The keys of every row. Those that do not apply to a run are None."""


@dataclass(frozen=True)
class Run:
    """The outcome of one run."""

    row: dict[str, Any]
    plan: Plan | None = None
    convergence: Sequence[Convergence] = ()


class Comparison:
    """Makes runs on one instance that differ only in their models, problem and method."""

    def __init__(self, instance: Instance, keywords: dict[str, Any]) -> None:
        self._instance = instance
        self._keywords: dict[str, Any] = keywords | {"method": "paper"}

    def plan(self, models: str | None, problem: str, method: str) -> tuple[Run, bool]:
        """Return a run that makes a plan, and whether Ctrl-C cut it short."""
        trace, interrupted = Trace(), False
        own: dict[str, Any] = {"models": models, "problem": problem, "method": method}
        own["trace"] = trace
        try:
            plan = solving.solve(self._instance, **self._keywords | own)
        except solving.Interrupted as interruption:
            plan, interrupted = interruption.plan, True
        row = _row(plan.to_dict() | _effort(trace), models=models or "stock")
        if not interrupted:
            with (
                warnings.catch_warnings(action="ignore", category=ModelWarning),  # solve gave them
                self._opened(models, problem, progress=None, time_limit=None) as (context, _),
            ):
                row |= _pricing_size(context, was_used=bool(row["iterations"]))
        return Run(row, plan, plan.convergence), interrupted

    def relax(self, models: str | None, problem: str) -> Run:
        """Return a run that stops at the master's LP, and prices with the models as written."""
        trace = Trace()
        with self._opened(models, problem, trace=trace) as (context, options):
            incumbent = solving.new_incumbent(context, options)
            row = _row({}, models=models or "stock", problem=problem, method="paper")
            try:
                lp = display.relax(context, incumbent, (), as_written=True)
            except OutOfTimeError:
                row |= {"status": "stopped"}
            else:
                row |= {"status": "converged" if lp.converged else "unproven", "lp": lp.value}
                row["configurations"] = {"generated": lp.configurations, "selected": lp.selected}
                row["master_rows"], row["master_columns"] = lp.size
            row |= _effort(trace) | {"seconds": context.engine.elapsed}
            context.engine.deadline = None
            return Run(row | _pricing_size(context, was_used=True), None, incumbent.convergence)

    def compact(self, problem: str) -> Iterator[Run]:
        """Yield the LPs of the compact models, which build on the stock master."""
        with self._opened(None, problem) as (context, _):
            for lp in compact_lps(context):
                row = _row({}, models=lp.name, problem=problem, method="compact", lp=lp.value)
                row |= {"status": lp.status, "seconds": lp.seconds}
                row["master_rows"], row["master_columns"] = lp.size
                yield Run(row)

    @contextlib.contextmanager
    def _opened(
        self, models: str | None, problem: str, **own: Any
    ) -> Iterator[tuple[RunContext, solving.Options]]:
        own |= {"models": models, "problem": problem}
        options = solving.Options(**self._keywords | own)
        with solving.started(options) as engine:
            yield solving.prepare(self._instance, options, engine), options


def _row(known: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {field: known.get(field) for field in FIELDS} | more


def _effort(trace: Trace) -> dict[str, Any]:
    seconds = trace.seconds
    return {
        "iterations": trace.counts["iteration"],
        "master_seconds": round(seconds["master"], 3),
        "pricing_seconds": round(seconds["pricing"] + seconds["exact"], 3),
        "exact_seconds": round(seconds["exact"], 3),
    }


def _pricing_size(context: RunContext, was_used: bool) -> dict[str, int | None]:
    """Return the size of the pricing model as it is written, unless translating it is too slow."""
    pricing = open_pricing(context)
    if pricing.size > (LARGEST_PRICING // 2 if was_used else AFFORDABLE_PRICING):
        return {}
    data = pricing.data(Duals(0.0, dict.fromkeys(context.net.demands, 1.0)))
    rows, columns = display.size(context, context.source(context.pricing), data)
    return {"pricing_rows": rows, "pricing_columns": columns}
