"""The command `rwa-ampl import` writes another tool's network as an instance."""

from __future__ import annotations

import argparse
from dataclasses import fields

from rwa_ampl.cli.instance_options import add_sheet_arguments
from rwa_ampl.errors import InputError
from rwa_ampl.importers import import_network
from rwa_ampl.importers.draft import Options
from rwa_ampl.importers.formats import KNOWN
from rwa_ampl.importers.source import counted
from rwa_ampl.importers.topology import DEFAULT_WAVELENGTHS
from rwa_ampl.importers.traffic import DEFAULT_RATE
from rwa_ampl.instance_yaml import save_instance
from rwa_ampl.support.files import spare_inputs


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.epilog = f"The format is recognised from the content: {KNOWN}."
    add = parser.add_argument
    add("file", metavar="FILE", help="the network, or a shipped instance such as norway")
    add("traffic", metavar="TRAFFIC", nargs="?", help="the same as --demands")
    add("--out", metavar="INSTANCE.yaml", required=True, help="the instance to write")
    add(
        "--demands",
        metavar="FILE",
        help="traffic to use in place of the network's own: CSV, a workbook, GNPy services or .trf",
    )
    add(
        "--rate",
        metavar="GBPS",
        help=f"Gb/s of one lightpath; each demand is rounded up (default: {DEFAULT_RATE}, "
        "but a spreadsheet counts lightpaths unless this is given)",
    )
    add(
        "--wavelengths",
        metavar="N",
        type=int,
        help=f"wavelengths on each fibre (default: the file's, else {DEFAULT_WAVELENGTHS})",
    )
    add(
        "--both-ways",
        action="store_true",
        help="count each demand in both directions (default: one way, as listed)",
    )
    add(
        "--duplex",
        action="store_true",
        help="make each request a two-way circuit; a pair with traffic both ways gets the larger",
    )
    add("--reach-km", metavar="N", type=float, help="the longest route allowed (default: any)")
    add("--regenerators", metavar="N", type=int, help="regenerators at every node (default: none)")
    add_sheet_arguments(parser)
    add("--network-sheet", metavar="NAME", help="the workbook's sheet that lists the links")
    add(
        "--length",
        metavar="NAME",
        help="the column or edge attribute that holds the links' lengths, or `none`",
    )
    add("--name", help="the instance's name (default: the stem of FILE)")
    add("--layer", help="the Net2Plan layer to take (default: the fibre layer)")
    add("-q", "--quiet", action="store_true", help="print nothing but errors")


def run(args: argparse.Namespace) -> int:
    """Import the files, write the instance, and print the notes."""
    if args.traffic and args.demands:
        raise InputError(f"Two files of traffic: {args.traffic} and {args.demands}. Give one.")
    args.path, args.demands = args.file, args.traffic or args.demands
    imported = import_network(
        **{field.name: getattr(args, field.name) for field in fields(Options)}
    )
    spare_inputs([args.out], imported.files)
    instance = imported.instance
    save_instance(instance, args.out, comment="\n".join(imported.notes))
    if not args.quiet:
        request = "circuit" if instance.duplex else "lightpath"
        print(*imported.notes, sep="\n")
        print(
            f"Wrote {args.out}: {counted(len(instance.nodes), 'node')}, "
            f"{counted(len(instance.links), 'link')}, "
            f"{counted(instance.wavelengths, 'wavelength')}, "
            f"{counted(instance.requested, request)} requested "
            f"for {counted(len(instance.demands), 'pair')} of nodes."
        )
    return 0
