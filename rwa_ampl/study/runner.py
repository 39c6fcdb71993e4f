"""Gets a verified outcome for every case: from the store where it has one, else by solving."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from rwa_ampl.errors import EngineError
from rwa_ampl.report.wording import counted, percent
from rwa_ampl.study.cases import Case
from rwa_ampl.study.outcomes import Outcome, Outcomes
from rwa_ampl.study.pool import solve_all
from rwa_ampl.study.store import Run, Store
from rwa_ampl.verifier import verify


def collect(
    cases: Iterable[Case],
    store: Store,
    seed: int,
    jobs: int,
    say: Callable[[str], None],
    verbose: bool = False,
) -> Outcomes:
    """Return the outcomes in the cases' sorted order, whatever order they were solved in."""
    distinct = sorted(set(cases))
    longest_first = sorted(distinct, key=lambda case: case.effort, reverse=True)
    runs = [store.run(case.name, case.instance(seed), case.problem) for case in longest_first]
    done = {run.name: outcome for run in runs if (outcome := _stored_outcome(run))}
    waiting = [run for run in runs if run.name not in done]
    at_once = f", {min(jobs, len(waiting))} at a time" if waiting else ""
    say(f"{counted(len(runs), 'run')}: {len(done)} kept, {len(waiting)} to solve{at_once}.")
    for run in runs if verbose else ():
        say(f"{'kept' if run.name in done else 'to solve'}: {run.folder}")

    def finished(run: Run) -> None:
        outcome = _stored_outcome(run)
        if outcome is None:
            raise EngineError(
                f"{run.folder}: the plan just made is not valid. "
                "`rwa-ampl verify` on the instance and the plan there says why."
            )
        done[run.name] = outcome
        say(f"[{len(done):{len(str(len(runs)))}}/{len(runs)}] {_describe(run, outcome)}")

    solve_all(waiting, jobs, finished)
    return {case: done[case.name] for case in distinct}


def _stored_outcome(run: Run) -> Outcome | None:
    """Read a run back and verify it, whether new or resumed, so that both give the same tables."""
    plan = run.load()
    if plan is None or verify(run.instance, plan):
        return None
    return Outcome.of(run.instance, plan)


def _describe(run: Run, outcome: Outcome) -> str:
    plan = outcome.plan
    gap = "no bound" if plan.gap is None else f"gap {percent(plan.gap, 2)}"
    return f"{run.name}: {plan.accepted} of {plan.requested}, {gap}, {plan.seconds:.1f} s"
