"""Solving with checks, for the tests of the solver."""

import importlib
import re
from collections import Counter
from pathlib import Path

import pytest
from brute_force import Hop, Rules, Turn, optimum

import rwa_ampl
from rwa_ampl.instance_yaml import dump_instance

STOCK = Rules()


def solve(instance, problem="an", **options):
    """A plan that has passed the verifier, from the embedded engine unless another is named."""
    plan = rwa_ampl.solve(instance, problem, **{"engine": "glpk", **options})
    assert rwa_ampl.verify(instance, plan) == []
    return plan


def checked(instance, problem="an", rules=STOCK, **options):
    """Solve, and hold the plan to brute force. Returns the plan and the optimum."""
    plan = solve(instance, problem, cover_ports=rules.cover_ports, **options)
    best = optimum(instance, problem, rules)
    assert best is not None, "there is a plan, although none keeps the rules"
    sign = -1 if plan.sense == "minimize" else 1
    assert sign * plan.objective <= best + 1e-6
    assert plan.bound is None or best <= sign * plan.bound + 1e-6
    if plan.status == "optimal":
        assert sign * plan.objective == pytest.approx(best)
    _check_rules(instance, plan, rules, sign)
    return plan, sign * best


def _check_rules(instance, plan, rules, sign):
    """The lightpaths as written keep the rules, and are worth the objective."""
    y = Counter((path.source, path.target) for path in plan.lightpaths)
    lit = len({path.wavelength for path in plan.lightpaths})
    x = {Turn(node, *connection) for node, on in plan.switching.items() for connection in on}
    assert rules.plan(y, lit, x)
    assert rules.value(y, lit, x) == pytest.approx(sign * plan.objective, abs=1e-5)
    km = {link.id: link.km for link in instance.links}
    for path in plan.lightpaths:
        steps = zip(path.links, path.nodes, path.nodes[1:], strict=False)
        assert rules.route(tuple(Hop(*step, km[step[0]]) for step in steps))
    for counts in by_wavelength(plan).values():
        assert rules.wavelength(counts)


def by_wavelength(plan):
    """The lightpaths per pair on each wavelength."""
    counts = {}
    for path in plan.lightpaths:
        counts.setdefault(path.wavelength, Counter())[path.source, path.target] += 1
    return counts


def write_files(folder, files):
    """A folder with these texts, or bytes, by file name."""
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def write_instance(folder, instance):
    return write_files(folder, {"instance.yaml": dump_instance(instance)}) / "instance.yaml"


def tune(monkeypatch, name, value):
    """Set a tuning constant for one test, in every module that has it."""
    root = Path(rwa_ampl.__file__).parent
    files = [p for p in root.rglob("*.py") if re.search(rf"\b{name}\b", p.read_text("utf-8"))]
    assert files, f"there is no constant {name}"
    for path in files:
        dotted = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        monkeypatch.setattr(importlib.import_module(dotted), name, value, raising=False)
