"""`rwa-ampl compare`: several runs on one instance, side by side in a table."""

from __future__ import annotations

import argparse
import json
import sys
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rwa_ampl.cli import INTERRUPTED
from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.cli.output import check_outputs, figure, percent, print_utf8, table, write_plan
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
from rwa_ampl.problem.instance import Instance
from rwa_ampl.support import interrupts
from rwa_ampl.support.files import make_folder, together, write_text

if TYPE_CHECKING:
    from rwa_ampl.api.comparing import Run

_CONVERGENCE = "convergence.html"


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add_problem_options(
        parser, action="append", default=None, help=f"{PROBLEM_HELP}; may be repeated"
    )
    add_solve_options(parser, models=False, several_methods=True)
    add = parser.add_argument
    add(
        "--models",
        action="append",
        default=[],
        metavar="DIR",
        help="a folder of edited models, or a worked variant's name; may be repeated",
    )
    add("--no-stock", action="store_true", help="leave out the row of the stock models")
    add("--relax", action="store_true", help="stop each run at the master's converged LP")
    add("--compact", action="store_true", help="add the LPs of the two compact models")
    add("--out", metavar="DIR", help=f"write each plan and its report there, and {_CONVERGENCE}")
    add("--json", action="store_true", help="print the table as JSON")


def run(args: argparse.Namespace) -> int:
    from rwa_ampl.api.comparing import Comparison

    instance = instance_from(args)
    variants: list[str | None] = list(dict.fromkeys(args.models))
    if not (variants and args.no_stock):
        variants.insert(0, None)
    for variant in variants:
        Library(variant)  # a wrong folder should not wait for the runs before it
    problems = list(dict.fromkeys(args.problem or ["an"]))
    methods = ["paper"] if args.relax else list(dict.fromkeys(args.method or ["dive"]))
    folder = None if args.out is None else make_folder(args.out)
    run_folders = {  # each method but the first gets a folder of its own inside the problem's
        (v, p, m): Path(folder or "", _subfolder(variants, v), p, "" if m == methods[0] else m)
        for v, p, m in product(variants, problems, methods)
    }
    for place in run_folders.values() if folder else ():
        check_outputs(args, instance, place)

    runs: dict[Path, Run] = {}
    compact: list[Run] = []
    failures, interrupted = [], False
    with progress_from(args) as progress:
        keywords = problem_keywords(args) | solve_keywords(args) | {"progress": progress}
        comparison = Comparison(instance, keywords)
        try:
            for problem in problems if args.compact else ():
                progress.begin(f"compact models, {problem}")
                compact += comparison.compact(problem)
            for (variant, problem, method), place in run_folders.items():
                named = [variant or "stock"] * (len(variants) > 1)
                progress.begin(", ".join([*named, problem, *[method] * (len(methods) > 1)]))
                try:
                    if args.relax:
                        runs[place] = comparison.relax(variant, problem)
                    else:
                        runs[place], interrupted = comparison.plan(variant, problem, method)
                except ModelError as error:  # the other rows are still worth having
                    failures.append(str(error))
                if interrupted:
                    break
        except KeyboardInterrupt:  # the run had no plan yet
            interrupted = True

    if folder and runs:
        with interrupts.postponed():
            _write(instance, runs, folder)
    rows = [one.row for one in (*runs.values(), *compact)]
    if args.json:
        print_utf8(json.dumps(rows, ensure_ascii=False, indent=1) + "\n")
    elif rows:
        wavelengths = args.wavelengths or instance.wavelengths
        print(f"{instance.name}: {instance.requested} requests, {wavelengths} wavelengths")
        print(_table(rows))
        if folder:
            print(f"{'The plot is' if args.relax else 'Plans and reports are'} in {folder}.")
    if failures:
        print(*dict.fromkeys(failures), sep="\n", file=sys.stderr)
    return INTERRUPTED if interrupted else ModelError.exit_status if failures else 0


def _subfolder(variants: list[str | None], variant: str | None) -> str:
    """Return a variant's folder name: none if it is alone, and numbered if the name is taken."""
    names = ["stock" if v is None else Path(v).resolve().name for v in variants]
    position = variants.index(variant)
    if len(variants) == 1:
        return ""
    return names[position] + (f"-{position}" if names[position] in names[:position] else "")


def _write(instance: Instance, runs: dict[Path, Run], folder: Path) -> None:
    from rwa_ampl.report import convergence_page

    curves = {
        "{models}, {problem}, {method}".format(**one.row): one.convergence
        for one in runs.values()
        if one.convergence
    }
    with together():
        for place, one in runs.items():
            if one.plan:
                write_plan(instance, one.plan, place)
        write_text(folder / _CONVERGENCE, convergence_page(instance.name, curves))


def _table(rows: list[dict[str, Any]]) -> str:
    """Return the rows as text, without the columns that are empty throughout."""
    cells = [_cells(row) for row in rows]
    shown = [name for name in cells[0] if any(row[name] != "-" for row in cells)]
    return table([shown, *([row[name] for name in shown] for row in cells)], left=4)


def _cells(row: dict[str, Any]) -> dict[str, str]:
    def text(form: str, *keys: str) -> str:
        return "-" if row[keys[0]] is None else form.format(*(row[key] for key in keys))

    def seconds(key: str) -> str:
        return text("{:.1f}", key) if row[key] else "-"

    return {
        **{name: row[name] for name in ("models", "problem", "method", "status")},
        **{name: figure(row[name]) for name in ("objective", "accepted", "bound")},
        "gap": percent(row["gap"]),
        "lp": figure(row["lp"]),
        "iterations": figure(row["iterations"] or None),
        "configurations": text("{0[selected]} of {0[generated]}", "configurations"),
        "master": text("{}x{}", "master_rows", "master_columns"),
        "pricing": text("{}x{}", "pricing_rows", "pricing_columns"),
        "master_s": seconds("master_seconds"),
        "pricing_s": seconds("pricing_seconds"),
        "exact_s": seconds("exact_seconds"),
        "seconds": text("{:.1f}", "seconds"),
    }
