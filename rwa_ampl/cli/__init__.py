"""The command line. Each command is a module here with `configure(parser)` and `run(args)`."""

from __future__ import annotations

import argparse
import importlib
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from rwa_ampl.cli.streams import guarded
from rwa_ampl.errors import ModelWarning, RwaError
from rwa_ampl.support.interrupts import treat_sigterm_as_ctrl_c

INTERRUPTED = 130

COMMANDS = {
    "solve": "plan a network",
    "verify": "check a plan, from any tool, without solver or models",
    "dimension": "find the fewest wavelengths that carry all traffic",
    "compare": "solve several problems or model variants, side by side",
    "export": "write the .mod and .dat files, to run elsewhere",
    "models": "copy the stock models, to edit",
    "generate": "draw seeded traffic and switching on a topology",
    "import": "turn another tool's network into an instance",
    "report": "write the HTML report of a plan",
    "simulate": "simulate dynamic traffic, and estimate its blocking",
    "to-gnpy": "write a plan as requests for GNPy to check",
    "study": "rerun the paper's experiments",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"rwa-ampl {version('rwa-ampl')}")
        parser.exit()


def _show_warning(message: object, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="rwa-ampl",
        description="Plan WDM networks whose nodes cannot switch everything.",
        epilog="Try: rwa-ampl solve nsfnet",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    try:
        for name, job in COMMANDS.items():
            command = commands.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")
            if words[:1] == [name]:  # only the command in use pays for its imports
                module = importlib.import_module(f"{__name__}.{name.replace('-', '_')}_command")
                module.configure(command)
                command.set_defaults(run=module.run)
        args = parser.parse_args(words)
        with warnings.catch_warnings():
            warnings.simplefilter("default", ModelWarning)
            warnings.showwarning = _show_warning
            return int(args.run(args))
    except RwaError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def run() -> NoReturn:
    """The `rwa-ampl` program."""
    sys.stdout, sys.stderr = guarded(sys.stdout), guarded(sys.stderr)
    treat_sigterm_as_ctrl_c()
    sys.exit(main())
