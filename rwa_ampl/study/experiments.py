"""The study from end to end: choose the experiments, get their runs, write the results."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from rwa_ampl.engines.process import usable_cores
from rwa_ampl.errors import InputError
from rwa_ampl.study.cases import Scope
from rwa_ampl.study.figures import ExtraConnectionsFigure, HopsFigure, SwitchingFigure
from rwa_ampl.study.findings import Finding, evaluate, findings_exhibit
from rwa_ampl.study.gaps import GapSummary, gaps_exhibit, summarise
from rwa_ampl.study.publish import publish
from rwa_ampl.study.runner import collect
from rwa_ampl.study.store import Store
from rwa_ampl.study.tables import TABLES, Table
from rwa_ampl.support.files import make_folder

# Each has a `name`, lists the `cases` that it needs in a scope, and makes an `exhibit` of them.
Experiment = Table | SwitchingFigure | ExtraConnectionsFigure | HopsFigure
EXPERIMENTS: list[Experiment] = [*TABLES, SwitchingFigure(), ExtraConnectionsFigure(), HopsFigure()]
NAMES = tuple(experiment.name for experiment in EXPERIMENTS)


@dataclass(frozen=True)
class Study:
    page: Path
    gaps: list[GapSummary]
    findings: list[Finding]


def run_study(
    out: str | PathLike[str],
    *,
    only: Collection[str] = NAMES,
    scope: Scope | None = None,
    seed: int = 0,
    jobs: int | None = None,
    say: Callable[[str], None] = lambda line: None,
    verbose: bool = False,
    **options: Any,
) -> Study:
    """Run the experiments into a folder, resuming from the runs that it holds.

    The seed draws the instances and seeds the solver. `say` is given the lines of progress, which
    name each run's folder when `verbose`. `options` go to `solve`.
    """
    scope = scope or Scope()
    chosen = [e for e in EXPERIMENTS if e.name in only and e.cases(scope)]
    if not chosen:
        raise InputError(
            "This subset holds no run. Tables 1 and 2 need nsfnet, Tables 3 and 4 usanet, and "
            "Figure 2 nsfnet at level 2 or 9. Widen --only, --networks or --levels."
        )
    store = Store(Path(out) / "runs", options | {"seed": seed})
    folder = make_folder(out)
    cases = [case for experiment in chosen for case in experiment.cases(scope)]
    outcomes = collect(cases, store, seed, jobs or usable_cores(), say, verbose)
    gaps, findings = summarise(outcomes), evaluate(outcomes)
    exhibits = [gaps_exhibit(gaps), findings_exhibit(findings)]
    exhibits += (experiment.exhibit(scope, outcomes) for experiment in chosen)
    return Study(publish(folder, exhibits, outcomes, seed), gaps, findings)
