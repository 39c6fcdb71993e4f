"""Measure rwa-ampl and its peers. Tables go to stdout as Markdown, and to --out as JSON."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import BenchmarkError
from benchmarks.settings import Settings
from benchmarks.suites import (
    dynamic,
    paper_method,
    peers,
    real,
    records,
    regenerators,
    release,
    rewrites,
    scale,
    sweep,
    switching,
    topologies,
    variants,
)
from benchmarks.table import machine
from rwa_ampl import RwaError, load

SUITES = {
    "peers": peers.run,
    "switching": switching.run,
    "large": switching.run_large,
    "scale": scale.run,
    "sweep": sweep.run,
    "real": real.run,
    "variants": variants.run,
    "records": records.run,
    "topologies": topologies.run,
    "duplex": topologies.run_further,
    "dynamic": dynamic.run,
    "dynamic-finding": dynamic.run_finding,
    "regenerators": regenerators.run,
    "gnpy": regenerators.run_gnpy,
    "rewrites": rewrites.run,
    "paper": paper_method.run,
    "release": release.run,
}


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(argv)
    try:
        instances = [load(name) for name in args.instances]
        settings = Settings(
            instances,
            args.out,
            args.seed,
            args.time_limit,
            args.records,
            args.networks,
            args.baseline,
        )
        print(machine())
        for suite in args.only or SUITES:
            SUITES[suite](settings)
    except (BenchmarkError, RwaError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", action="extend", choices=SUITES, help="the suites (default: all)")
    add(
        "--instances",
        nargs="+",
        default=["nsfnet", "usanet"],
        metavar="FILE",
        help="for peers, switching and variants (default: nsfnet usanet)",
    )
    add("--records", type=Path, metavar="DIR", help="the folder of the public RWA benchmark files")
    add("--networks", type=Path, metavar="DIR", help="a folder of further instances for real")
    add("--baseline", type=Path, metavar="DIR", help="a checkout of another version")
    add("--seed", type=int, default=0, metavar="N", help="for the generated instances (default 0)")
    add(
        "--time-limit",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="for the paper's method, the ILP and the grid as oas (default 60)",
    )
    add("--out", type=Path, default="out/bench", metavar="DIR", help="(default: out/bench)")
    args = parser.parse_args(argv)
    for option, folder in (("--records", args.records), ("--networks", args.networks)):
        if folder and not folder.is_dir():
            parser.error(f"{option}: {folder} is not a folder")
    if args.baseline and not (args.baseline / "rwa_ampl" / "__main__.py").is_file():
        parser.error(f"--baseline: {args.baseline} is not a checkout of rwa-ampl")
    return args


if __name__ == "__main__":
    sys.exit(main())
