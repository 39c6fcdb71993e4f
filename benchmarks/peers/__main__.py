"""Plan one instance with one peer, and print the plan as JSON."""

from __future__ import annotations

import argparse
import sys

from benchmarks.peers.assignment import as_plan
from benchmarks.peers.first_fit import first_fit
from benchmarks.peers.routes import shortest_routes
from rwa_ampl import load
from rwa_ampl.problem.network import Network


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    parser.add_argument("peer", choices=("first-fit", "ilp"))
    parser.add_argument("instance")
    parser.add_argument("--problem", choices=("an", "full"), default="an")
    parser.add_argument("--time-limit", type=float, default=60.0, help="for the ILP's solve")
    args = parser.parse_args()

    net = Network(load(args.instance), args.problem)
    candidates = shortest_routes(net)
    if args.peer == "ilp":
        from benchmarks.peers.ilp import ilp  # first fit is not charged for loading HiGHS

        assignment = ilp(net, candidates, args.time_limit)
    else:
        assignment = first_fit(net, candidates)
    sys.stdout.buffer.write(as_plan(net, args.peer, assignment).to_json().encode())


if __name__ == "__main__":
    main()
