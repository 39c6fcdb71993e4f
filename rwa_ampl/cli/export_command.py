"""`rwa-ampl export` solves an instance, and writes its models and data to run elsewhere."""

from __future__ import annotations

import argparse
from pathlib import Path

from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.cli.output import figure, plan_or_interrupted
from rwa_ampl.cli.solve_options import (
    add_problem_options,
    add_solve_options,
    problem_keywords,
    progress_from,
    solve_keywords,
)
from rwa_ampl.errors import InputError
from rwa_ampl.support.files import make_folder, shipped, spare_inputs, together

_ENDINGS = (".mod", ".dat", ".run", "_start.dat")


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add_problem_options(parser)
    add_solve_options(parser)
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")


def run(args: argparse.Namespace) -> int:
    from rwa_ampl.api import solving
    from rwa_ampl.api.exporting import SCRIPT, export

    instance, folder = instance_from(args), make_folder(args.out)
    models = [f"{name}{end}" for name in ("master", "pricing") for end in _ENDINGS]
    outputs = [folder / name for name in (*models, SCRIPT, "plan.json", "values.json")]
    exported_before = (folder / "values.json").exists()
    _protect_models(folder, args.models, [] if exported_before else ["*.mod", SCRIPT])
    spare_inputs(outputs, (instance.path, args.demands, args.keep))
    with together() as written, progress_from(args) as progress:
        options = solving.Options(
            **problem_keywords(args), **solve_keywords(args), progress=progress
        )
        with solving.started(options) as engine:
            context = solving.prepare(instance, options, engine)
            incumbent = solving.new_incumbent(context, options)
            plan, status = plan_or_interrupted(lambda: solving.run(context, incumbent, options))
            plan.write(folder / "plan.json")
            values = export(context, incumbent, folder, prove=plan.status != "stopped")

    for file in outputs:  # what is left of an earlier export would not fit the new files
        if exported_before and file.is_file() and file.resolve() not in written:
            file.unlink()
    print(f"Wrote {folder}, with a plan of objective {figure(plan.objective)}. In that folder:")
    for command, value in (
        ("glpsol -m master.mod -d master.dat", "master"),
        ("glpsol -m master.mod -d master.dat --nomip", "master_lp"),
        ("glpsol -m pricing.mod -d pricing.dat", "pricing"),
    ):
        if value not in values:
            print("  The pricing problem is too large to build, and was not written.")
        else:
            result = "" if values[value] is None else f"gives {figure(values[value])}"
            print(f"  {command:<44}{result}".rstrip())
    print("With AMPL: ampl master.run, and ampl pricing.run")
    if (folder / SCRIPT).exists():
        print(f"With amplpy, the paper's whole method: python {SCRIPT}")
    elif "pricing" in values:
        print(f"There is no {SCRIPT}: it cannot follow this instance's rules or these edits.")
    return status


def _protect_models(folder: Path, variant: str | None, patterns: list[str]) -> None:
    """Raise if the export would overwrite stock or edited models, which have the same names."""
    is_source = folder.resolve() in (
        shipped("models").resolve(),
        variant and Path(variant).resolve(),
    )
    if is_source or any(file for pattern in patterns for file in folder.glob(pattern)):
        raise InputError(
            f"{folder}: this folder holds models, which would be overwritten. Choose another --out."
        )
