"""What a release offers to programs, described as data.

With a release on PYTHONPATH, `python released_surface.py COMMIT` writes its surface.json and plans/
in released/COMMIT/. The other files there are that release's models, and instances of its format.
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import json
import sys
import tempfile
from pathlib import Path

from rwa_ampl import cli

RELEASED = Path(__file__).with_name("released")

# What its README and docs name, what its packages export, and the classes of their results.
NAMES = {
    "rwa_ampl": "EngineError InputError Instance Interrupted ModelError Plan RwaError Violation "
    "dimension generate load read_plan solve verify",
    "rwa_ampl.cli": "main run",
    "rwa_ampl.generator": "generate",
    "rwa_ampl.importers": "Imported import_network",
    "rwa_ampl.importers.demands_csv": "read_demands",
    "rwa_ampl.instance": "Instance Link Node Switch",
    "rwa_ampl.instance_yaml": "dump_instance save_instance",
    "rwa_ampl.plan": "Blocked Bottleneck Lightpath Plan Step",
    "rwa_ampl.progress": "Progress",
    "rwa_ampl.reading": "check_instance default_link_ids load loads plan_from_dict read_plan",
    "rwa_ampl.report": "network_svg render_report with_chosen_switching write_outputs",
    "rwa_ampl.study": "Scope Study run_study",
    "rwa_ampl.trace": "Trace",
    "rwa_ampl.verifier": "Rules Violation complete verify",
}

LATER_NAMES = {
    "rwa_ampl": "ModelWarning formulate from_networkx to_networkx verify_models",
    "rwa_ampl.importers.graphs": "import_graph",
    "rwa_ampl.instance": "Grid Lit",
    "rwa_ampl.plan": "Backup",
    "rwa_ampl.report": "picture",
}
"""What 24dc3e5 added."""

# Commands, to run in a release's folder. Each wrote the plan of its name.
FIRST_RUNS = {
    "an": "solve tiny.yaml",
    "paper": "solve tiny.yaml --method paper",
    "oas": "solve tiny.yaml --problem oas --no-cover-ports --wavelengths 1",
    "dimension": "dimension tiny.yaml --problem full",
    "campus": "solve campus.yaml",
    "campus-oas": "solve campus.yaml --problem oas",
    "copied-models": "solve tiny.yaml --problem oas --models models",
    "hop-limit": "solve tiny.yaml --models models/variants/hop-limit",
    "km-limit": "solve tiny.yaml --models models/variants/km-limit --method paper",
    "min-share": "solve tiny.yaml --models models/variants/min-share",
    "priority": "solve tiny.yaml --models models/variants/priority",
    "two-way": "solve tiny.yaml --models models/variants/two-way --problem oas",
    "network-budget": "solve tiny.yaml --models models/variants/network-budget --problem oas",
}
LATER_RUNS = {
    "real": "solve norway.yaml",
    "real-oas": "solve norway.yaml --problem oas",
    "real-paper": "solve norway.yaml --method paper",
    "real-dimension": "dimension norway.yaml --problem full",
    "kept": "solve norway.yaml --wavelengths 12 --keep plans/real.json",
    "copied-models": "solve tiny.yaml --problem oas --models models",
    "copied-layers": "solve norway.yaml --models models",
}
for _variant in sorted((RELEASED / "24dc3e5" / "models" / "variants").glob("*")):
    _problem = "oas" if any(_variant.glob("oas*")) else "an"
    _more = " --wavelengths 9" if _variant.name == "fewest-wavelengths" else ""
    LATER_RUNS[_variant.name] = (
        f"solve tiny.yaml --problem {_problem} --models models/variants/{_variant.name}{_more}"
    )
RUNS = {"27a0626": FIRST_RUNS, "24dc3e5": LATER_RUNS}


@contextlib.contextmanager
def step_by_step():
    """The objects that `formulate` hands out."""
    import rwa_ampl

    with rwa_ampl.formulate(RELEASED / "24dc3e5" / "tiny.yaml", "oas", engine="glpk") as models:
        lp = models.master.relax()
        column = models.pricing.solve(lp.duals)
        things = {"master": models.master, "pricing": models.pricing, "lp": lp, "duals": lp.duals}
        things |= {"column": column, "configuration": column.configuration}
        yield things


def offer(module, name):
    """A function's or a class's arguments, and a class's bases and public members."""
    thing = getattr(importlib.import_module(module), name)
    if not inspect.isclass(thing):
        return {"arguments": _arguments(thing), "members": []}
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    members = {*dir(thing), *(field.name for field in fields)}
    members |= {f"is a {base.__name__}" for base in thing.__mro__[1:-1]}
    return {
        "arguments": _arguments(thing) if inspect.isfunction(thing.__init__) else [],
        "members": sorted(member for member in members if not member.startswith("_")),
    }


def _arguments(function):
    return [
        {"name": p.name, "kind": p.kind.name, "required": p.default is p.empty}
        for p in inspect.signature(function).parameters.values()
    ]


def flags(command):
    """A command's options by their spellings, and its positional arguments by their places."""
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"rwa_ampl.cli.{command}_command").configure(parser)
    places = iter(range(1, 99))
    return {
        spelling: {
            "takes a value": action.nargs != 0,
            "required": action.required,
            "choices": action.choices and [str(choice) for choice in action.choices],
        }
        for action in parser._actions
        for spelling in action.option_strings or [f"argument {next(places)}"]
    }


def _record(commit):
    named = [NAMES] if commit == "27a0626" else [NAMES, LATER_NAMES]
    surface = {f"{m}:{n}": offer(m, n) for names in named for m in names for n in names[m].split()}
    surface |= {command: flags(command) for command in cli.COMMANDS}
    folder = RELEASED / commit
    _write(folder / "surface.json", surface)
    if commit != "27a0626":
        with step_by_step() as things:
            public = {k: [n for n in dir(v) if not n.startswith("_")] for k, v in things.items()}
        _write(folder / "step_by_step.json", public)
    with contextlib.chdir(folder), tempfile.TemporaryDirectory() as out:
        for name, words in RUNS[commit].items():
            assert cli.main([*words.split(), "--engine", "glpk", "-q", "--out", out]) == 0
            Path("plans", f"{name}.json").write_bytes(Path(out, "plan.json").read_bytes())


def _write(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    _record(sys.argv[1])
