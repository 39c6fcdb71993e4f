"""`rwa-ampl solve`: plan one network, or solve its master's LP."""

from __future__ import annotations

import argparse
import contextlib
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.cli.output import add_output_options, deliver, figure, print_utf8
from rwa_ampl.cli.solve_options import (
    add_problem_options,
    add_solve_options,
    problem_keywords,
    progress_from,
    solve_keywords,
)
from rwa_ampl.engines.process import warm_up
from rwa_ampl.errors import EngineError
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.support.files import write_text
from rwa_ampl.support.trace import Trace

if TYPE_CHECKING:
    from rwa_ampl.api.solving import Options
    from rwa_ampl.problem.incumbent import Incumbent
    from rwa_ampl.variants.context import RunContext


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add_problem_options(parser)
    add_solve_options(parser)
    add_output_options(parser)
    parser.add_argument(
        "--trace",
        action="store_true",
        help="show each iteration on stderr, and save it as trace.jsonl in --out (or here)",
    )
    parser.add_argument(
        "--relax",
        action="store_true",
        help="stop at the master's converged LP, and print its value in place of a plan",
    )
    parser.add_argument(
        "--display",
        action="append",
        default=[],
        metavar="NAME",
        help="print a master variable's nonzero values, or with --relax a constraint's duals; "
        "may be repeated",
    )


def run(args: argparse.Namespace) -> int:
    warm_up()
    instance = instance_from(args)
    trace = Trace(args.trace, None if args.quiet else sys.stderr)
    args.quiet |= args.trace  # the trace says all that the progress would
    if args.relax:
        return _relax(args, instance, trace)
    shown: list[str] = []

    def planner() -> Plan:
        from rwa_ampl.api import solving
        from rwa_ampl.planning import display

        with _started(args, instance, trace) as (context, incumbent, options):
            plan = solving.run(context, incumbent, options)
            if args.display and incumbent.best:
                shown.extend(display.lines(display.in_plan(context, incumbent.best, args.display)))
            return plan

    status = deliver(args, instance, planner)
    if shown:  # with --json, stdout is the plan's alone
        print(*shown, sep="\n", file=sys.stderr if args.json else sys.stdout)
    return status


def _relax(args: argparse.Namespace, instance: Instance, trace: Trace) -> int:
    """Run `solve --relax`, which prints the LP and writes no plan."""
    from rwa_ampl.engines.engine import OutOfTimeError
    from rwa_ampl.planning import display

    with _started(args, instance, trace) as (context, incumbent, _):
        try:
            lp = display.relax(context, incumbent, args.display)
        except OutOfTimeError:
            raise EngineError(
                "The time ran out before the master's LP converged. Allow more."
            ) from None
        if not lp.converged and (why := context.edits.lost_bounds.get("Lagrangian")):
            print(why, file=sys.stderr)
    if args.json:
        shown = {
            name: [{"index": key, "value": value} for key, value in values.items()]
            for name, values in lp.shown.items()
        }
        fields = {"lp": lp.value, "converged": lp.converged, "configurations": lp.configurations}
        print_utf8(json.dumps({**fields, "display": shown}, ensure_ascii=False) + "\n")
        return 0
    print(f"{instance.name}: {args.problem}, master LP {figure(lp.value)}", end=" ")
    print(f"over {lp.configurations} configurations", end="")
    print("" if lp.converged else ". Pricing did not prove it optimal, so it is no bound.")
    for line in display.lines(lp.shown):
        print(line)
    return 0


@contextlib.contextmanager
def _started(
    args: argparse.Namespace, instance: Instance, trace: Trace
) -> Iterator[tuple[RunContext, Incumbent, Options]]:
    """Prepare a run, and write its trace however it ends."""
    from rwa_ampl.api import solving
    from rwa_ampl.planning import display

    try:
        with progress_from(args) as progress:
            keywords = problem_keywords(args) | solve_keywords(args)
            options = solving.Options(**keywords, progress=progress, trace=trace)
            with solving.started(options) as engine:
                context = solving.prepare(instance, options, engine)
                kinds = ("var", "constraint") if args.relax else ("var",)
                for name in args.display:  # fail before the work, not after
                    display.require(context.source(context.master), name, kinds)
                yield context, solving.new_incumbent(context, options), options
    finally:
        if trace.events:
            write_text(Path(args.out or ".") / "trace.jsonl", trace.json_lines())
