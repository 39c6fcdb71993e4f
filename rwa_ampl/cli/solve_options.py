"""The options of `solve` that other commands share."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from rwa_ampl.cli.instance_options import add_wavelengths_option
from rwa_ampl.engines import ENGINES
from rwa_ampl.support.progress import Progress

PROBLEM_HELP = "an: given switching; oas: choose it within the budgets; full: no restrictions"


def add_solve_options(
    parser: argparse.ArgumentParser,
    models: bool = True,
    jobs: bool = True,
    several_methods: bool = False,
) -> None:
    """Add the options that say how to solve, and -q and -v."""
    add = parser.add_argument
    add(
        "--method",
        choices=("dive", "paper"),
        action="append" if several_methods else "store",
        default=None if several_methods else "dive",
        help="dive (default) is a fast LP-based heuristic; paper is the published column generation"
        + "; may be repeated" * several_methods,
    )
    add(
        "--engine",
        choices=ENGINES,
        default="auto",
        help="auto (default) takes AMPL where it works, else the embedded glpk",
    )
    add(
        "--solver",
        default="highs",
        metavar="NAME",
        help="highs (default), cbc, or another that the engine finds",
    )
    if models:
        add("--models", metavar="DIR", help="a folder of edited models, or a worked variant's name")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="stop then; until then, try harder to close a gap",
    )
    add(
        "--gap",
        type=float,
        default=0.0,
        metavar="FRACTION",
        help="stop once this close to the bound",
    )
    add("--seed", type=int, default=0, metavar="N", help="for the random choices (default 0)")
    if jobs:
        add(
            "--jobs",
            type=int,
            metavar="N",
            help="cores to use (default: all); the plan does not depend on it",
        )
    noise = parser.add_mutually_exclusive_group()
    noise.add_argument("-q", "--quiet", action="store_true", help="no progress")
    noise.add_argument("-v", "--verbose", action="store_true", help="a line for every step")


def add_problem_options(
    parser: argparse.ArgumentParser, wavelengths: bool = True, **problem: Any
) -> None:
    """Add the options that say what to solve."""
    problem = {"default": "an", "help": f"{PROBLEM_HELP} (default an)", **problem}
    parser.add_argument("--problem", choices=("an", "oas", "full"), **problem)
    if wavelengths:
        add_wavelengths_option(parser)
    parser.add_argument(
        "--keep",
        metavar="PLAN.json",
        help="leave that plan's lightpaths where they are, and plan the rest around them",
    )
    parser.add_argument(
        "--no-cover-ports",
        action="store_true",
        help="in oas, drop rule (15): a port may stay unconnected",
    )


def solve_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of `rwa_ampl.solve` for the options of `add_solve_options`."""
    names = ("method", "engine", "solver", "models", "time_limit", "gap", "seed", "jobs")
    return {name: getattr(args, name) for name in names}


def problem_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of `rwa_ampl.solve` for the options of `add_problem_options`."""
    keywords = {"problem": args.problem, "cover_ports": not args.no_cover_ports, "keep": args.keep}
    return keywords | ({"wavelengths": args.wavelengths} if "wavelengths" in args else {})


def progress_from(args: argparse.Namespace) -> Progress:
    """Return the progress display that -q and -v ask for."""
    return Progress(None if args.quiet else sys.stderr, args.verbose)
