"""`rwa-ampl report`: the HTML report of a plan, from any tool."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from rwa_ampl.cli.instance_options import (
    add_instance_arguments,
    add_wavelengths_option,
    instance_from,
)
from rwa_ampl.errors import InputError
from rwa_ampl.reading import read_plan
from rwa_ampl.report import render_report, write_outputs
from rwa_ampl.report.outputs import LIGHTPATHS, REPORT
from rwa_ampl.report.wording import counted
from rwa_ampl.support.files import spare_inputs, write_text
from rwa_ampl.verifier import Violation, verify

VIOLATIONS_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan's JSON file")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR|FILE.html",
        help="a folder for report.html, lightpaths.csv and, for oas, instance.yaml; or a file for "
        "the page alone (default: report.html beside the plan)",
    )
    add_wavelengths_option(parser, "replaces the instance's count")
    parser.add_argument(
        "--no-cover-ports", action="store_true", help="oas: accept a plan that breaks rule (15)"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="do not list the files written")


def run(args: argparse.Namespace) -> int:
    instance, plan = instance_from(args), read_plan(args.plan)
    violations = verify(
        instance, plan, wavelengths=args.wavelengths, cover_ports=not args.no_cover_ports
    )
    if violations:
        raise _refusal(args.plan, instance.name, violations)
    instance = instance.with_wavelengths(args.wavelengths or instance.wavelengths)
    out: Path = args.out or Path(args.plan).with_name(REPORT)
    inputs = (instance.path, args.plan, args.demands)
    spare_inputs([out, out / REPORT, out / LIGHTPATHS], inputs)
    if out.suffix.lower() in (".html", ".htm"):
        write_text(out, render_report(instance, plan))
        written = [out]
    else:
        written = write_outputs(instance, plan, out)
    if not args.quiet:
        print(*(f"Wrote {path}" for path in written), sep="\n")
    return 0


def _refusal(plan: str, instance: str, violations: Sequence[Violation]) -> InputError:
    lines = [
        f"{plan}: not a valid plan for {instance!r} ({counted(len(violations), 'violation')}), "
        "so no report was written.",
        *(f"  {violation}" for violation in violations[:VIOLATIONS_SHOWN]),
        "Check that the plan belongs to this instance. `rwa-ampl verify` lists what is wrong.",
    ]
    return InputError("\n".join(lines))
