"""`rwa-ampl dimension`: find the fewest wavelengths that carry all traffic."""

from __future__ import annotations

import argparse

from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.cli.output import add_output_options, deliver
from rwa_ampl.cli.solve_options import (
    add_problem_options,
    add_solve_options,
    problem_keywords,
    progress_from,
    solve_keywords,
)
from rwa_ampl.problem.plan import Plan


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add_problem_options(parser, wavelengths=False)
    add_solve_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    from rwa_ampl.api.dimensioning import dimension

    instance = instance_from(args)

    def planner() -> Plan:
        with progress_from(args) as progress:
            keywords = problem_keywords(args) | solve_keywords(args)
            return dimension(instance, **keywords, progress=progress)

    return deliver(args, instance, planner)
