"""Imports run one way, from the top of the package down, and the driver stays small."""

import ast
from pathlib import Path

import networkx as nx

import rwa_ampl

PACKAGE = Path(rwa_ampl.__file__).parent
PACKAGES = [
    "errors",
    "support",
    "problem",
    "reading",
    "instance_yaml",
    "generator",
    "verifier",
    "importers",
    "exporters",
    "report",
    "modelling",
    "engines",
    "driver",
    "variants",
    "bounds",
    "speedups",
    "heuristic",
    "planning",
    "api",
    "simulation",
    "study",
    "cli",
    "instance",
    "plan",
    "progress",
    "trace",
]


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py") if path.stem != "__main__"}
del MODULES["__init__"]  # it only lends its names, on first use


def imports(path):
    """The package's own modules that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "rwa_ampl":
            base = node.module.partition(".")[2]
            for alias in node.names:
                inner = f"{base}.{alias.name}".lstrip(".")
                yield from [name for name in (inner, base) if name in MODULES][:1]


GRAPH = nx.DiGraph((name, other) for name, path in MODULES.items() for other in imports(path))


def package(module):
    return module.partition(".")[0]


def test_no_package_imports_a_later_one():
    place = {module: PACKAGES.index(package(module)) for module in MODULES}
    assert [(a, b) for a, b in GRAPH.edges if place[a] < place[b]] == []


def test_no_imports_run_in_a_circle():
    assert list(nx.simple_cycles(GRAPH)) == []


def test_the_verifier_shares_no_logic_with_the_solver():
    used = {b for a, b in GRAPH.edges if package(a) == "verifier" != package(b)}
    assert {b for b in used if package(b) != "reading"} <= {"problem.instance", "problem.plan"}


def test_the_driver_is_small_enough_to_teach_from():
    files = (PACKAGE / "driver").glob("*.py")
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files) <= 800
