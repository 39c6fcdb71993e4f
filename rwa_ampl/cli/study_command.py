"""`rwa-ampl study`: the paper's tables and figures, on seeded instances."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Iterator, Sequence

from rwa_ampl.cli.solve_options import add_solve_options, solve_keywords
from rwa_ampl.report.wording import counted, percent
from rwa_ampl.study import Scope, Study, run_study
from rwa_ampl.study.cases import LEVELS, NETWORKS
from rwa_ampl.study.experiments import NAMES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        default="out/study",
        metavar="DIR",
        help="gets the results, and keeps the finished runs (default: %(default)s)",
    )
    for option, names in (("--only", NAMES), ("--networks", NETWORKS)):
        parser.add_argument(
            option,
            type=_some_of(names),
            default=names,
            metavar="NAME,...",
            help=f"some of {', '.join(names)} (default: all)",
        )
    parser.add_argument(
        "--levels",
        type=_levels,
        default=LEVELS,
        metavar="N,...",
        help=f"traffic levels, such as 0,2,5-7 (default: 0-{LEVELS[-1]})",
    )
    parser.add_argument("--jobs", type=_jobs, metavar="N", help="cores to keep busy (default: all)")
    add_solve_options(parser, jobs=False)
    parser.epilog = (
        "--seed draws the instances too, and --time-limit applies to each run. "
        "Give the same command again to resume a study."
    )


def run(args: argparse.Namespace) -> int:
    def say(line: str) -> None:
        if not args.quiet:
            print(line, file=sys.stderr, flush=True)

    subset = {"only": args.only, "scope": Scope(args.networks, args.levels)}
    try:
        study = run_study(args.out, say=say, verbose=args.verbose, **subset, **solve_keywords(args))
    except KeyboardInterrupt:
        say(f"The finished runs are kept in {args.out}. The same command resumes the study.")
        raise
    if not args.quiet:
        print(*_summary(study), sep="\n")
    return 0


def _summary(study: Study) -> Iterator[str]:
    for gaps in study.gaps:
        yield (
            f"{gaps.problem + ':':5} {counted(gaps.runs, 'run')}, {gaps.optimal} proven optimal, "
            f"mean gap {percent(gaps.mean, 2)} (the paper: {percent(gaps.in_paper)})"
        )
    for finding in study.findings:
        yield f"{finding.claim} on {finding.network}: {finding.verdict} ({finding.ours})"
    yield f"Wrote {study.page}, with the CSV and SVG files beside it."


def _some_of(names: Sequence[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        words = [word.strip().lower() for word in text.split(",")]
        if unknown := [word for word in words if word not in names]:
            raise argparse.ArgumentTypeError(
                f"expected some of {', '.join(names)}, with commas between; found {unknown[0]!r}"
            )
        return [name for name in names if name in words]

    return parse


def _levels(text: str) -> list[int]:
    levels: set[int] = set()
    for word in text.split(","):
        span = re.fullmatch(r"(\d\d?)(?:-(\d\d?))?", word.strip())
        if not span or not int(span[1]) <= int(span[2] or span[1]) <= LEVELS[-1]:
            raise argparse.ArgumentTypeError(
                f"expected levels from 0 to {LEVELS[-1]}, such as 0,2,5-7; found {word!r}"
            )
        levels.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return sorted(levels)


def _jobs(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,3}", text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 9999; found {text!r}")
    return int(text)
