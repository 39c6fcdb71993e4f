"""Prints the summary of a plan and writes its files, for all the commands that plan."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from rwa_ampl.cli import INTERRUPTED
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Blocked, Plan, measured
from rwa_ampl.support import interrupts
from rwa_ampl.support.files import make_folder, spare_inputs, together

_REASONS = {
    "no_capacity": "no free wavelength",
    "switching": "no route under this switching",
    "no_route": "no route",
    "out_of_reach": "no route within reach",
    "no_backup": "no disjoint backup",
    "no_regenerator": "no free regenerator",
    "rule": "ruled out by the edited models",
}
_MOST_PAIRS = 4
_PLAN = "plan.json"


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="DIR", help="write plan.json, report.html and lightpaths.csv there"
    )
    parser.add_argument("--json", action="store_true", help="print the plan, alone, on stdout")


def plan_or_interrupted(planner: Callable[[], Plan]) -> tuple[Plan, int]:
    """Return the plan and the exit status. Ctrl-C still gives a plan."""
    from rwa_ampl.api.solving import Interrupted

    try:
        return planner(), 0
    except Interrupted as interruption:
        return interruption.plan, INTERRUPTED


def deliver(args: argparse.Namespace, instance: Instance, planner: Callable[[], Plan]) -> int:
    """Make a plan, write it and print it, as --out and --json ask.

    Files that the planner writes, such as a trace, are replaced together with the plan's.
    """
    folder = None if args.out is None else make_folder(args.out)  # fail before the work, not after
    if folder:
        check_outputs(args, instance, folder)
    with ExitStack() as stack, together():
        plan, status = plan_or_interrupted(planner)
        stack.enter_context(interrupts.postponed())  # a late Ctrl-C must not cost the plan
        written = write_plan(instance, plan, folder) if folder else []
    if args.json:
        print_utf8(plan.to_json())
    else:
        print(summary(plan))
        if written:
            print(f"  wrote      {', '.join(map(str, written))}")
    return status


def check_outputs(args: argparse.Namespace, instance: Instance, folder: Path) -> None:
    """Refuse a folder where `write_plan` would replace the instance, its traffic or a kept plan."""
    from rwa_ampl.report.outputs import LIGHTPATHS, REPORT

    outputs = (folder / name for name in (_PLAN, REPORT, LIGHTPATHS))
    spare_inputs(outputs, (instance.path, args.demands, getattr(args, "keep", None)))


def print_utf8(text: str) -> None:
    """Print JSON or YAML as UTF-8, whatever the terminal's encoding."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)


def write_plan(instance: Instance, plan: Plan, folder: Path) -> list[Path]:
    """Write the plan, its report and its spreadsheet, all or none, and return their paths."""
    from rwa_ampl.report import write_outputs

    with together():
        plan.write(folder / _PLAN)
        return [folder / _PLAN, *write_outputs(instance, plan, folder)]


def summary(plan: Plan) -> str:
    """Return the lines that describe a plan on the terminal."""
    share = f" ({plan.accepted / plan.requested:.1%})" if plan.requested else ""
    rows = [
        ("accepted", f"{plan.accepted} of {plan.requested} lightpaths{share}"),
        *_detail_rows(plan),
    ]
    cut_off = {b.source for b in plan.blocked if b.reason == "no_route"}
    linked = {source: _linked(plan.network, source) for source in cut_off if plan.network}
    causes = {  # the switching is to blame only where the links alone would make a route
        b: "switching"
        if b.reason == "no_route" and b.target in linked.get(b.source, ())
        else b.reason
        for b in plan.blocked
    }
    for reason, words in _REASONS.items():
        blocked = sorted((b for b in plan.blocked if causes[b] == reason), key=lambda b: -b.count)
        if blocked:
            pairs = [_blocked(b) for b in blocked[:_MOST_PAIRS]]
            pairs += [f"{len(blocked) - _MOST_PAIRS} more pairs"] * (len(blocked) > _MOST_PAIRS)
            rows.append(
                ("blocked", f"{sum(b.count for b in blocked)}, {words}: {', '.join(pairs)}")
            )
    if plan.edited:
        rows.append(("objective", f"{figure(plan.objective)}, by {', '.join(plan.edited)}"))
    if plan.wavelengths_bound is not None:
        proof = (
            "the fewest possible"
            if plan.wavelengths == plan.wavelengths_bound
            else f"at least {plan.wavelengths_bound} are needed"
        )
        rows.append(("wavelengths", f"{plan.wavelengths}, {proof}"))
    else:
        bound = f"{figure(plan.bound)}, gap {percent(plan.gap)}"
        rows.append(("bound", "none proven" if plan.bound is None else bound))
    if plan.lp is not None:
        rows.append(("master LP", figure(plan.lp)))
    columns = f"{plan.selected} of {plan.generated} generated configurations"
    rows.append(("status", f"{plan.status}, with {columns}"))
    head = (
        f"{plan.instance}: {plan.problem}, {plan.wavelengths} wavelengths "
        f"({plan.method}, {plan.engine}, {plan.solver}, {plan.seconds:.1f} s)"
    )
    return "\n".join([head, *(f"  {name:<10} {text}" for name, text in rows)])


def _linked(network: Instance, source: str) -> set[str]:
    """Return the nodes that the links lead to from a source, whatever the switching."""
    links = [link for link in network.links if not (link.directed and network.duplex)]
    fibres = [(link.source, link.target) for link in links]
    fibres += [(link.target, link.source) for link in links if not link.directed]
    reached = {source}
    while new := {head for tail, head in fibres if tail in reached} - reached:
        reached |= new
    return reached


def _blocked(entry: Blocked) -> str:
    return f"{entry.source} > {entry.target} ({entry.count}{' protected' * entry.protected})"


def _detail_rows(plan: Plan) -> Iterator[tuple[str, str]]:
    """Yield the rows on kept, protected, lit and regenerated lightpaths, and on their routes."""
    paths, network = plan.lightpaths, plan.network
    if kept := sum(path.kept for path in paths):
        yield "kept", f"{kept} of them, and {len(paths) - kept} new"
    backups = sum(path.backup is not None for path in paths)
    if asked := backups + sum(entry.count for entry in plan.blocked if entry.protected):
        yield "protected", f"{backups} of {asked}, each with a backup"
    if network and network.lit:
        yield "lit", f"{len(network.lit)} more, already in service"
    if network and network.regenerators:
        used = sum(len(path.regenerated) for path in paths)
        used += sum(len(lit.regenerated) for lit in network.lit)
        count = sum(bool(path.regenerated) for path in paths)
        total = sum(network.regenerators.values())
        yield "regenerated", f"{count} of the lightpaths; {used} of {total} regenerators are in use"
    routes = [route for path in paths for route in path.routes]
    km = [route.km for route in routes if route.km is not None]
    if km and len(km) == len(routes):
        yield "routes", f"{sum(km):,.0f} km in all, the longest {max(km):,.0f} km"
    segments = measured(network, (s for path in paths for s in path.segments)) if network else paths
    if thz := [segment.thz for segment in segments if segment.thz is not None]:
        yield "spectrum", f"{figure(min(thz))} to {figure(max(thz))} THz"


def table(rows: Sequence[Sequence[str]], left: int) -> str:
    """Return aligned columns: the first `left` to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if i < left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value + 0.0:.10g}"  # adding 0.0 turns -0.0 into 0


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{fraction:.2%}"
