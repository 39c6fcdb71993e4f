"""`rwa-ampl verify`: check a plan against its instance."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from rwa_ampl.cli.instance_options import (
    add_instance_arguments,
    add_wavelengths_option,
    instance_from,
)
from rwa_ampl.problem.instance import Instance
from rwa_ampl.problem.plan import Plan
from rwa_ampl.reading import read_plan
from rwa_ampl.verifier import Rules, Violation, verify

VIOLATED = 1
SHOWN_PER_RULE = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan's JSON file")
    add_wavelengths_option(parser, "wavelengths on each fibre, in place of the instance's")
    parser.add_argument(
        "--no-cover-ports",
        dest="cover_ports",
        action="store_false",
        help="oas: allow ports without a connection, dropping the paper's rule (15)",
    )
    parser.add_argument(
        "--strict", action="store_true", help="enforce the rules that the plan lists as waived"
    )
    parser.add_argument(
        "--models",
        metavar="DIR",
        help="also hold the plan to these edited models, which takes the engine and a solver",
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument("-q", "--quiet", action="store_true", help="say nothing of a valid plan")
    parser.epilog = "Exit status: 0 valid, 1 a rule is violated, 2 a file cannot be read."


def run(args: argparse.Namespace) -> int:
    instance = instance_from(args)
    plan = read_plan(args.plan)
    options = {key: getattr(args, key) for key in ("wavelengths", "cover_ports", "strict")}
    if args.models is None:
        violations = verify(instance, plan, **options)
    else:
        from rwa_ampl.api.solving import verify_models

        violations = verify_models(instance, plan, args.models, **options)
    notes = list(Rules.of(instance, plan, **options).notes)
    if violations and plan.instance not in ("", instance.name):
        notes.append(f"The plan was made for {plan.instance!r}, not for {instance.name!r}.")
    if args.json:
        found = [asdict(violation) for violation in violations]
        verdict = {"valid": not violations, "violations": found, "notes": notes}
        print(json.dumps(verdict, indent=1))
    elif violations or not args.quiet:
        lines = _invalid(violations) if violations else [_valid(instance, plan)]
        lines += (f"Note: {note}" for note in notes)
        print(f"{args.plan}: " + "\n".join(lines))
    return VIOLATED if violations else 0


def _valid(instance: Instance, plan: Plan) -> str:
    return (
        f"valid. It accepts {plan.accepted} of {instance.requested} requests "
        f"on {instance.name}, problem {plan.problem}."
    )


def _invalid(violations: Sequence[Violation]) -> list[str]:
    """Return a headline, and then the first few violations of each rule."""
    lines = [f"{len(violations)} violation{'s' if len(violations) > 1 else ''}."]
    seen: Counter[str] = Counter()
    for violation in violations:
        seen[violation.rule] += 1
        if seen[violation.rule] <= SHOWN_PER_RULE:
            lines.append(f"  {violation}")
    lines += [
        f"  {rule}: {count - SHOWN_PER_RULE} more; --json lists them all"
        for rule, count in seen.items()
        if count > SHOWN_PER_RULE
    ]
    return lines
