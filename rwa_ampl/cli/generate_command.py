"""`rwa-ampl generate`: seeded traffic and switching on a topology."""

from __future__ import annotations

import argparse
import sys

from rwa_ampl.cli.instance_options import add_wavelengths_option
from rwa_ampl.cli.output import print_utf8
from rwa_ampl.generator import SWITCHING, TRAFFIC, generate
from rwa_ampl.instance_yaml import dump_instance
from rwa_ampl.problem.instance import Instance
from rwa_ampl.reading import load
from rwa_ampl.reading.limits import MAX_DEMANDS
from rwa_ampl.support.files import spare_inputs, write_text

OPTIONS = ("level", "seed", "traffic", "switching", "pairs", "wavelengths")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "topology",
        metavar="TOPOLOGY",
        help="the instance whose nodes and links to use: a YAML file, or a name such as nsfnet",
    )
    add("--level", type=int, default=2, metavar="N", help="the paper's traffic SD_N (default: 2)")
    add("--seed", type=int, default=0, metavar="N", help="the seed of all draws (default: 0)")
    add_wavelengths_option(parser, "wavelengths on each fibre (default: the topology's)")
    add(
        "--traffic",
        choices=list(TRAFFIC),
        default="tables",
        help="requests per pair and level: 0..4 as in the paper's tables (default), "
        "or 0..5 and then 1..5 as in its text",
    )
    add(
        "--switching",
        choices=SWITCHING,
        default="random",
        help="draw connections and budgets (default), keep the topology's, or connect everything",
    )
    add("--pairs", type=int, metavar="N", help="give traffic to N random pairs (default: to all)")
    add("--name", help="the new instance's name (default: as in nsfnet-sd2)")
    add("--out", metavar="FILE", help="the YAML file to write (default: standard output)")
    add("-q", "--quiet", action="store_true", help="print no summary")
    parser.epilog = "Example: rwa-ampl generate nsfnet --level 5 --seed 1 --out nsfnet-sd5.yaml"


def run(args: argparse.Namespace) -> int:
    options = {key: getattr(args, key) for key in OPTIONS if getattr(args, key) is not None}
    topology = load(args.topology)
    instance = generate(topology, name=args.name, **options)
    words = " ".join(f"--{key} {value}" for key, value in options.items())
    text = dump_instance(instance, comment=f"Made by rwa-ampl generate {words}")
    if args.out in (None, "-"):
        print_utf8(text)
    else:
        spare_inputs([args.out], [topology.path])
        write_text(args.out, text)
    if not args.quiet:
        print(_summary(instance, args), file=sys.stderr)
    return 0


def _summary(instance: Instance, args: argparse.Namespace) -> str:
    nodes = len(instance.nodes)
    summary = (
        f"{args.out or instance.name}: {nodes} nodes, {len(instance.links)} links, "
        f"{instance.wavelengths} wavelengths, {instance.requested} requests "
        f"between {len(instance.demands)} pairs."
    )
    if args.pairs is None and nodes * (nodes - 1) // (1 + instance.duplex) > MAX_DEMANDS:
        summary += f" Only {MAX_DEMANDS:,} pairs, the limit, were drawn; --pairs draws fewer."
    return summary
