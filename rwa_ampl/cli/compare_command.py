"""`rwa-ampl compare`."""

from __future__ import annotations

import argparse
import json
import sys
from functools import partial
from pathlib import Path
from typing import Any

from rwa_ampl.cli import INTERRUPTED
from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.cli.output import (
    check_outputs,
    figure,
    percent,
    plan_or_interrupted,
    print_json,
    table,
    write_plan,
)
from rwa_ampl.cli.solve_options import (
    PROBLEM_HELP,
    add_problem_options,
    add_solve_options,
    problem_keywords,
    progress_from,
    solve_keywords,
)
from rwa_ampl.errors import ModelError
from rwa_ampl.modelling.library import Library
from rwa_ampl.problem.plan import Plan
from rwa_ampl.support.files import make_folder

_COLUMNS = (
    "models",
    "problem",
    "status",
    "objective",
    "accepted",
    "bound",
    "gap",
    "configurations",
    "seconds",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add_problem_options(
        parser, action="append", default=None, help=f"{PROBLEM_HELP}; may be repeated"
    )
    add_solve_options(parser, models=False)
    parser.add_argument(
        "--models",
        action="append",
        default=[],
        metavar="DIR",
        help="a folder of edited models, or a worked variant's name; may be repeated",
    )
    parser.add_argument(
        "--no-stock", action="store_true", help="leave out the row of the stock models"
    )
    parser.add_argument(
        "--out", metavar="DIR", help="write each plan and its report in a folder there"
    )
    parser.add_argument("--json", action="store_true", help="print the table as JSON")


def run(args: argparse.Namespace) -> int:
    from rwa_ampl.api.solving import solve

    instance = instance_from(args)
    variants: list[str | None] = list(dict.fromkeys(args.models))
    if not (variants and args.no_stock):
        variants.insert(0, None)
    for variant in variants:
        Library(variant)  # a wrong folder should not wait for the runs before it
    folder = None if args.out is None else make_folder(args.out)
    runs = [(v, p) for v in variants for p in dict.fromkeys(args.problem or ["an"])]
    places = {(v, p): folder / _subfolder(variants, v) / p for v, p in runs} if folder else {}
    for place in places.values():
        check_outputs(args, instance, place)
    results: list[tuple[str, Plan]] = []
    failures, status = [], 0
    with progress_from(args) as progress:
        for variant, problem in runs:
            name = variant or "stock"
            progress.begin(f"{name}, {problem}" if len(variants) > 1 else problem)
            keywords = problem_keywords(args) | solve_keywords(args)
            keywords |= {"problem": problem, "models": variant, "progress": progress}
            try:
                plan, status = plan_or_interrupted(partial(solve, instance, **keywords))
            except ModelError as error:  # the other rows are still worth having
                failures.append(str(error))
                continue
            except KeyboardInterrupt:  # before this run had any plan
                status = INTERRUPTED
                break
            results.append((name, plan))
            if folder:
                write_plan(instance, plan, places[variant, problem])
            if status == INTERRUPTED:
                break

    rows = [_row(name, plan) for name, plan in results]
    if args.json:
        print_json(json.dumps(rows, ensure_ascii=False, indent=1) + "\n")
    elif results:
        wavelengths = results[0][1].wavelengths
        print(f"{instance.name}: {instance.requested} requests, {wavelengths} wavelengths")
        print(table([_COLUMNS, *map(_cells, rows)], left=3))
        if folder:
            print(f"Plans and reports are in {folder}.")
    if failures:
        print(*dict.fromkeys(failures), sep="\n", file=sys.stderr)
    return status or (ModelError.exit_status if failures else 0)


def _subfolder(variants: list[str | None], variant: str | None) -> str:
    """None is needed for one set of models. Two variants with the same name get a number."""
    names = ["stock" if v is None else Path(v).resolve().name for v in variants]
    position = variants.index(variant)
    if len(variants) == 1:
        return ""
    return names[position] + (f"-{position}" if names[position] in names[:position] else "")


def _row(name: str, plan: Plan) -> dict[str, Any]:
    row = {"models": name, **plan.to_dict()}
    return {column: row[column] for column in _COLUMNS}


def _cells(row: dict[str, Any]) -> list[str]:
    return [
        *(row[column] for column in _COLUMNS[:3]),
        *(figure(row[column]) for column in _COLUMNS[3:6]),
        percent(row["gap"]),
        "{selected} of {generated}".format(**row["configurations"]),
        f"{row['seconds']:.1f}",
    ]
