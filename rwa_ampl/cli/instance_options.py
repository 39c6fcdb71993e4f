"""The arguments that name an instance, shared by the commands that read one."""

from __future__ import annotations

import argparse
import math
import sys

from rwa_ampl.errors import InputError
from rwa_ampl.instance import Instance
from rwa_ampl.reading import load
from rwa_ampl.reading.limits import MAX_WAVELENGTHS


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """Add INSTANCE, --demands and --rate."""
    parser.add_argument(
        "instance", metavar="INSTANCE", help="a YAML file, or a shipped instance such as nsfnet"
    )
    parser.add_argument(
        "--demands",
        metavar="FILE.csv",
        help="traffic from a spreadsheet, as a list or a matrix, in place of the instance's",
    )
    parser.add_argument(
        "--rate",
        type=_rate,
        metavar="GBPS",
        help="Gb/s per lightpath, when the spreadsheet's traffic is in Gb/s",
    )


def instance_from(args: argparse.Namespace) -> Instance:
    """The instance that the arguments describe."""
    if args.demands is None:
        if args.rate is not None:
            raise InputError("--rate converts a spreadsheet's traffic. Add --demands FILE.csv.")
        return load(args.instance)
    from rwa_ampl.importers.demands_csv import import_demands

    imported = import_demands(args.demands, load(args.instance), rate=args.rate)
    if not getattr(args, "quiet", False):
        print(*imported.notes, sep="\n", file=sys.stderr)
    return imported.instance


def wavelength_count(text: str) -> int:
    """The argparse type of --wavelengths."""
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
