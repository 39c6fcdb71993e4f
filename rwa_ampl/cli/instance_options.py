"""Adds and reads the arguments that describe an instance, which many commands share."""

from __future__ import annotations

import argparse
import math
import sys

from rwa_ampl.errors import InputError
from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading import instance_notes, load
from rwa_ampl.reading.limits import MAX_WAVELENGTHS


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """Add INSTANCE, and --demands with its options."""
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a YAML file, or a shipped instance such as nsfnet"
    )
    parser.add_argument(
        "--demands",
        metavar="FILE",
        help="traffic from CSV or a workbook, as a list or a matrix, in place of the instance's",
    )
    parser.add_argument(
        "--rate",
        type=_rate,
        metavar="GBPS",
        help="Gb/s per lightpath, when the spreadsheet's traffic is in Gb/s",
    )
    add_sheet_arguments(parser)


def add_sheet_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that say where in a spreadsheet the traffic is."""
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet to read")
    parser.add_argument(
        "--column",
        metavar="HEADING",
        help="the column of a list that holds the traffic; `COUNT*RATE` multiplies two, and "
        "`none` makes each row one lightpath",
    )


def instance_from(args: argparse.Namespace) -> Instance:
    """Load the instance that the arguments describe, and print the notes on it."""
    if args.demands is None:
        if args.rate is not None:
            raise InputError("--rate converts a spreadsheet's traffic. Add --demands FILE.csv.")
        if args.sheet or args.column:
            raise InputError(
                "--sheet and --column find a spreadsheet's traffic. Add --demands FILE."
            )
        instance = load(args.instance)
        notes = instance_notes(instance)
    else:
        from rwa_ampl.importers.demands_csv import import_demands

        where = {"sheet": args.sheet, "column": args.column}
        imported = import_demands(args.demands, load(args.instance), args.rate, **where)
        instance, notes = imported.instance, imported.notes
    if notes and not getattr(args, "quiet", False):
        print(*notes, sep="\n", file=sys.stderr)
    return instance


def add_wavelengths_option(
    parser: argparse.ArgumentParser, description: str = "in place of the instance's count"
) -> None:
    parser.add_argument("--wavelengths", type=_wavelength_count, metavar="N", help=description)


def _wavelength_count(text: str) -> int:
    try:
        count = int(text)
    except ValueError:
        count = 0
    if not 1 <= count <= MAX_WAVELENGTHS:
        raise argparse.ArgumentTypeError(
            f"expected a whole number from 1 to the limit of {MAX_WAVELENGTHS:,}; found {text!r}"
        )
    return count


def _rate(text: str) -> float:
    try:
        rate = float(text)
    except ValueError:
        rate = math.nan
    if not 0 < rate < math.inf:
        raise argparse.ArgumentTypeError(f"expected Gb/s above 0, such as 100; found {text!r}")
    return rate
