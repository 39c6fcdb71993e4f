"""`rwa-ampl simulate`: estimate the blocking of dynamic traffic under one or more switchings."""

from __future__ import annotations

import argparse

from rwa_ampl.cli import INTERRUPTED
from rwa_ampl.cli.instance_options import (
    add_instance_arguments,
    add_wavelengths_option,
    instance_from,
)
from rwa_ampl.cli.output import print_utf8, table
from rwa_ampl.cli.solve_options import add_solve_options, progress_from, solve_keywords
from rwa_ampl.support.files import make_folder, spare_inputs


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add = parser.add_argument
    add(
        "--problem",
        action="append",
        choices=("an", "oas", "full"),
        help="repeatable. an (default): the given switching; full: no restrictions; oas: the "
        "switching that lets all traffic grow the most",
    )
    add("--plan", action="append", metavar="FILE", help="repeatable: a row with its switching")
    add(
        "--load",
        action="append",
        type=float,
        metavar="R",
        help="repeatable: erlangs for each requested lightpath (default: loads around the target)",
    )
    add("--target", type=float, default=0.01, help="report the load at this blocking (0.01)")
    add("--calls", type=int, default=10**6, metavar="N", help="for each load (default 1000000)")
    add("--routes", type=int, default=5, metavar="K", help="for each pair (default 5)")
    add_wavelengths_option(parser)
    add("--no-cover-ports", action="store_true", help="in oas, a port may stay unconnected")
    add("--out", metavar="DIR", help="write the figures, a page and the chosen switching there")
    add("--json", action="store_true", help="print the figures, alone, on stdout")
    add_solve_options(parser)
    parser.epilog = "--method, --time-limit and --gap apply only to choosing the switching in oas."


def run(args: argparse.Namespace) -> int:
    from rwa_ampl.simulation import outputs
    from rwa_ampl.simulation.simulating import SimulationInterrupted, simulate

    instance, problems, plans = instance_from(args), args.problem or ["an"], args.plan or []
    folder = None if args.out is None else make_folder(args.out)  # fail before the work, not after
    if folder:
        names = [name for name in outputs.FILES if name != outputs.CHOSEN or "oas" in problems]
        spare_inputs([folder / name for name in names], [instance.path, args.demands, *plans])
    own = ("target", "calls", "routes", "wavelengths", "no_cover_ports")
    keywords = {name: getattr(args, name) for name in own} | solve_keywords(args)
    status = 0
    try:
        with progress_from(args) as progress:
            loads = args.load or ()
            curves = simulate(
                instance, problems, plan=plans, load=loads, progress=progress, **keywords
            )
    except SimulationInterrupted as interruption:
        curves, status = interruption.curves, INTERRUPTED
    written = outputs.write_outputs(curves, folder) if folder else []
    if args.json:
        print_utf8(outputs.to_json(curves))
        return status
    wavelengths = curves[0].instance.wavelengths
    print(f"{instance.name}: {wavelengths} wavelengths, {args.calls:,} calls at each load")
    for rows in (outputs.point_rows(curves), outputs.target_rows(curves)):
        print(f"\n{table([list(rows[0]), *(list(row.values()) for row in rows)], left=1)}")
    lines = list(outputs.notes(curves, most_pairs=10))
    lines += ["Interrupted: these are the points that were finished."] * bool(status)
    lines += [f"Wrote {', '.join(map(str, written))}"] * bool(written)
    if lines:
        print("", *lines, sep="\n")
    return status
