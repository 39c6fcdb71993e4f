"""`rwa-ampl solve`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.cli.output import add_output_options, deliver
from rwa_ampl.cli.solve_options import (
    add_problem_options,
    add_solve_options,
    problem_keywords,
    progress_from,
    solve_keywords,
)
from rwa_ampl.engines.process import warm_up
from rwa_ampl.files import write_text
from rwa_ampl.plan import Plan
from rwa_ampl.trace import Trace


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


def run(args: argparse.Namespace) -> int:
    warm_up()
    from rwa_ampl.api import solve

    instance = instance_from(args)
    trace = Trace(args.trace, None if args.quiet else sys.stderr)
    args.quiet |= args.trace  # the trace says all that the progress would

    def planner() -> Plan:
        try:
            with progress_from(args) as progress:
                keywords = problem_keywords(args) | solve_keywords(args)
                return solve(instance, **keywords, progress=progress, trace=trace)
        finally:
            if trace.events:
                write_text(Path(args.out or ".") / "trace.jsonl", trace.json_lines())

    return deliver(args, instance, planner)
