"""`rwa-ampl to-gnpy`: write a plan as requests for GNPy to check."""

from __future__ import annotations

import argparse
import json
import math

from rwa_ampl.cli.instance_options import add_instance_arguments, instance_from
from rwa_ampl.errors import InputError
from rwa_ampl.exporters.gnpy import Topology, path_requests
from rwa_ampl.reading import read_plan
from rwa_ampl.support.files import spare_inputs, write_text
from rwa_ampl.verifier import complete, verify


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    add = parser.add_argument
    add("plan", metavar="PLAN", help="the plan's JSON file")
    add("--topology", required=True, metavar="FILE", help="the instance's GNPy topology, as JSON")
    add("--type", required=True, metavar="NAME", help="a transceiver in GNPy's equipment file")
    add("--mode", required=True, metavar="NAME", help="one of that transceiver's modes")
    add(
        "--gbps",
        type=float,
        default=100,
        help="a request's Gb/s, at most the mode's (default: 100)",
    )
    add("--out", required=True, metavar="FILE", help="the JSON file of requests to write")
    add("-q", "--quiet", action="store_true", help="print no summary")


def run(args: argparse.Namespace) -> int:
    if not 0 < args.gbps < math.inf:
        raise InputError(f"--gbps must be above 0, such as 100; found {args.gbps}.")
    instance, plan = instance_from(args), read_plan(args.plan)
    if violations := verify(instance, plan):
        raise InputError(
            f"{args.plan}: not a valid plan for {instance.name!r}: {violations[0]}. "
            "`rwa-ampl verify` lists all that is wrong."
        )
    options = {"trx_type": args.type, "mode": args.mode, "gbps": args.gbps, "where": args.plan}
    data = path_requests(instance, complete(instance, plan), Topology(args.topology), **options)
    spare_inputs([args.out], [instance.path, args.plan, args.topology, args.demands])
    write_text(args.out, json.dumps(data, indent=1) + "\n")
    if not args.quiet:
        counts = f"{len(data['path-request'])} requests for {len(plan.lightpaths)} lightpaths"
        print(f"Wrote {args.out}: {counts}.")
    return 0
